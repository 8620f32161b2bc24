/* SPDX-License-Identifier: LGPL-2.1-or-later */
#ifndef SUPPORT_RANDOM_TABLES_H
#define SUPPORT_RANDOM_TABLES_H

#include "profile/conventions.h"

/* A valid set of code tables with no structure. */
void make_random_tables (EcallTables *tables, uint32_t seed);

/* Any value of each convention, with the pulses up to @max_shift samples from
 * the assumed ones. Returns the profile in @store. */
const EcallProfile *make_random_profile (
    EcallProfileStore *store, int max_shift, uint32_t seed);

#endif
