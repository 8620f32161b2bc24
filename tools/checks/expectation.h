/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The true values that an MSD is compared with. */
#ifndef CHECKS_EXPECTATION_H
#define CHECKS_EXPECTATION_H

#include "core/util.h"

/* Returns the fields of the MSD in a file, without the defaults for keys that
 * its JSON leaves out. */
GstStructure *expectation_load (const gchar *path, GError **error);

#endif
