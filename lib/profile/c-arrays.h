/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Finds arrays of integers in C source, without compiling it. */
#ifndef ECALL_C_ARRAYS_H
#define ECALL_C_ARRAYS_H

#include "text.h"

/* Moves @text into the braces of the next "name[...] = {". Returns false at the
 * end. A longer name is cut. */
bool ecall_c_array_find (EcallText *text, char *name, size_t name_bytes);

typedef enum {
  ECALL_C_VALUE,
  ECALL_C_END,
  ECALL_C_NOT_A_NUMBER,
  ECALL_C_UNCLOSED
} EcallCItem;

/* Reads the next value, through any nested braces. @depth starts at 1. */
EcallCItem ecall_c_array_next (EcallText *text, int *depth, int32_t *value);

#endif
