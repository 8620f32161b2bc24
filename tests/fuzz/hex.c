/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "fuzz.h"

int
LLVMFuzzerTestOneInput (const uint8_t *data, size_t size)
{
  char text[2 * ECALL_MSD_BYTES + 1];
  EcallBytes bytes, again;
  EcallError error;

  if (ecall_hex_parse (&bytes, data, size, &error) != ECALL_OK)
    return 0;
  ecall_hex_format (bytes.bytes, bytes.n_bytes, text);
  require (ecall_hex_parse (&again, text, strlen (text), NULL) == ECALL_OK &&
      memcmp (bytes.bytes, again.bytes, ECALL_MSD_BYTES) == 0);
  return 0;
}
