/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Whatever decodes must encode, to bytes that do the same again. */
#include "fuzz.h"

int
LLVMFuzzerTestOneInput (const uint8_t *data, size_t size)
{
  char text[ECALL_MSD_OID_TEXT_BYTES];
  EcallBytes encoded, again, oid;
  EcallError error;
  EcallNcap ncap;
  EcallEra era;
  EcallMsd msd;

  if (ecall_msd_decode (&msd, data, size, NULL, &error) != ECALL_OK)
    return 0;
  require (ecall_msd_encode (&msd, &encoded, NULL) == ECALL_OK);
  require (ecall_msd_decode (
               &msd, encoded.bytes, encoded.n_bytes, NULL, NULL) == ECALL_OK);
  require (ecall_msd_encode (&msd, &again, NULL) == ECALL_OK &&
      memcmp (encoded.bytes, again.bytes, ECALL_MSD_BYTES) == 0);
  if (ecall_msd_get_ncap (&msd, &ncap, &error) == ECALL_OK)
    require (ecall_msd_set_ncap (&msd, &ncap, NULL) == ECALL_OK);
  if (ecall_msd_get_era (&msd, &era, &error) == ECALL_OK)
    require (ecall_msd_set_era (&msd, &era, NULL) == ECALL_OK);
  if (ecall_msd_oid_format (&msd.additional_oid, text, NULL) == ECALL_OK)
    require (ecall_msd_oid_parse (&oid, text, NULL) == ECALL_OK &&
        memcmp (oid.bytes, msd.additional_oid.bytes, oid.n_bytes) == 0);
  return 0;
}
