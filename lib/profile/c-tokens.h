/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A tokenizer for as much of C as reading tables needs. */
#ifndef ECALL_C_TOKENS_H
#define ECALL_C_TOKENS_H

#include "text.h"

/* Longer names are truncated to fit into this many bytes. */
#define ECALL_C_NAME_BYTES 48

bool ecall_c_take_if (EcallText *text, int32_t character);

/* Reads a name or a number. @word is empty if the text has neither. */
void ecall_c_take_word (EcallText *text, char word[ECALL_C_NAME_BYTES]);

/* Skips blanks, preprocessor lines, and whatever "#if 0" switches off. */
void ecall_c_skip_ignored (EcallText *text);

/* Skips one character, or a whole quoted string, and returns the first
 * character skipped. */
int32_t ecall_c_take_other (EcallText *text);

/* Finds the next macro without parameters. Returns false at the end of the
 * text. */
bool ecall_c_find_define (
    EcallText *text, char name[ECALL_C_NAME_BYTES], EcallText *body);

#endif
