/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "itpp-turbo.h"

extern "C" {
#include "bench.h"
}

#include <itpp/comm/turbo.h>

static itpp::Turbo_Codec *
make_codec (const EcallTables *tables, int n_iterations)
{
  static itpp::Turbo_Codec codec;
  /* The generator polynomials are 13 and 15 in octal. */
  const itpp::ivec generators ("11 13");
  itpp::ivec interleaver (ECALL_BLOCK_BITS);

  for (int i = 0; i < ECALL_BLOCK_BITS; i++)
    interleaver (i) = tables->interleaver[i];
  codec.set_parameters (
      generators, generators, 4, interleaver, n_iterations, "LOGMAX");
  codec.set_scaling_factor (1);
  return &codec;
}

double
itpp_turbo_decode (const EcallTables *tables, int n_iterations,
    const double soft[ECALL_CODED_BITS], uint8_t block[ECALL_BLOCK_BITS])
{
  static itpp::Turbo_Codec *codec = make_codec (tables, n_iterations);
  itpp::vec received (ECALL_CODED_BITS);
  itpp::bvec decoded;
  int next = 0;

  for (int i = 0; i < ECALL_BLOCK_BITS; i++) {
    for (int part : { 0, ECALL_CODED_PARITY1, ECALL_CODED_PARITY2 })
      received (next++) = soft[part + i];
  }
  for (int i = 0; i < 2 * ECALL_TAIL_BITS; i++) {
    const bool first = i < ECALL_TAIL_BITS;

    received (next++) = soft[(first ? ECALL_CODED_TAIL1 : ECALL_CODED_TAIL2) +
        i % ECALL_TAIL_BITS];
    received (next++) =
        soft[(first ? ECALL_CODED_PARITY1 : ECALL_CODED_PARITY2) +
            ECALL_BLOCK_BITS + i % ECALL_TAIL_BITS];
  }

  const double start = bench_seconds ();

  codec->decode (received, decoded);

  const double seconds = bench_seconds () - start;

  for (int i = 0; i < ECALL_BLOCK_BITS; i++)
    block[i] = decoded (i) == 1;
  return seconds;
}
