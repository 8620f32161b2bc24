/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Evaluates C's constant integer expressions, including macros without
 * parameters. */
#ifndef ECALL_C_VALUES_H
#define ECALL_C_VALUES_H

#include "profile/c-tokens.h"

#define ECALL_C_MAX_DEFINES 500

/* A hash table of the macros that stand for a number. A zeroed struct is an
 * empty table. */
typedef struct {
  int n_defines;
  struct {
    /* The hash is 0 in a free slot. */
    uint64_t name_hash;
    int32_t value;
    /* The macro is defined twice, with different values. */
    bool ambiguous;
  } slots[512];
} EcallCDefines;

/* Adds the macros of @text that can be evaluated with those known so far, and
 * returns whether any was new. A macro that uses a later one needs another
 * pass. */
bool ecall_c_defines_add (EcallCDefines *defines, EcallText text);

/* Evaluates an expression of numbers in any base, macros, casts, parentheses,
 * and arithmetic and bitwise operators. A result beyond 32 bits is clamped.
 * Returns false for anything else. If the cause is an undefined or ambiguous
 * name, @unknown holds that name, and otherwise it is empty. */
bool ecall_c_take_value (EcallText *text, const EcallCDefines *defines,
    int32_t *value, char unknown[ECALL_C_NAME_BYTES]);

#endif
