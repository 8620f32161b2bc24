/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Small helpers for all of the library. */
#ifndef ECALL_UTIL_H
#define ECALL_UTIL_H

#include <ecall/common.h>

#define ECALL_N_ELEMENTS(array) (sizeof (array) / sizeof ((array)[0]))
#define ECALL_MIN(a, b) ((a) < (b) ? (a) : (b))
#define ECALL_MAX(a, b) ((a) > (b) ? (a) : (b))
#define ECALL_CLAMP(x, low, high) ECALL_MIN (ECALL_MAX (x, low), high)
#define ECALL_PI 3.14159265358979323846
#define ECALL_SAMPLES_PER_MS (ECALL_SAMPLE_RATE / 1000)

#ifdef __GNUC__
#define ECALL_PRINTF(string, first) \
  __attribute__ ((format (printf, string, first)))
#else
#define ECALL_PRINTF(string, first)
#endif

/* Writes the message to @error, unless that is NULL, and returns @status. */
EcallStatus ecall_fail (EcallError *error, EcallStatus status,
    const char *format, ...) ECALL_PRINTF (3, 4);

#endif
