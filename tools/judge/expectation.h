/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The true values that an MSD is compared with. */
#ifndef EXPECTATION_H
#define EXPECTATION_H

#include "tool.h"

/* Returns the fields of the MSD in a file, without the defaults for keys that
 * its JSON leaves out. */
GstStructure *expectation_load (const gchar *path, GError **error);

#endif
