/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Finds arrays of integers in C source. */
#ifndef ECALL_C_ARRAYS_H
#define ECALL_C_ARRAYS_H

#include "profile/c-values.h"

/* A place in an array. A copy reads on from there. */
typedef struct {
  char name[ECALL_C_NAME_BYTES];
  EcallText text;
  /* Open braces; 0 in a single number. */
  int depth;
  bool ended;
  /* After ECALL_C_NOT_A_NUMBER: empty, or the name that has no value. */
  char unknown[ECALL_C_NAME_BYTES];
} EcallCArray;

/* Moves @text to the next "name[...] = {" or "name = ", which counts as an
 * array of one. Returns false at the end. */
bool ecall_c_array_find (EcallText *text, EcallCArray *array);

typedef enum {
  ECALL_C_VALUE,
  ECALL_C_END,
  ECALL_C_NOT_A_NUMBER,
  ECALL_C_UNCLOSED
} EcallCItem;

/* Reads the next value, through any nested braces. */
EcallCItem ecall_c_array_next (
    EcallCArray *array, const EcallCDefines *defines, int32_t *value);

#endif
