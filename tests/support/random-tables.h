/* SPDX-License-Identifier: LGPL-2.1-or-later */
#ifndef SUPPORT_RANDOM_TABLES_H
#define SUPPORT_RANDOM_TABLES_H

#include <ecall/tables.h>

/* A valid set of code tables with no structure. */
void make_random_tables (EcallTables *tables, uint32_t seed);

#endif
