/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "text.h"

#include <string.h>

#define BYTE_ORDER_MARK 0xFEFF
#define NO_BREAK_SPACE 0xA0

EcallText
ecall_text_open (const void *bytes, size_t n_bytes)
{
  const uint8_t *start = n_bytes > 0 ? bytes : (const void *) "";
  EcallText text = { start, start + n_bytes, 1, false, 1 };

  if (n_bytes >= 3 && memcmp (start, "\xEF\xBB\xBF", 3) == 0) {
    text.next += 3;
    return text;
  }
  /* UTF-16 and UTF-32 are recognized by their byte-order mark, or by the zero
   * bytes of a first character in ASCII. */
  for (size_t unit_bytes = 4; unit_bytes > 1; unit_bytes /= 2) {
    for (int big_endian = 0; big_endian < 2; big_endian++) {
      EcallText wide = { start, text.end, unit_bytes, big_endian, 1 };
      int32_t first = ecall_text_peek (&wide, 0);

      if (first == BYTE_ORDER_MARK)
        wide.next += unit_bytes;
      if (first == BYTE_ORDER_MARK || (first > 0 && first < 0x80))
        return wide;
    }
  }
  return text;
}

int32_t
ecall_text_peek (const EcallText *text, size_t ahead)
{
  const size_t width = text->unit_bytes;
  uint32_t unit = 0;

  if ((size_t) (text->end - text->next) < (ahead + 1) * width)
    return ECALL_TEXT_END;
  for (size_t i = 0; i < width; i++)
    unit = unit << 8 |
        text->next[ahead * width + (text->big_endian ? i : width - 1 - i)];
  return unit > 0x10FFFF ? 0xFFFD : (int32_t) unit;
}

int32_t
ecall_text_take (EcallText *text)
{
  const int32_t character = ecall_text_peek (text, 0);

  if (character != ECALL_TEXT_END)
    text->next += text->unit_bytes;
  if (character == '\n' ||
      (character == '\r' && ecall_text_peek (text, 0) != '\n'))
    text->line++;
  return character;
}

void
ecall_text_skip_line (EcallText *text)
{
  for (int32_t c; (c = ecall_text_peek (text, 0)) != ECALL_TEXT_END &&
       c != '\n' && c != '\r';)
    ecall_text_take (text);
}

static void
skip_block_comment (EcallText *text)
{
  int32_t last = 0;

  ecall_text_take (text);
  ecall_text_take (text);
  for (int32_t c; (c = ecall_text_take (text)) != ECALL_TEXT_END &&
       !(last == '*' && c == '/');)
    last = c;
}

void
ecall_text_skip_blanks (EcallText *text)
{
  for (;;) {
    const int32_t c = ecall_text_peek (text, 0),
                  after = ecall_text_peek (text, 1);

    if (c == '/' && after == '/')
      ecall_text_skip_line (text);
    else if (c == '/' && after == '*')
      skip_block_comment (text);
    /* 0x1A ends old DOS files, and 0xC2 is the first byte of a no-break space
     * in UTF-8. */
    else if (c == ' ' || (c >= '\t' && c <= '\r') || c == 0x1A ||
        c == NO_BREAK_SPACE || (c == 0xC2 && after == NO_BREAK_SPACE))
      ecall_text_take (text);
    else
      return;
  }
}

int
ecall_text_hex_digit (int32_t character)
{
  if (character >= '0' && character <= '9')
    return (int) character - '0';
  if ((character | 0x20) >= 'a' && (character | 0x20) <= 'f')
    return (int) (character | 0x20) - 'a' + 10;
  return -1;
}

bool
ecall_text_is_word (int32_t character)
{
  return character == '_' || (character >= '0' && character <= '9') ||
      ((character | 0x20) >= 'a' && (character | 0x20) <= 'z');
}
