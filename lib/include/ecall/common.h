/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The sizes, errors and version that all parts of libecall share. */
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

/* All audio is mono, with signed 16-bit samples at this rate. */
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

/* An error says in plain words why input was refused. Every function that takes
 * an EcallError also accepts NULL. */
typedef struct {
  char message[200];
} EcallError;

typedef enum {
  /* As a setting, AUTO lets the modem choose. In an event, it means that no
   * modulation applies. */
  ECALL_MODULATION_AUTO,
  ECALL_MODULATION_FAST,
  ECALL_MODULATION_ROBUST
} EcallModulation;

ECALL_API const char *ecall_version (void);

/* Returns "auto", "fast" or "robust". */
ECALL_API const char *ecall_modulation_name (EcallModulation modulation);

ECALL_END_DECLS

#endif
