/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The kernels, written once. The file that includes this one defines Vec, a
 * vector of LANES int16_t with saturating arithmetic, Sum, a vector of int32_t
 * partial sums, and their operations. */
#include "kernels/kernels.h"

#define UNROLLED _Pragma ("GCC unroll 69")

static inline Vec
vec_magnitude (Vec value)
{
  return vec_max (value, vec_sub (vec_splat (0), value));
}

static inline int16_t
largest_lane (Vec value)
{
  int16_t lanes[LANES], largest = INT16_MIN;

  vec_store (lanes, value);
  for (int i = 0; i < LANES; i++)
    largest = (int16_t) (lanes[i] > largest ? lanes[i] : largest);
  return largest;
}

static void
correlate (const int16_t *last_pulse, int16_t *fragment, int16_t *preamble,
    int16_t peaks[2])
{
  Vec fragment_peak = vec_splat (0), preamble_peak = vec_splat (0);

  for (int i = 0; i < ECALL_BLOCK_SAMPLES; i += LANES) {
    Vec sum = vec_splat (0);

    UNROLLED
    for (int back = 0; back < ECALL_PREAMBLE_PULSES; back++) {
      Vec pulse = vec_load (&last_pulse[i - back * ECALL_PREAMBLE_SPACING]);

      if (ECALL_PREAMBLE_SIGNS[ECALL_PREAMBLE_PULSES - 1 - back] == '+')
        sum = vec_add (sum, pulse);
      else
        sum = vec_sub (sum, pulse);
      if (back == ECALL_FRAGMENT_PULSES - 1) {
        vec_store (fragment + i, sum);
        fragment_peak = vec_max (fragment_peak, vec_magnitude (sum));
      }
    }
    vec_store (preamble + i, sum);
    preamble_peak = vec_max (preamble_peak, vec_magnitude (sum));
  }
  peaks[0] = largest_lane (fragment_peak);
  peaks[1] = largest_lane (preamble_peak);
}

static inline Vec
vec_limit (Vec value)
{
  return vec_max (vec_min (value, vec_splat (ECALL_SOFT_LIMIT)),
      vec_splat (-ECALL_SOFT_LIMIT));
}

/* log (exp (a) + exp (b)), with the correction term as a straight line. */
static inline Vec
vec_log_add (Vec a, Vec b)
{
  Vec high = vec_max (a, b);
  Vec closeness =
      vec_sub (vec_splat (3 * ECALL_NAT - 1), vec_sub (high, vec_min (a, b)));

  return vec_add (high, vec_quarter (vec_max (closeness, vec_splat (0))));
}

/* A branch scores the soft value of each of its two bits that is 0. */
static inline Vec
add_branch (Vec metric, const Vec branch[3], unsigned state, unsigned bit)
{
  unsigned label = 2 * bit + ecall_trellis_parity (state, bit);

  if (label == 3)
    return metric;
  return vec_add (metric, branch[label]);
}

static inline void
load_branches (const EcallTrellisPass *pass, int at, Vec branch[3])
{
  branch[1] = vec_load (pass->systematic + at);
  branch[2] = vec_load (pass->parity + at);
  branch[0] = vec_add (branch[1], branch[2]);
}

static inline void
normalize (
    Vec metric[ECALL_TRELLIS_STATES], const Vec next[ECALL_TRELLIS_STATES])
{
  UNROLLED
  for (unsigned state = 0; state < ECALL_TRELLIS_STATES; state++)
    metric[state] = vec_sub (next[state], next[0]);
}

static inline void
load_states (
    Vec metric[ECALL_TRELLIS_STATES], EcallStateMetrics *from, int window)
{
  UNROLLED
  for (unsigned state = 0; state < ECALL_TRELLIS_STATES; state++)
    metric[state] = vec_load (&(*from)[state][window]);
}

static inline void
store_states (
    EcallStateMetrics *to, int window, const Vec metric[ECALL_TRELLIS_STATES])
{
  UNROLLED
  for (unsigned state = 0; state < ECALL_TRELLIS_STATES; state++)
    vec_store (&(*to)[state][window], metric[state]);
}

static void
run_backward (const EcallTrellisPass *pass, int window)
{
  Vec metric[ECALL_TRELLIS_STATES], next[ECALL_TRELLIS_STATES], branch[3];

  load_states (metric, pass->backward, window);
  for (int step = ECALL_WINDOW_STEPS - 1; step >= 0; step--) {
    store_states (&pass->scratch[step], window, metric);
    load_branches (pass, step * ECALL_WINDOWS + window, branch);
    UNROLLED
    for (unsigned state = 0; state < ECALL_TRELLIS_STATES; state++)
      next[state] = vec_log_add (
          add_branch (metric[ecall_trellis_next (state, 0)], branch, state, 0),
          add_branch (metric[ecall_trellis_next (state, 1)], branch, state, 1));
    normalize (metric, next);
  }
  store_states (pass->backward, window, metric);
}

