/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "profile/c-arrays.h"

#include "util.h"

#include <string.h>

static bool
take_if (EcallText *text, int32_t character)
{
  return ecall_text_peek (text, 0) == character &&
      ecall_text_take (text) == character;
}

static void
take_word (EcallText *text, char *word, size_t word_bytes)
{
  size_t length = 0;

  while (ecall_text_is_word (ecall_text_peek (text, 0))) {
    int32_t character = ecall_text_take (text);

    if (length + 1 < word_bytes)
      word[length++] = (char) character;
  }
  word[length] = '\0';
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
      take_if (text, '\r');
      take_if (text, '\n');
    }
  }
}

/* Skips blanks, preprocessor lines, and whatever "#if 0" switches off. */
static void
skip_ignored (EcallText *text)
{
  size_t off_depth = 0;

  for (ecall_text_skip_blanks (text);
       ecall_text_peek (text, 0) != ECALL_TEXT_END;
       ecall_text_skip_blanks (text)) {
    char word[8];

    if (!take_if (text, '#')) {
      if (off_depth == 0)
        return;
      ecall_text_take (text);
      continue;
    }
    while (take_if (text, ' ') || take_if (text, '\t'))
      continue;
    take_word (text, word, sizeof word);
    while (take_if (text, ' ') || take_if (text, '\t'))
      continue;
    if (off_depth == 0)
      off_depth = strcmp (word, "if") == 0 && take_if (text, '0') &&
          !ecall_text_is_word (ecall_text_peek (text, 0));
    else if (strncmp (word, "if", 2) == 0)
      off_depth++;
    else if (strcmp (word, "endif") == 0 ||
        (off_depth == 1 && strncmp (word, "el", 2) == 0))
      off_depth--;
    skip_rest_of_directive (text);
  }
}

static void
skip_quoted (EcallText *text, int32_t quote)
{
  for (int32_t c; (c = ecall_text_take (text)) != ECALL_TEXT_END &&
       c != quote && c != '\n' && c != '\r';) {
    if (c == '\\')
      ecall_text_take (text);
  }
}

bool
ecall_c_array_find (EcallText *text, char *name, size_t name_bytes)
{
  /* The name is the last word before the first bracket. Sizes and attributes
   * come after it. */
  bool named = false;

  name[0] = '\0';
  for (skip_ignored (text); ecall_text_peek (text, 0) != ECALL_TEXT_END;
       skip_ignored (text)) {
    if (!named && ecall_text_is_word (ecall_text_peek (text, 0))) {
      take_word (text, name, name_bytes);
      continue;
    }

    const int32_t c = ecall_text_take (text);

    if (c == '"' || c == '\'') {
      skip_quoted (text, c);
    } else if (c == '[') {
      named = true;
    } else if (c == '=' || c == ';' || c == '{' || c == '}') {
      skip_ignored (text);
      if (c == '=' && named && take_if (text, '{'))
        return true;
      named = false;
    }
  }
  return false;
}

/* Decimal, hex, octal or binary, with any suffix of U and L. */
static bool
parse_integer (const char *word, int32_t *value)
{
  const int letter = word[0] == '0' ? word[1] | 0x20 : 0;
  const int base = letter == 'x' ? 16
      : letter == 'b'            ? 2
      : word[0] == '0'           ? 8
                                 : 10;
  const char *digits = word + (base == 16 || base == 2 ? 2 : 0);
  const char *cursor = digits;
  int64_t number = 0;

  for (int digit; (digit = ecall_text_hex_digit (*cursor)) >= 0 && digit < base;
       cursor++)
    number = ECALL_MIN (number * base + digit, INT32_MAX);
  *value = (int32_t) number;
  return cursor > digits && cursor[strspn (cursor, "uUlL")] == '\0';
}

/* Signs, parentheses and casts around one number. */
static bool
take_value (EcallText *text, int32_t *value)
{
  bool negative = false, found = false;
  int open_parentheses = 0;

  for (;; skip_ignored (text)) {
    char word[40] = { 0 };

    if (take_if (text, '(')) {
      open_parentheses++;
    } else if (open_parentheses > 0 && take_if (text, ')')) {
      open_parentheses--;
    } else if (!found && take_if (text, '-')) {
      negative = !negative;
    } else if (!found && ecall_text_is_word (ecall_text_peek (text, 0))) {
      take_word (text, word, sizeof word);
      found = parse_integer (word, value);
      if (!found &&
          (open_parentheses == 0 || (word[0] >= '0' && word[0] <= '9')))
        return false;
    } else if (found || !take_if (text, '+')) {
      break;
    }
  }
  if (found && negative)
    *value = -*value;

  const int32_t after = ecall_text_peek (text, 0);

  return found && (after == ',' || after == '}' || after == ECALL_TEXT_END);
}

EcallCItem
ecall_c_array_next (EcallText *text, int *depth, int32_t *value)
{
  for (skip_ignored (text); ecall_text_peek (text, 0) != ECALL_TEXT_END;
       skip_ignored (text)) {
    if (take_if (text, '{')) {
      ++*depth;
    } else if (take_if (text, '}')) {
      if (--*depth == 0)
        return ECALL_C_END;
    } else if (!take_if (text, ',')) {
      return take_value (text, value) ? ECALL_C_VALUE : ECALL_C_NOT_A_NUMBER;
    }
  }
  return ECALL_C_UNCLOSED;
}
