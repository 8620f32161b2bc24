/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Converts between bytes and hex text. */
#include <ecall/msd.h>

#include "text.h"
#include "util.h"

#include <string.h>

static bool
is_separator (int32_t character)
{
  return character > 0 && character < 0x80 &&
      strchr (",:;-\"'[]", (int) character) != NULL;
}

/* Moves past the opening brace, if the text is a C array. */
static bool
enter_array (EcallText *text)
{
  EcallText probe = *text;

  for (ecall_text_skip_blanks (&probe);
       ecall_text_peek (&probe, 0) != ECALL_TEXT_END;
       ecall_text_skip_blanks (&probe)) {
    if (ecall_text_take (&probe) == '{') {
      *text = probe;
      return true;
    }
  }
  return false;
}

static bool
take_prefix (EcallText *text)
{
  const int32_t first = ecall_text_peek (text, 0);

  if ((first != '0' && first != '\\') ||
      (ecall_text_peek (text, 1) | 0x20) != 'x')
    return false;
  ecall_text_take (text);
  ecall_text_take (text);
  return true;
}

static EcallStatus
refuse_character (const EcallText *text, EcallError *error)
{
  const int32_t character = ecall_text_peek (text, 0);

  if (character == ECALL_TEXT_END)
    return ecall_fail (error, ECALL_ERROR_TRUNCATED,
        "the hex text ends too soon, on line %u", text->line);
  if (character >= ' ' && character < 0x7F)
    return ecall_fail (error, ECALL_ERROR_SYNTAX,
        "'%c' on line %u is not a hex digit", (char) character, text->line);
  return ecall_fail (error, ECALL_ERROR_SYNTAX,
      "character 0x%02X on line %u is not a hex digit", (unsigned) character,
      text->line);
}

static EcallStatus
append (EcallBytes *out, int byte, EcallError *error)
{
  if (out->n_bytes == sizeof out->bytes)
    return ecall_fail (error, ECALL_ERROR_TOO_LARGE,
        "too long: an MSD has at most %d bytes", ECALL_MSD_BYTES);
  out->bytes[out->n_bytes++] = (uint8_t) byte;
  return ECALL_OK;
}

/* Reads one run of digits. A single digit counts as a byte only where it would
 * in C: after 0x, or in an array. */
static EcallStatus
take_group (EcallText *text, bool in_array, EcallBytes *out, EcallError *error)
{
  const bool prefixed = take_prefix (text);
  const bool leading_zero = ecall_text_peek (text, 0) == '0';
  EcallStatus status = ECALL_OK;
  int n_digits = 0, byte = 0, decimal = 0;

  for (int digit; status == ECALL_OK &&
       (digit = ecall_text_hex_digit (ecall_text_peek (text, 0))) >= 0;) {
    if (n_digits > 0 && n_digits % 2 == 0 &&
        (ecall_text_peek (text, 1) | 0x20) == 'x')
      break;
    ecall_text_take (text);
    byte = (byte << 4 | digit) & 0xFF;
    decimal = digit > 9 ? 256 : ECALL_MIN (decimal * 10 + digit, 256);
    if (++n_digits % 2 == 0 && (prefixed || !in_array))
      status = append (out, byte, error);
  }
  if (status != ECALL_OK)
    return status;
  if (in_array && (ecall_text_peek (text, 0) | 0x20) == 'u' && n_digits > 0)
    ecall_text_take (text);
  if (n_digits == 0 ||
      (n_digits % 2 == 1 && ecall_text_is_word (ecall_text_peek (text, 0))))
    return refuse_character (text, error);
  /* In an array, a number without a prefix is decimal, as in C. One with a
   * leading zero is refused, because it is either octal or, more likely, hex
   * that lacks its 0x. */
  if (in_array &&
      (prefixed ? n_digits > 2
                : decimal > 255 || (leading_zero && n_digits > 1)))
    return ecall_fail (error, ECALL_ERROR_RANGE,
        "a C array holds bytes as 0x00 to 0xFF or 0 to 255; see line %u",
        text->line);
  if (in_array && !prefixed)
    return append (out, decimal, error);
  if (n_digits == 1 && prefixed)
    return append (out, byte, error);
  if (n_digits % 2 == 1)
    return ecall_fail (error, ECALL_ERROR_SYNTAX,
        "odd number of hex digits on line %u: each byte needs two", text->line);
  return ECALL_OK;
}

EcallStatus
ecall_hex_parse (
    EcallBytes *out, const void *text, size_t text_bytes, EcallError *error)
{
  EcallStatus status = ECALL_OK;

  memset (out, 0, sizeof *out);
  if (text_bytes > ECALL_MSD_MAX_TEXT_BYTES)
    return ecall_fail (error, ECALL_ERROR_TOO_LARGE,
        "too long: an MSD has at most %d bytes, in at most 64 KB of text",
        ECALL_MSD_BYTES);

  EcallText cursor = ecall_text_open (text, text_bytes);
  const bool in_array = enter_array (&cursor);

  while (status == ECALL_OK) {
    ecall_text_skip_blanks (&cursor);

    const int32_t next = ecall_text_peek (&cursor, 0);

    if (next == (in_array ? '}' : ECALL_TEXT_END))
      break;
    if (next == '#')
      ecall_text_skip_line (&cursor);
    else if (in_array ? next == ',' : is_separator (next))
      ecall_text_take (&cursor);
    else
      status = take_group (&cursor, in_array, out, error);
  }
  if (status == ECALL_OK && out->n_bytes == 0)
    return ecall_fail (error, ECALL_ERROR_MISSING,
        "it is empty: an MSD has 1 to %d bytes", ECALL_MSD_BYTES);
  return status;
}

void
ecall_hex_format (const uint8_t *bytes, size_t n_bytes, char *text)
{
  static const char digits[] = "0123456789ABCDEF";

  for (size_t i = 0; i < n_bytes; i++) {
    *text++ = digits[bytes[i] >> 4];
    *text++ = digits[bytes[i] & 15];
  }
  *text = '\0';
}
