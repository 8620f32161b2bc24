/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Moves through C source, without compiling it. */
#ifndef ECALL_C_TOKENS_H
#define ECALL_C_TOKENS_H

#include "text.h"

/* A longer name is cut. */
#define ECALL_C_NAME_BYTES 48

bool ecall_c_take_if (EcallText *text, int32_t character);

/* A name or a number; empty where there is neither. */
void ecall_c_take_word (EcallText *text, char word[ECALL_C_NAME_BYTES]);

/* Skips blanks, preprocessor lines, and whatever "#if 0" switches off. */
void ecall_c_skip_ignored (EcallText *text);

/* Takes one character, or a whole quoted string, and returns the first. */
int32_t ecall_c_take_other (EcallText *text);

/* Finds the next macro without parameters. Returns false at the end. */
bool ecall_c_find_define (
    EcallText *text, char name[ECALL_C_NAME_BYTES], EcallText *body);

#endif
