/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Optimization hints for the inner loops. */
#ifndef ECALL_HINTS_H
#define ECALL_HINTS_H

#if defined(__GNUC__) && !defined(__OPTIMIZE_SIZE__)
#define ALWAYS_INLINE inline __attribute__ ((always_inline))
#define UNROLLED _Pragma ("GCC unroll 69")
#define PARTLY_UNROLLED _Pragma ("GCC unroll 8")
#else
#define ALWAYS_INLINE inline
#define UNROLLED
#define PARTLY_UNROLLED
#endif

/* INDEPENDENT promises that no iteration of the next loop reads what another
 * iteration writes. */
#if defined(__GNUC__) && !defined(__clang__)
#define INDEPENDENT _Pragma ("GCC ivdep")
#else
#define INDEPENDENT
#endif

#endif
