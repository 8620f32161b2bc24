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

static bool
toss (EcallRandom *random)
{
  return ecall_random_chance (random, 0.5);
}

const EcallProfile *
make_random_profile (EcallProfileStore *store, int max_shift, uint32_t seed)
{
  EcallConventions *conventions = &store->conventions;
  EcallPulse *pulses[] = { &conventions->fast, &conventions->robust,
    &conventions->feedback };
  EcallRandom random = { ~(uint64_t) seed };
  uint16_t order[ECALL_N_PARTS] = { 0, 1, 2, 3 };

  ecall_profile_store_init (store);
  make_random_tables (&store->tables, seed);
  conventions->crc_polynomial = 1u << ECALL_CRC_BITS |
      ecall_random_next (&random) >> (32 - ECALL_CRC_BITS) | 1;
  conventions->byte_lsb_first = toss (&random);
  conventions->symbol_lsb_first = toss (&random);
  conventions->interleaver_inverse = toss (&random);
  conventions->polynomials_swapped = toss (&random);
  shuffle (&random, order, ECALL_N_PARTS);
  for (int i = 0; i < ECALL_N_PARTS; i++)
    conventions->buffer_order[i] = (uint8_t) order[i];
  for (int i = 0; i < 3; i++)
    ecall_pulse_move (
        pulses[i], ecall_random_int (&random, -max_shift, max_shift));
  if (toss (&random)) {
    conventions->preamble_high = ECALL_UPLINK_SYNC_PULSE;
    conventions->preamble_low = -ECALL_UPLINK_SYNC_PULSE;
    conventions->preamble_rest = 0;
  }
  conventions->hlack_zeros =
      ecall_random_int (&random, 0, ECALL_HLACK_SPARE_SAMPLES);
  if (toss (&random))
    conventions->hlack_gap = ecall_random_int (
        &random, 0, ECALL_HLACK_SPARE_SAMPLES - conventions->hlack_zeros);
  conventions->hlack_negated = toss (&random);
  conventions->hlack_lower_first = toss (&random);
  return &store->profile;
}
