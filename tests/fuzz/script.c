/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "fuzz.h"

int
LLVMFuzzerTestOneInput (const uint8_t *data, size_t size)
{
  char *text = calloc (size + 1, 1);
  EcallScript script;
  EcallError error;

  if (ecall_script_parse (&script, memcpy (text, data, size), &error) ==
      ECALL_OK) {
    EcallPsap *psap =
        ecall_psap_new (&(EcallPsapConfig){ .script = &script }, NULL, NULL);
    int16_t samples[ECALL_SAMPLE_RATE];

    ecall_psap_generate (psap, samples, ECALL_SAMPLE_RATE);
    ecall_psap_free (psap);
  }
  free (text);
  return 0;
}
