/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* IT++'s turbo decoder, for comparison. */
#ifndef ITPP_TURBO_H
#define ITPP_TURBO_H

#include "standard.h"

ECALL_BEGIN_DECLS

/* Returns the CPU time of the decoding alone. The decoder is built once, from
 * the @tables of the first call. */
double itpp_turbo_decode (const EcallTables *tables, int n_iterations,
    const double soft[ECALL_CODED_BITS], uint8_t block[ECALL_BLOCK_BITS]);

ECALL_END_DECLS

#endif
