/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Converts relative object identifiers to and from text. Each arc is encoded in
 * base 128, with the most significant group first. */
#include <ecall/msd.h>

#include "util.h"

#include <stdio.h>

#define MORE 0x80u

EcallStatus
ecall_msd_oid_parse (EcallBytes *oid, const char *text, EcallError *error)
{
  oid->n_bytes = 0;
  do {
    const char *start = text;
    uint64_t arc = 0;
    unsigned n_groups = 1;

    for (; *text >= '0' && *text <= '9' && arc <= UINT32_MAX; text++)
      arc = arc * 10 + (unsigned) (*text - '0');
    if (text == start || arc > UINT32_MAX || (*text != '.' && *text != '\0'))
      return ecall_fail (error, ECALL_ERROR_SYNTAX,
          "an OID is numbers of up to 32 bits joined by dots, such as 1.4.2");
    while (arc >> (7 * n_groups) != 0)
      n_groups++;
    if (oid->n_bytes + n_groups > sizeof oid->bytes)
      return ecall_fail (
          error, ECALL_ERROR_TOO_LARGE, "the OID does not fit in an MSD");
    while (n_groups-- > 0)
      oid->bytes[oid->n_bytes++] = (uint8_t) (((arc >> (7 * n_groups)) & 0x7F) |
          (n_groups > 0 ? MORE : 0));
  } while (*text++ == '.');
  return ECALL_OK;
}

EcallStatus
ecall_msd_oid_format (const EcallBytes *oid,
    char text[ECALL_MSD_OID_TEXT_BYTES], EcallError *error)
{
  size_t length = 0;
  uint64_t arc = 0;

  text[0] = '\0';
  if (oid->n_bytes == 0 || oid->n_bytes > sizeof oid->bytes ||
      oid->bytes[oid->n_bytes - 1] & MORE)
    return ecall_fail (error, ECALL_ERROR_TRUNCATED, "the OID is incomplete");
  for (size_t i = 0; i < oid->n_bytes; i++) {
    const bool padded = arc == 0 && oid->bytes[i] == MORE;

    arc = arc << 7 | (oid->bytes[i] & 0x7F);
    if (padded || arc > UINT32_MAX)
      return ecall_fail (error, ECALL_ERROR_RANGE,
          "an arc of the OID is padded or over 32 bits");
    if (oid->bytes[i] & MORE)
      continue;
    length +=
        (size_t) snprintf (text + length, ECALL_MSD_OID_TEXT_BYTES - length,
            "%s%lu", length > 0 ? "." : "", (unsigned long) arc);
    arc = 0;
  }
  return ECALL_OK;
}
