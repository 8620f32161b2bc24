/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "coding/padding.h"

#include "util.h"

#include <math.h>

/* No one bit can speak more strongly against padding: soft values can be
 * overconfident. In nats. */
#define MAX_OBJECTION 5.0f
#define MAX_PRIOR 24.0f

/* log (2 P(0)), as straight lines through 0 and log (2). */
static float
evidence_for_zero (float soft)
{
  if (soft >= 0)
    return ECALL_MIN (ECALL_MIN (0.4f * soft, 0.3f + 0.12f * soft), 0.69f);
  return ECALL_MAX (ECALL_MIN (0.6f * soft, soft + 0.55f), -MAX_OBJECTION);
}

static int
sign_of_zero (const EcallTables *tables, unsigned bit)
{
  return tables->scrambler[bit] ? -1 : 1;
}

int
ecall_padding_guess (EcallTurboDecoder *decoder, const EcallTables *tables)
{
  /* How well each length explains the bits, first as a logarithm. */
  float likelihood[ECALL_MSD_BYTES + 1], evidence = 0, total = 0, shorter = 0;
  int best = ECALL_MSD_BYTES;

  likelihood[ECALL_MSD_BYTES] = 0;
  for (unsigned bit = ECALL_MSD_BITS; bit-- > 0;) {
    int soft =
        decoder->channel[ecall_turbo_slot (bit)] * sign_of_zero (tables, bit);

    evidence += evidence_for_zero ((float) soft / ECALL_NAT);
    likelihood[bit / 8] = evidence;
    if (bit % 8 == 0 && evidence > likelihood[best])
      best = (int) bit / 8;
  }

  const float peak = likelihood[best];

  for (int length = 0; length <= ECALL_MSD_BYTES; length++) {
    likelihood[length] =
        expf (ECALL_MAX (likelihood[length] - peak, -MAX_PRIOR));
    total += likelihood[length];
  }
  for (unsigned byte = 0; byte < ECALL_MSD_BYTES; byte++) {
    shorter += likelihood[byte];

    float longer = ECALL_MAX (total - shorter, 1e-6f * total);
    int prior = (int) (ECALL_NAT * logf (1 + 2 * shorter / longer));

    for (unsigned bit = 8 * byte; bit < 8 * byte + 8; bit++) {
      int16_t *soft = &decoder->channel[ecall_turbo_slot (bit)];

      *soft = (int16_t) (*soft + prior * sign_of_zero (tables, bit));
    }
  }
  return ECALL_MSD_BYTES - best;
}
