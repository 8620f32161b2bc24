/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "msd/wire.h"

#include "util.h"

#include <string.h>

static void
append (EcallError *error, const char *text)
{
  strncat (error->message, text,
      sizeof error->message - 1 - strlen (error->message));
}

/* This function avoids ecall_fail(), because in small C libraries printf pulls
 * in the heap. */
void
ecall_wire_refuse (
    EcallWire *wire, EcallStatus status, const char *field, const char *reason)
{
  char number[24] = { 0 }, *digit = &number[sizeof number - 1];

  if (wire->status != ECALL_OK)
    return;
  wire->status = status;
  if (wire->error == NULL)
    return;
  for (size_t rest = wire->item_bits; rest > 0 || *digit == '\0'; rest /= 10)
    *--digit = (char) ('0' + rest % 10);
  wire->error->message[0] = '\0';
  append (wire->error, field);
  append (wire->error, " at bit ");
  append (wire->error, digit);
  append (wire->error, ": ");
  append (wire->error, reason);
}

uint32_t
ecall_wire_bits (
    EcallWire *wire, const char *field, unsigned n_bits, uint32_t value)
{
  const bool reading = wire->in != NULL;

  wire->item_bits = wire->position_bits;
  if (!reading && n_bits < 32 && value >> n_bits != 0)
    ecall_wire_refuse (
        wire, ECALL_ERROR_RANGE, field, "the value is out of range");
  if (wire->position_bits + n_bits > wire->limit_bits)
    ecall_wire_refuse (wire,
        reading ? ECALL_ERROR_TRUNCATED : ECALL_ERROR_TOO_LARGE, field,
        reading ? "the message is truncated"
                : "the message does not fit in 140 bytes");
  if (wire->status != ECALL_OK)
    return 0;

  for (unsigned left = n_bits; left-- > 0; wire->position_bits++) {
    const size_t byte = wire->position_bits / 8;
    const unsigned shift = 7 - wire->position_bits % 8;

    if (reading)
      value = (left + 1 == n_bits ? 0 : value << 1) |
          ((wire->in[byte] >> shift) & 1u);
    else
      wire->out[byte] |= (uint8_t) (((value >> left) & 1) << shift);
  }
  return value;
}

size_t
ecall_wire_length (EcallWire *wire, const char *field, size_t length)
{
  const size_t start_bits = wire->position_bits;
  const uint32_t clamped = (uint32_t) ECALL_MIN (length, (size_t) 0x3FFF);
  uint32_t first = ecall_wire_bits (
      wire, field, 8, clamped < 128 ? clamped : 0x80 | clamped >> 8);

  if (first < 0x80)
    return first;
  if (first >= 0xC0)
    ecall_wire_refuse (wire, ECALL_ERROR_UNSUPPORTED, field,
        "a fragmented length cannot occur in an MSD");
  length =
      (first & 0x3F) << 8 | ecall_wire_bits (wire, field, 8, clamped & 0xFF);
  wire->item_bits = start_bits;
  if (length < 128)
    ecall_wire_refuse (wire, ECALL_ERROR_SYNTAX, field,
        "a length under 128 must take one octet");
  return wire->status == ECALL_OK ? length : 0;
}

size_t
ecall_wire_octets (EcallWire *wire, const char *field, EcallBytes *octets,
    size_t offset, size_t length)
{
  length = ecall_wire_length (wire, field, length);
  if (offset + length > sizeof octets->bytes)
    ecall_wire_refuse (wire,
        wire->in ? ECALL_ERROR_TRUNCATED : ECALL_ERROR_TOO_LARGE, field,
        "the length is more than an MSD can hold");
  for (size_t i = offset; i < offset + length && wire->status == ECALL_OK; i++)
    octets->bytes[i] =
        (uint8_t) ecall_wire_bits (wire, field, 8, octets->bytes[i]);
  return wire->status == ECALL_OK ? length : 0;
}
