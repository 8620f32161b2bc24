/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A cursor over unaligned PER that either reads or writes, so that one
 * description of the message serves both ways. After a fault it does nothing.
 */
#ifndef ECALL_WIRE_H
#define ECALL_WIRE_H

#include <ecall/msd.h>

typedef struct {
  const uint8_t *in; /* NULL when writing */
  uint8_t *out; /* Zeroed beforehand */
  size_t position_bits, limit_bits;
  /* Where the last item started. */
  size_t item_bits;
  EcallStatus status;
  EcallError *error;
} EcallWire;

/* Writes @value or ignores it, and returns what is on the wire. */
uint32_t ecall_wire_bits (
    EcallWire *wire, const char *field, unsigned n_bits, uint32_t value);

/* The same for a count of octets. */
size_t ecall_wire_length (EcallWire *wire, const char *field, size_t length);

/* A length, and that many octets at @offset in @octets. Returns the length. */
size_t ecall_wire_octets (EcallWire *wire, const char *field,
    EcallBytes *octets, size_t offset, size_t length);

/* Blames the last item. */
void ecall_wire_refuse (
    EcallWire *wire, EcallStatus status, const char *field, const char *reason);

#endif