/* What the rest of the trellis says of one step's two bits. */
static inline void
store_extrinsics (const EcallTrellisPass *pass, int step, int window,
    const Vec forward[ECALL_TRELLIS_STATES], const Vec branch[3])
{
  const int at = step * ECALL_WINDOWS + window;
  Vec by_label[4];
  unsigned labels_seen = 0;

  UNROLLED
  for (unsigned edge = 0; edge < 2 * ECALL_TRELLIS_STATES; edge++) {
    unsigned state = edge / 2, bit = edge % 2;
    unsigned label = 2 * bit + ecall_trellis_parity (state, bit);
    unsigned next = ecall_trellis_next (state, bit);
    Vec path =
        vec_add (forward[state], vec_load (&pass->scratch[step][next][window]));

    if ((labels_seen >> label) & 1)
      path = vec_log_add (by_label[label], path);
    by_label[label] = path;
    labels_seen |= 1u << label;
  }
  vec_store (pass->systematic_extrinsic + at,
      vec_limit (
          vec_sub (vec_log_add (vec_add (by_label[0], branch[2]), by_label[1]),
              vec_log_add (vec_add (by_label[2], branch[2]), by_label[3]))));
  vec_store (pass->parity_extrinsic + at,
      vec_limit (
          vec_sub (vec_log_add (vec_add (by_label[0], branch[1]), by_label[2]),
              vec_log_add (vec_add (by_label[1], branch[1]), by_label[3]))));
}

static void
run_forward (const EcallTrellisPass *pass, int window)
{
  Vec metric[ECALL_TRELLIS_STATES], next[ECALL_TRELLIS_STATES], branch[3];

  load_states (metric, pass->forward, window);
  for (int step = 0; step < ECALL_WINDOW_STEPS; step++) {
    load_branches (pass, step * ECALL_WINDOWS + window, branch);
    store_extrinsics (pass, step, window, metric, branch);
    UNROLLED
    for (unsigned state = 0; state < ECALL_TRELLIS_STATES; state++) {
      unsigned from = state % 4 * 2;
      unsigned bit = ecall_trellis_next (from, 0) != state;
      unsigned other_bit = ecall_trellis_next (from + 1, 0) != state;

      next[state] = vec_log_add (add_branch (metric[from], branch, from, bit),
          add_branch (metric[from + 1], branch, from + 1, other_bit));
    }
    normalize (metric, next);
  }
  store_states (pass->forward, window, metric);
}

static void
trellis_pass (const EcallTrellisPass *shared)
{
  /* Stores cannot alias a copy, so its pointers stay in registers. */
  const EcallTrellisPass pass = *shared;

  for (int window = 0; window < ECALL_WINDOWS; window += LANES) {
    run_backward (&pass, window);
    run_forward (&pass, window);
  }
}

static void
demap (const int8_t *metrics, EcallSymbolBits bits, int n_symbols)
{
  for (int i = 0; i < n_symbols; i += LANES) {
    Vec prior[ECALL_SYMBOL_BITS], joint[ECALL_SYMBOL_VALUES];

    UNROLLED
    for (int bit = 0; bit < ECALL_SYMBOL_BITS; bit++)
      prior[bit] = vec_load (&bits[bit][i]);
    UNROLLED
    for (int value = 0; value < ECALL_SYMBOL_VALUES; value++) {
      joint[value] = vec_load_bytes (&metrics[value * ECALL_SYMBOL_SLOTS + i]);
      UNROLLED
      for (int bit = 0; bit < ECALL_SYMBOL_BITS; bit++) {
        if (!((value >> ECALL_SYMBOL_SHIFT (bit)) & 1))
          joint[value] = vec_add (joint[value], prior[bit]);
      }
    }
    UNROLLED
    for (int bit = 0; bit < ECALL_SYMBOL_BITS; bit++) {
      const int mask = 1 << ECALL_SYMBOL_SHIFT (bit);
      Vec zero = joint[0], one = joint[mask];

      UNROLLED
      for (int value = 1; value < ECALL_SYMBOL_VALUES; value++) {
        if (!(value & mask)) {
          zero = vec_log_add (zero, joint[value]);
          one = vec_log_add (one, joint[value | mask]);
        }
      }
      vec_store (&bits[bit][i], vec_sub (vec_sub (zero, one), prior[bit]));
    }
  }
}

static void
multiply (const int8_t *weights, const int16_t *inputs, int n_inputs,
    int n_rows, int32_t *sums)
{
  for (int row = 0; row < n_rows; row += 4) {
    Sum sum[4] = { sum_zero (), sum_zero (), sum_zero (), sum_zero () };

    for (int i = 0; i < n_inputs; i += LANES) {
      Vec input = vec_load (inputs + i);

      UNROLLED
      for (int k = 0; k < 4; k++)
        sum[k] = sum_products (
            sum[k], input, vec_load_bytes (&weights[(row + k) * n_inputs + i]));
    }
    sum_store_four (sums + row, sum);
  }
}

#define KERNELS(name) \
  { \
    correlate, trellis_pass, demap, multiply, name \
  }
