/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "profile/c-arrays.h"

bool
ecall_c_array_find (EcallText *text, EcallCArray *array)
{
  /* The name is the last word before the first bracket. Sizes and attributes
   * come after it. */
  bool has_brackets = false;

  *array = (EcallCArray){ .depth = 0 };
  for (ecall_c_skip_ignored (text); ecall_text_peek (text, 0) != ECALL_TEXT_END;
       ecall_c_skip_ignored (text)) {
    if (!has_brackets && ecall_text_is_word (ecall_text_peek (text, 0))) {
      ecall_c_take_word (text, array->name);
      continue;
    }

    const int32_t c = ecall_c_take_other (text);

    if (c == '[') {
      has_brackets = true;
    } else if (c == '=' || c == ';' || c == '{' || c == '}') {
      ecall_c_skip_ignored (text);
      if (c == '=' && has_brackets == ecall_c_take_if (text, '{')) {
        array->text = *text;
        array->depth = has_brackets;
        return true;
      }
      has_brackets = false;
    }
  }
  return false;
}

static EcallCItem
take_value (EcallCArray *array, const EcallCDefines *defines, int32_t *value)
{
  if (!ecall_c_take_value (&array->text, defines, value, array->unknown))
    return ECALL_C_NOT_A_NUMBER;

  const int32_t after = ecall_text_peek (&array->text, 0);

  array->ended = array->depth == 0;
  return after == ',' || after == (array->ended ? ';' : '}') ||
          after == ECALL_TEXT_END
      ? ECALL_C_VALUE
      : ECALL_C_NOT_A_NUMBER;
}

EcallCItem
ecall_c_array_next (
    EcallCArray *array, const EcallCDefines *defines, int32_t *value)
{
  EcallText *text = &array->text;

  while (!array->ended) {
    ecall_c_skip_ignored (text);
    if (ecall_text_peek (text, 0) == ECALL_TEXT_END)
      return ECALL_C_UNCLOSED;
    if (array->depth > 0 && ecall_c_take_if (text, '{'))
      array->depth++;
    else if (array->depth > 0 && ecall_c_take_if (text, '}'))
      array->ended = --array->depth == 0;
    else if (array->depth == 0 || !ecall_c_take_if (text, ','))
      return take_value (array, defines, value);
  }
  return ECALL_C_END;
}
