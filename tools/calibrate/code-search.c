/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "calibrate/code-search.h"

#include <math.h>

/* Soft bits are limited to this many nats, so that one wrong bit costs
 * little. */
#define MAX_SOFT 6
#define N_PULSE_PLACES (ECALL_SYMBOL_VALUES / 2)
/* A parity can start at six places in the coded buffer: after none, one or both
 * of the tails, and before or after the other parity. */
#define N_STARTS 6
#define PARITY_BITS (ECALL_BLOCK_BITS + ECALL_TAIL_BITS)

typedef enum {
  ENCODER_FIRST,
  ENCODER_SECOND,
  ENCODER_SECOND_INVERSE,
  N_ENCODERS
} Encoder;

/* The indices are whether the polynomials are swapped, the encoder, and the
 * start of its parity. */
typedef gdouble EvidenceTable[2][N_ENCODERS][N_STARTS];

/* Returns the log of how much likelier @input and @parity are as the encoder's
 * output than as random bits, by the forward algorithm. Both arrays hold the
 * probability that each bit is 1. */
static gdouble
log_likelihood_ratio (
    const gfloat *input, const gfloat *parity, gboolean swapped)
{
  gfloat probabilities[ECALL_TRELLIS_STATES] = { 1 };
  gdouble likelihood = 1, logarithm = 0;

  for (guint step = 0; step < ECALL_BLOCK_BITS; step++) {
    const gfloat on_bit = swapped ? parity[step] : input[step],
                 on_parity = swapped ? input[step] : parity[step];
    const gfloat branches[2][2] = { { (1 - on_bit) * (1 - on_parity),
                                        (1 - on_bit) * on_parity },
      { on_bit * (1 - on_parity), on_bit * on_parity } };
    gfloat next[ECALL_TRELLIS_STATES] = { 0 }, total = 0;

    for (guint edge = 0; edge < 2 * ECALL_TRELLIS_STATES; edge++) {
      const guint state = edge / 2, bit = edge % 2;
      const gfloat probability = probabilities[state] *
          branches[bit][ecall_trellis_parity (state, bit)];

      next[ecall_trellis_next (state, bit)] += probability;
      total += probability;
    }
    for (guint state = 0; state < ECALL_TRELLIS_STATES; state++)
      probabilities[state] = next[state] / total;
    likelihood *= 2 * total;
    if (step % 32 == 31) {
      logarithm += log (likelihood);
      likelihood = 1;
    }
  }
  return logarithm + log (likelihood);
}

static void
add_evidence (const Transfer *transfer, const EcallProfile *profile,
    EvidenceTable evidence)
{
  const guint16 *interleaver = profile->tables->interleaver;
  gint soft[ECALL_CODED_BITS];
  gfloat ones[ECALL_CODED_BITS], inputs[N_ENCODERS][ECALL_BLOCK_BITS];

  transfer_soft_bits (transfer, profile, soft);
  for (guint i = 0; i < ECALL_CODED_BITS; i++)
    ones[i] = 1 /
        (1 + expf (CLAMP ((gfloat) soft[i] / ECALL_NAT, -MAX_SOFT, MAX_SOFT)));
  for (guint i = 0; i < ECALL_BLOCK_BITS; i++) {
    inputs[ENCODER_FIRST][i] = ones[i];
    inputs[ENCODER_SECOND][i] = ones[interleaver[i]];
    inputs[ENCODER_SECOND_INVERSE][interleaver[i]] = ones[i];
  }
  for (gint swapped = 0; swapped < 2; swapped++) {
    for (Encoder encoder = 0; encoder < N_ENCODERS; encoder++) {
      for (guint start = 0; start < N_STARTS; start++)
        evidence[swapped][encoder][start] +=
            fmax (log_likelihood_ratio (inputs[encoder],
                      &ones[ECALL_BLOCK_BITS + start / 3 * PARITY_BITS +
                          start % 3 * ECALL_TAIL_BITS],
                      swapped),
                0);
    }
  }
}

static guint
start_of (const guint8 order[ECALL_N_PARTS], EcallPart parity)
{
  guint start = 0;

  for (; *order != parity; order++)
    start += *order == ECALL_PART_TAIL1 || *order == ECALL_PART_TAIL2 ? 1 : 3;
  return start;
}

static void
consider (const EcallConventions *conventions, EvidenceTable evidence,
    CodeCandidate *best)
{
  const guint8 *order = conventions->buffer_order;
  const CodeCandidate candidate = { *conventions,
    { evidence[conventions->polynomials_swapped][ENCODER_FIRST]
              [start_of (order, ECALL_PART_PARITY1)],
        evidence[conventions->polynomials_swapped]
                [conventions->interleaver_inverse ? ENCODER_SECOND_INVERSE
                                                  : ENCODER_SECOND]
                [start_of (order, ECALL_PART_PARITY2)] } };

  if (code_evidence (&candidate) > code_evidence (best))
    *best = candidate;
}

/* Reads @number, from 0 to 255, as four parts in base 4. Returns whether they
 * are a permutation, which is true for 24 of the numbers. */
static gboolean
make_order (guint number, guint8 order[ECALL_N_PARTS])
{
  guint present = 0;

  for (guint i = ECALL_N_PARTS; i-- > 0; number /= ECALL_N_PARTS) {
    order[i] = (guint8) (number % ECALL_N_PARTS);
    present |= 1u << order[i];
  }
  return present == (1u << ECALL_N_PARTS) - 1;
}

static void
consider_codes (
    EcallConventions conventions, EvidenceTable evidence, CodeCandidate *best)
{
  for (guint number = 0; number < 4 * 256; number++) {
    conventions.polynomials_swapped = number >> 8 & 1;
    conventions.interleaver_inverse = number >> 9 & 1;
    if (make_order (number % 256, conventions.buffer_order))
      consider (&conventions, evidence, best);
  }
}

CodeCandidate
code_search (
    const GPtrArray *transfers, const EcallProfile *start, gboolean whole_code)
{
  CodeCandidate best = { *start->conventions, { 0, 0 } };

  for (gint i = 0;
       transfers->len > 0 && i < N_PULSE_PLACES * (whole_code ? 2 : 1); i++) {
    EcallConventions conventions = *start->conventions;
    EcallPulse *pulse = ecall_uplink_pulse_mutable (
        &conventions, ((const Transfer *) transfers->pdata[0])->modulation);
    const EcallProfile profile = { start->tables, &conventions };
    EvidenceTable evidence = { { { 0 } } };

    ecall_pulse_move (pulse, i % N_PULSE_PLACES * ecall_pulse_spacing (pulse));
    conventions.symbol_lsb_first ^= i >= N_PULSE_PLACES;
    for (guint k = 0; k < transfers->len; k++)
      add_evidence (transfers->pdata[k], &profile, evidence);
    /* The starting conventions come first, so that they win any tie. */
    consider (&conventions, evidence, &best);
    if (whole_code)
      consider_codes (conventions, evidence, &best);
  }
  return best;
}
