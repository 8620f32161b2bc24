/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "profile/c-values.h"

#include "util.h"

#include <string.h>

#define MAX_NESTING 16

typedef struct {
  EcallText *text;
  const EcallCDefines *defines;
  char *unknown;
  int nesting;
} ExpressionParser;

static uint64_t
hash_name (const char *name)
{
  uint64_t hash = 14695981039346656037u;

  for (; *name != '\0'; name++)
    hash = (hash ^ (uint8_t) *name) * 1099511628211u;
  return hash | (uint64_t) 1 << 63;
}

/* Returns the slot that holds @hash, or else the free slot where it belongs. */
static size_t
find_slot (const EcallCDefines *defines, uint64_t hash)
{
  size_t slot = (size_t) (hash % ECALL_N_ELEMENTS (defines->slots));

  while (defines->slots[slot].name_hash != 0 &&
      defines->slots[slot].name_hash != hash)
    slot = (slot + 1) % ECALL_N_ELEMENTS (defines->slots);
  return slot;
}

static bool
look_up (const EcallCDefines *defines, const char *name, int64_t *value)
{
  const size_t slot = find_slot (defines, hash_name (name));

  *value = defines->slots[slot].value;
  return defines->slots[slot].name_hash != 0 && !defines->slots[slot].ambiguous;
}

static int64_t
clamp (int64_t value)
{
  return ECALL_CLAMP (value, -INT32_MAX, INT32_MAX);
}

/* Parses a decimal, hex, octal or binary number, with any suffix of U and L. */
static bool
parse_integer (const char *word, int64_t *value)
{
  const int letter = word[0] == '0' ? word[1] | 0x20 : 0;
  const int base = letter == 'x' ? 16
      : letter == 'b'            ? 2
      : word[0] == '0'           ? 8
                                 : 10;
  const char *digits = word + (base == 16 || base == 2 ? 2 : 0);
  const char *cursor = digits;

  *value = 0;
  for (int digit; (digit = ecall_text_hex_digit (*cursor)) >= 0 && digit < base;
       cursor++)
    *value = clamp (*value * base + digit);
  return cursor > digits && cursor[strspn (cursor, "uUlL")] == '\0';
}

static bool
take (ExpressionParser *parser, int32_t character)
{
  ecall_c_skip_ignored (parser->text);
  return ecall_c_take_if (parser->text, character);
}

static bool
is_digit (int32_t character)
{
  return character >= '0' && character <= '9';
}

/* Skips the rest of a cast after its "(", and returns whether there was one. A
 * cast is recognized by names that are not macros, then ")", and then the start
 * of an operand. */
static bool
take_rest_of_cast (ExpressionParser *parser)
{
  EcallText text = *parser->text;
  char word[ECALL_C_NAME_BYTES] = "";
  int64_t unused;

  for (ecall_c_skip_ignored (&text);
       ecall_text_is_word (ecall_text_peek (&text, 0));
       ecall_c_skip_ignored (&text)) {
    ecall_c_take_word (&text, word);
    if (is_digit (word[0]) || look_up (parser->defines, word, &unused))
      return false;
  }
  if (word[0] == '\0' || !ecall_c_take_if (&text, ')'))
    return false;
  ecall_c_skip_ignored (&text);

  const int32_t after = ecall_text_peek (&text, 0);

  if (!ecall_text_is_word (after) && after != '(' && after != '-' &&
      after != '+' && after != '~')
    return false;
  *parser->text = text;
  return true;
}

static bool take_expression (
    ExpressionParser *parser, int min_precedence, int64_t *value);

static bool
take_word (ExpressionParser *parser, int64_t *value)
{
  char word[ECALL_C_NAME_BYTES];

  ecall_c_take_word (parser->text, word);
  if (is_digit (word[0]))
    return parse_integer (word, value);
  if (look_up (parser->defines, word, value))
    return true;
  memcpy (parser->unknown, word, strlen (word) + 1);
  return false;
}

