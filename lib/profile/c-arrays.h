/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Finds arrays of integers in C source. */
#ifndef ECALL_C_ARRAYS_H
#define ECALL_C_ARRAYS_H

#include "profile/c-values.h"

/* A cursor in an array. A copy of the struct reads on independently from the
 * same place. */
typedef struct {
  char name[ECALL_C_NAME_BYTES];
  EcallText text;
  /* This many braces are open. The depth is 0 for a single number. */
  int depth;
  bool ended;
  /* After ECALL_C_NOT_A_NUMBER, this holds the name that has no value, or is
   * empty if the fault was another. */
  char unknown[ECALL_C_NAME_BYTES];
} EcallCArray;

/* Moves @text past the next "name[...] = {", or past the next "name =", which
 * counts as an array of one value. Returns false at the end of the text. */
bool ecall_c_array_find (EcallText *text, EcallCArray *array);

typedef enum {
  ECALL_C_VALUE,
  ECALL_C_END,
  ECALL_C_NOT_A_NUMBER,
  ECALL_C_UNCLOSED
} EcallCItem;

/* Reads the next value. Nested braces are flattened. */
EcallCItem ecall_c_array_next (
    EcallCArray *array, const EcallCDefines *defines, int32_t *value);

#endif
