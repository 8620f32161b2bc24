/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "profile/c-tokens.h"

#include <string.h>

bool
ecall_c_take_if (EcallText *text, int32_t character)
{
  return ecall_text_peek (text, 0) == character &&
      ecall_text_take (text) == character;
}

void
ecall_c_take_word (EcallText *text, char word[ECALL_C_NAME_BYTES])
{
  size_t length = 0;

  while (ecall_text_is_word (ecall_text_peek (text, 0))) {
    int32_t character = ecall_text_take (text);

    if (length + 1 < ECALL_C_NAME_BYTES)
      word[length++] = (char) character;
  }
  word[length] = '\0';
}

static void
skip_spaces (EcallText *text)
{
  while (ecall_c_take_if (text, ' ') || ecall_c_take_if (text, '\t'))
    continue;
}

static void
skip_rest_of_directive (EcallText *text)
{
  for (int32_t c; (c = ecall_text_peek (text, 0)) != ECALL_TEXT_END &&
       c != '\n' && c != '\r';) {
    if (c == '/' && ecall_text_peek (text, 1) == '*') {
      const unsigned line = text->line;

      ecall_text_skip_blanks (text);
      if (text->line != line)
        return;
    } else if (ecall_text_take (text) == '\\') {
      ecall_c_take_if (text, '\r');
      ecall_c_take_if (text, '\n');
    }
  }
}

/* Skips what ecall_c_skip_ignored() does. With @to_define, it stops just after
 * the next "#define" that is not switched off, and returns true. */
static bool
skip_ignored (EcallText *text, bool to_define)
{
  size_t off_depth = 0;

  for (ecall_text_skip_blanks (text);
       ecall_text_peek (text, 0) != ECALL_TEXT_END;
       ecall_text_skip_blanks (text)) {
    char word[ECALL_C_NAME_BYTES];

    if (!ecall_c_take_if (text, '#')) {
      if (off_depth == 0 && ecall_text_peek (text, 0) != '\\')
        return false;
      ecall_text_take (text);
      continue;
    }
    skip_spaces (text);
    ecall_c_take_word (text, word);
    skip_spaces (text);
    if (off_depth == 0 && to_define && strcmp (word, "define") == 0)
      return true;
    if (off_depth == 0)
      off_depth = strcmp (word, "if") == 0 && ecall_c_take_if (text, '0') &&
          !ecall_text_is_word (ecall_text_peek (text, 0));
    else if (strncmp (word, "if", 2) == 0)
      off_depth++;
    else if (strcmp (word, "endif") == 0 ||
        (off_depth == 1 && strncmp (word, "el", 2) == 0))
      off_depth--;
    skip_rest_of_directive (text);
  }
  return false;
}

void
ecall_c_skip_ignored (EcallText *text)
{
  skip_ignored (text, false);
}

int32_t
ecall_c_take_other (EcallText *text)
{
  const int32_t first = ecall_text_take (text);

  for (int32_t c; (first == '"' || first == '\'') &&
       (c = ecall_text_take (text)) != ECALL_TEXT_END && c != first &&
       c != '\n' && c != '\r';) {
    if (c == '\\')
      ecall_text_take (text);
  }
  return first;
}

bool
ecall_c_find_define (
    EcallText *text, char name[ECALL_C_NAME_BYTES], EcallText *body)
{
  while (ecall_text_peek (text, 0) != ECALL_TEXT_END) {
    if (!skip_ignored (text, true)) {
      ecall_c_take_other (text);
      continue;
    }
    ecall_c_take_word (text, name);
    *body = *text;
    skip_rest_of_directive (text);
    body->end = text->next;
    if (ecall_text_peek (body, 0) != '(')
      return true;
  }
  return false;
}