static bool
take_operand (ExpressionParser *parser, int64_t *value)
{
  bool found;

  if (parser->nesting == MAX_NESTING)
    return false;
  parser->nesting++;
  if (take (parser, '-')) {
    found = take_operand (parser, value);
    *value = -*value;
  } else if (take (parser, '~')) {
    found = take_operand (parser, value);
    *value = clamp (~*value);
  } else if (take (parser, '(')) {
    found = take_rest_of_cast (parser)
        ? take_operand (parser, value)
        : take_expression (parser, 1, value) && take (parser, ')');
  } else {
    found = take (parser, '+') ? take_operand (parser, value)
                               : take_word (parser, value);
  }
  parser->nesting--;
  return found;
}

/* Returns the precedence of the binary operator at @text, or 0 if there is
 * none. */
static int
precedence_at (const EcallText *text)
{
  static const char *const levels[] = { "|", "^", "&", "<>", "+-", "*/%" };
  const int32_t sign = ecall_text_peek (text, 0);

  if (sign <= ' ' || sign > '~' ||
      (sign == '<' || sign == '>') != (sign == ecall_text_peek (text, 1)))
    return 0;
  for (size_t i = 0; i < ECALL_N_ELEMENTS (levels); i++) {
    if (strchr (levels[i], (int) sign) != NULL)
      return (int) i + 1;
  }
  return 0;
}

static bool
apply (int32_t sign, int64_t *left, int64_t right)
{
  if (((sign == '/' || sign == '%') && right == 0) ||
      ((sign == '<' || sign == '>') && (right < 0 || right > 31 || *left < 0)))
    return false;
  *left = clamp (sign == '|' ? *left | right
          : sign == '^'      ? *left ^ right
          : sign == '&'      ? *left & right
          : sign == '<'      ? *left << right
          : sign == '>'      ? *left >> right
          : sign == '+'      ? *left + right
          : sign == '-'      ? *left - right
          : sign == '*'      ? *left * right
          : sign == '/'      ? *left / right
                             : *left % right);
  return true;
}

static bool
take_expression (ExpressionParser *parser, int min_precedence, int64_t *value)
{
  if (!take_operand (parser, value))
    return false;
  for (;;) {
    int64_t right = 0;

    ecall_c_skip_ignored (parser->text);

    const int precedence = precedence_at (parser->text);

    if (precedence < min_precedence)
      return true;

    const int32_t sign = ecall_text_take (parser->text);

    if (sign == '<' || sign == '>')
      ecall_text_take (parser->text);
    if (!take_expression (parser, precedence + 1, &right) ||
        !apply (sign, value, right))
      return false;
  }
}

bool
ecall_c_take_value (EcallText *text, const EcallCDefines *defines,
    int32_t *value, char unknown[ECALL_C_NAME_BYTES])
{
  ExpressionParser parser = { text, defines, unknown, 0 };
  int64_t wide = 0;

  unknown[0] = '\0';

  const bool found = take_expression (&parser, 1, &wide);

  *value = (int32_t) wide;
  return found;
}

bool
ecall_c_defines_add (EcallCDefines *defines, EcallText text)
{
  const int n_before = defines->n_defines;
  char name[ECALL_C_NAME_BYTES], unknown[ECALL_C_NAME_BYTES];
  int32_t value;

  for (EcallText body; ecall_c_find_define (&text, name, &body);) {
    const uint64_t hash = hash_name (name);
    const size_t slot = find_slot (defines, hash);

    if (!ecall_c_take_value (&body, defines, &value, unknown) ||
        ecall_text_peek (&body, 0) != ECALL_TEXT_END)
      continue;
    if (defines->slots[slot].name_hash != 0) {
      defines->slots[slot].ambiguous |= defines->slots[slot].value != value;
    } else if (defines->n_defines < ECALL_C_MAX_DEFINES) {
      defines->slots[slot].name_hash = hash;
      defines->slots[slot].value = value;
      defines->n_defines++;
    }
  }
  return defines->n_defines > n_before;
}
