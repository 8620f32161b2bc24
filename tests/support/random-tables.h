/* SPDX-License-Identifier: LGPL-2.1-or-later */
#ifndef SUPPORT_RANDOM_TABLES_H
#define SUPPORT_RANDOM_TABLES_H

#include "profile/conventions.h"

/* Fills @tables with a random but valid set of code tables. */
void make_random_tables (EcallTables *tables, uint32_t seed);

/* Fills @store with random tables and conventions, and returns its profile. The
 * pulses are up to @max_shift samples away from the assumed ones. */
const EcallProfile *make_random_profile (
    EcallProfileStore *store, int max_shift, uint32_t seed);

#endif
