/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A bit cursor for ASN.1's unaligned packed encoding rules (PER). It either
 * reads or writes, so that one description of a message serves for both
 * decoding and encoding. After an error, it does nothing. */
#ifndef ECALL_WIRE_H
#define ECALL_WIRE_H

#include <ecall/msd.h>

typedef struct {
  const uint8_t *in; /* This is NULL when writing. */
  uint8_t *out; /* The caller must zero this buffer first. */
  size_t position_bits, limit_bits;
  /* The last item started at this bit. */
  size_t item_bits;
  EcallStatus status;
  EcallError *error;
} EcallWire;

/* Writes @value, or when reading ignores it. Returns the value that was written
 * or read. */
uint32_t ecall_wire_bits (
    EcallWire *wire, const char *field, unsigned n_bits, uint32_t value);

/* Reads or writes a length in octets, and returns it. */
size_t ecall_wire_length (EcallWire *wire, const char *field, size_t length);

/* Reads or writes a length, and then that many octets at @offset in @octets.
 * Returns the length. */
size_t ecall_wire_octets (EcallWire *wire, const char *field,
    EcallBytes *octets, size_t offset, size_t length);

/* Records an error at the position of the last item, unless there is an error
 * already. */
void ecall_wire_refuse (
    EcallWire *wire, EcallStatus status, const char *field, const char *reason);

#endif
