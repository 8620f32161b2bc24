/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "support/random-tables.h"

#include "channel/random.h"

#define N_PARITY (ECALL_CODED_BITS - ECALL_BLOCK_BITS)

static void
shuffle (EcallRandom *random, uint16_t *values, int n_values)
{
  for (int i = n_values - 1; i > 0; i--) {
    const int other = ecall_random_int (random, 0, i);
    const uint16_t kept = values[i];

    values[i] = values[other];
    values[other] = kept;
  }
}

void
make_random_tables (EcallTables *tables, uint32_t seed)
{
  EcallRandom random = { seed };
  uint16_t parity[N_PARITY];
  int n_used = 0;

  for (int i = 0; i < ECALL_BLOCK_BITS; i++) {
    tables->scrambler[i] = ecall_random_next (&random) & 1;
    tables->interleaver[i] = (uint16_t) i;
  }
  shuffle (&random, tables->interleaver, ECALL_BLOCK_BITS);
  for (int i = 0; i < N_PARITY; i++)
    parity[i] = (uint16_t) (ECALL_BLOCK_BITS + i);
  shuffle (&random, parity, N_PARITY);
  for (int version = 0; version < ECALL_REDUNDANCY_VERSIONS; version++) {
    for (int i = 0; i < ECALL_VERSION_BITS; i++)
      tables->versions[version][i] = version % 2 == 0 && i < ECALL_BLOCK_BITS
          ? (uint16_t) i
          : parity[n_used++ % N_PARITY];
    shuffle (&random, tables->versions[version], ECALL_VERSION_BITS);
  }
}
