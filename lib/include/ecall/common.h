/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What every part of libecall shares: sizes, errors and the version. */
#ifndef ECALL_COMMON_H
#define ECALL_COMMON_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
#define ECALL_BEGIN_DECLS extern "C" {
#define ECALL_END_DECLS }
#else
#define ECALL_BEGIN_DECLS
#define ECALL_END_DECLS
#endif

#if defined(ECALL_BUILDING) && defined(__GNUC__)
#define ECALL_API __attribute__ ((visibility ("default")))
#else
#define ECALL_API
#endif

ECALL_BEGIN_DECLS

/* All audio is mono, signed 16 bits, at this rate. */
#define ECALL_SAMPLE_RATE 8000
#define ECALL_FRAME_SAMPLES 160
#define ECALL_MSD_BYTES 140
#define ECALL_REDUNDANCY_VERSIONS 8

typedef enum {
  ECALL_OK = 0,
  ECALL_ERROR_SYNTAX = -1,
  ECALL_ERROR_RANGE = -2,
  ECALL_ERROR_TRUNCATED = -3,
  ECALL_ERROR_TOO_LARGE = -4,
  ECALL_ERROR_MISSING = -5,
  ECALL_ERROR_UNSUPPORTED = -6
} EcallStatus;

/* Why input was refused, as a phrase for people. Functions that take one also
 * accept NULL. */
typedef struct {
  char message[200];
} EcallError;

typedef enum {
  ECALL_MODULATION_AUTO, /* A setting only; in events, "does not apply". */
  ECALL_MODULATION_FAST,
  ECALL_MODULATION_ROBUST
} EcallModulation;

ECALL_API const char *ecall_version (void);

/* "auto", "fast" or "robust". */
ECALL_API const char *ecall_modulation_name (EcallModulation modulation);

ECALL_END_DECLS

#endif
