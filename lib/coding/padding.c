/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "coding/padding.h"

#include "coding/gather-scatter.h"
#include "kernels/kernels.h"
#include "util.h"

#include <math.h>

/* Evidence is a log-likelihood ratio in units of 1 / EVIDENCE_NAT. One bit's
 * evidence against padding is limited, because soft values can be
 * overconfident. */
#define EVIDENCE_NAT 256
#define MAX_EVIDENCE_AGAINST (5 * EVIDENCE_NAT)
#define MAX_PRIOR (24 * EVIDENCE_NAT)

static inline int16_t
at_most (int16_t value, int bound)
{
  return (int16_t) ECALL_MIN (value, (int16_t) bound);
}

/* Approximates log (2 P(0)) by straight lines. The result is 0 for an unknown
 * bit, and log (2) for a certain zero. */
static inline int16_t
evidence_for_zero (int16_t soft)
{
  soft = at_most ((int16_t) ECALL_MAX (soft, -8 * ECALL_NAT), 8 * ECALL_NAT);

  const int16_t pro = at_most (at_most (177, 77 + 4 * soft), 13 * soft);

  return (int16_t) ECALL_MAX (
      at_most (at_most (pro, 19 * soft), 141 + 32 * soft),
      -MAX_EVIDENCE_AGAINST);
}

static inline int16_t
signed_as_zero (int16_t soft, uint8_t scrambler_bit)
{
  return (int16_t) (soft - 2 * soft * scrambler_bit);
}

/* Fills @support with the log-likelihood of each MSD length, in bytes, and
 * returns the likeliest length. */
static int
score_lengths (const int16_t soft[ECALL_MSD_BITS], const uint8_t *scrambler,
    int32_t support[ECALL_MSD_BYTES + 1])
{
  int16_t evidence[ECALL_MSD_BITS];
  int32_t sum = 0, most = 0;
  int best = ECALL_MSD_BYTES;

  for (int bit = 0; bit < ECALL_MSD_BITS; bit++)
    evidence[bit] =
        evidence_for_zero (signed_as_zero (soft[bit], scrambler[bit]));
  support[ECALL_MSD_BYTES] = 0;
  for (int byte = ECALL_MSD_BYTES - 1; byte >= 0; byte--) {
    UNROLLED
    for (int bit = 0; bit < 8; bit++)
      sum += evidence[8 * byte + bit];
    support[byte] = sum;
    best = sum > most ? byte : best;
    most = ECALL_MAX (most, sum);
  }
  return best;
}

int
ecall_padding_guess (int16_t *channel, const uint16_t slots[ECALL_MSD_BITS],
    const EcallTables *tables)
{
  float likelihood[ECALL_MSD_BYTES + 1], total = 0, shorter = 0;
  int32_t support[ECALL_MSD_BYTES + 1];
  int16_t soft[ECALL_MSD_BITS];

  ecall_gather (channel, slots, ECALL_MSD_BITS, soft);

  const int best = score_lengths (soft, tables->scrambler, support);

  for (int length = 0; length <= ECALL_MSD_BYTES; length++) {
    const int32_t lead = support[best] - support[length];

    likelihood[length] =
        lead < MAX_PRIOR ? expf ((float) -lead / EVIDENCE_NAT) : 0;
    total += likelihood[length];
  }
  for (int byte = 0, prior = 0; byte < ECALL_MSD_BYTES; byte++) {
    shorter += likelihood[byte];
    if (likelihood[byte] > 0)
      prior = (int) (ECALL_NAT *
          logf (1 + 2 * shorter / ECALL_MAX (total - shorter, 1e-6f * total)));
    for (int bit = 8 * byte; bit < 8 * byte + 8; bit++)
      soft[bit] = signed_as_zero ((int16_t) prior, tables->scrambler[bit]);
  }
  ecall_scatter_add (soft, slots, ECALL_MSD_BITS, channel);
  return ECALL_MSD_BYTES - best;
}
