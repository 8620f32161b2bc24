/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Makes a profile that differs from another in its conventions. libecall's
 * public headers have no way to do that. */
#ifndef CORE_DERIVED_PROFILE_H
#define CORE_DERIVED_PROFILE_H

#include "core/util.h"

/* Free the results with g_free(). @profile must outlive them. */

/* Keeps the code tables, and takes the conventions of the lab profile. */
EcallProfile *profile_new_with_lab_conventions (const EcallProfile *profile);

/* Changes the CRC's polynomial, so that no receiver accepts an MSD. */
EcallProfile *profile_new_with_wrong_crc (const EcallProfile *profile);

#endif
