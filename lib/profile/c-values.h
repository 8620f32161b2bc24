/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Works out C's constant integer expressions, with simple macros. */
#ifndef ECALL_C_VALUES_H
#define ECALL_C_VALUES_H

#include "profile/c-tokens.h"

#define ECALL_C_MAX_DEFINES 500

/* The macros that stand for a number. All zero for none. */
typedef struct {
  int n_defines;
  struct {
    /* 0 for a free slot. */
    uint64_t name_hash;
    int32_t value;
    /* It is defined twice, with different values. */
    bool ambiguous;
  } slots[512];
} EcallCDefines;

/* Adds those of @text that can be worked out by now, and returns whether any
 * was new. Another pass finds those that use a later one. */
bool ecall_c_defines_add (EcallCDefines *defines, EcallText text);

/* Takes numbers in any base, macros, casts, parentheses and the arithmetic and
 * bitwise operators. A result beyond 32 bits is clamped. Returns false for
 * anything else, with @unknown empty or the name that has no one value. */
bool ecall_c_take_value (EcallText *text, const EcallCDefines *defines,
    int32_t *value, char unknown[ECALL_C_NAME_BYTES]);

#endif
