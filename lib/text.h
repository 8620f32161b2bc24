/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Reads text as editors save it: UTF-8 or any other superset of ASCII, with or
 * without a byte-order mark, or UTF-16 or UTF-32 in either byte order. */
#ifndef ECALL_TEXT_H
#define ECALL_TEXT_H

#include <ecall/common.h>

#define ECALL_TEXT_END (-1)

typedef struct {
  const uint8_t *next, *end;
  size_t unit_bytes;
  bool big_endian;
  /* Lines are counted from 1. */
  unsigned line;
} EcallText;

EcallText ecall_text_open (const void *bytes, size_t n_bytes);

/* Returns the code unit that lies @ahead units after the next one, or
 * ECALL_TEXT_END. */
int32_t ecall_text_peek (const EcallText *text, size_t ahead);

int32_t ecall_text_take (EcallText *text);

/* Skips white space and C comments. */
void ecall_text_skip_blanks (EcallText *text);

/* Skips the rest of the line, and stops before the line break. */
void ecall_text_skip_line (EcallText *text);

/* Returns the value of a hex digit, or -1 for any other character. */
int ecall_text_hex_digit (int32_t character);

bool ecall_text_is_word (int32_t character);

#endif
