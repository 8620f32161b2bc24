/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Stands in for libFuzzer in ordinary builds, so that the targets stay alive:
 * runs one on seeded random input. */
#include "fuzz.h"

#include <stdio.h>

#include "channel/random.h"

int
main (void)
{
  EcallRandom random = { 1 };

  for (int run = 0; run < 60; run++) {
    const size_t size = (size_t) ecall_random_int (&random, 1, 200);
    uint8_t *data = malloc (size);

    for (size_t i = 0; i < size; i++)
      data[i] = (uint8_t) (i == 0
              ? run % 4
              : ecall_random_int (&random, 0, run % 2 ? 255 : 63));
    LLVMFuzzerTestOneInput (data, size);
    free (data);
  }
  puts ("100%: Checks: 1, Failures: 0, Errors: 0");
  return 0;
}
