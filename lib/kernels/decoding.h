/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The turbo decoder's kernels, which algorithms.h includes.
 *
 * The encoder's two polynomials mirror each other. The backward recursion
 * through the trellis therefore equals the forward one, with each state's bits
 * reversed and each branch's two bits swapped. One loop thus runs both
 * recursions side by side, in different lanes. */
#include <string.h>

#define STATES ECALL_TRELLIS_STATES
/* Metrics are normalized so that state 0 has this value. Any state can be
 * reached from any other in three steps, so no metric falls below 0, even with
 * a branch added. */
#define ORIGIN (8 * ECALL_SOFT_LIMIT + 100)

static void
add (const int16_t *a, const int16_t *b, int n_values, int16_t *sums)
{
  INDEPENDENT
  for (int i = 0; i < n_values; i += LANES)
    vec_store (sums + i, vec_add (vec_load (a + i), vec_load (b + i)));
}

/* Approximates log (exp (a) + exp (b)). The correction to the maximum is a
 * straight line: 5 minus a quarter of the difference, and at least 0. Neither
 * argument may be negative. */
static ALWAYS_INLINE Vec
vec_log_add (Vec a, Vec b)
{
  const Vec high = vec_max (a, b);

  return vec_max (
      high, vec_add (vec_mean (high, vec_mean (a, b)), vec_splat (5)));
}

static ALWAYS_INLINE unsigned
reversed (unsigned state)
{
  return (state & 1) << 2 | (state & 2) | state >> 2;
}

static ALWAYS_INLINE unsigned
label_of (unsigned state, unsigned bit)
{
  return 2 * bit + ecall_trellis_parity (state, bit);
}

/* A branch's metric is the sum of the soft values of those of its two bits that
 * are 0. @label holds the two bits. */
static ALWAYS_INLINE Vec
add_branch (Vec metric, const Vec branch[3], unsigned label)
{
  if (label == 3)
    return metric;
  return vec_add (metric, branch[label]);
}

static ALWAYS_INLINE void
swap_in_late_lanes (int lane, Vec *a, Vec *b)
{
  static const int16_t late[ECALL_TRELLIS_LANES] = { 0, 0, 0, 0, 0, 0, 0, 0, 0,
    0, 0, 0, 0, 0, 0, 0, -1, -1, -1, -1, -1, -1, -1, -1, -1, -1, -1, -1, -1, -1,
    -1, -1 };
  const Vec change = vec_and (vec_sub (*b, *a), vec_load (late + lane));

  *a = vec_add (*a, change);
  *b = vec_sub (*b, change);
}

/* Loads the branch metrics of one step. @bits and @parities have those roles in
 * the lanes of the windows' early halves, and are swapped in the late
 * halves. */
static ALWAYS_INLINE void
load_branches (
    const int16_t *bits, const int16_t *parities, int lane, Vec branch[3])
{
  branch[1] = vec_limit (vec_load (bits + lane));
  branch[2] = vec_limit (vec_load (parities + lane));
  branch[0] = vec_add (branch[1], branch[2]);
  swap_in_late_lanes (lane, &branch[1], &branch[2]);
}

static ALWAYS_INLINE Vec
next_metric (const Vec metric[STATES], const Vec branch[3], unsigned state)
{
  const unsigned from = state % 4 * 2;

  return vec_log_add (
      add_branch (metric[from], branch,
          label_of (from, ecall_trellis_next (from, 0) != state)),
      add_branch (metric[from + 1], branch,
          label_of (from + 1, ecall_trellis_next (from + 1, 0) != state)));
}

static ALWAYS_INLINE void
advance (const Vec metric[STATES], const Vec branch[3], EcallStateMetrics next,
    int lane)
{
  const Vec growth =
      vec_sub (next_metric (metric, branch, 0), vec_splat (ORIGIN));

  UNROLLED
  for (unsigned state = 1; state < STATES; state++)
    vec_store (&next[state][lane],
        vec_sub (next_metric (metric, branch, state), growth));
}

static ALWAYS_INLINE Vec
load_state (EcallStateMetrics from, unsigned state, int lane)
{
  if (state == 0)
    return vec_splat (ORIGIN);
  return vec_load (&from[state][lane]);
}

static ALWAYS_INLINE void
load_states (Vec metric[STATES], EcallStateMetrics from, int lane)
{
  UNROLLED
  for (unsigned state = 0; state < STATES; state++)
    metric[state] = load_state (from, state, lane);
}

/* Returns the log-sum over all paths through the four branches of a step that
 * have @label. */
static ALWAYS_INLINE Vec
sum_paths (
    const Vec behind[STATES], EcallStateMetrics ahead, unsigned label, int lane)
{
  const unsigned bit = label / 2;
  Vec paths[4];

  UNROLLED
  for (unsigned i = 0; i < 4; i++) {
    /* Flipping the middle bit of a state flips the parity. */
    const unsigned outer = (i & 2) << 1 | (i & 1);
    const unsigned state = label_of (outer, bit) == label ? outer : outer | 2;

    paths[i] = vec_add (behind[state],
        load_state (ahead, reversed (ecall_trellis_next (state, bit)), lane));
  }
  return vec_log_add (
      vec_log_add (paths[0], paths[1]), vec_log_add (paths[2], paths[3]));
}

/* Stores the extrinsic information for the two bits of one step. */
static ALWAYS_INLINE void
store_extrinsics (const Vec by_label[4], const Vec branch[3], int16_t *bits,
    int16_t *parities, int lane)
{
  Vec bit =
      vec_sub (vec_log_add (vec_add (by_label[0], branch[2]), by_label[1]),
          vec_log_add (vec_add (by_label[2], branch[2]), by_label[3]));
  Vec parity =
      vec_sub (vec_log_add (vec_add (by_label[0], branch[1]), by_label[2]),
          vec_log_add (vec_add (by_label[1], branch[1]), by_label[3]));

  swap_in_late_lanes (lane, &bit, &parity);
  vec_store (bits + lane, vec_limit (bit));
  vec_store (parities + lane, vec_limit (parity));
}

static ALWAYS_INLINE void
shift_states (EcallStateMetrics from, int16_t shift, EcallStateMetrics to)
{
  for (unsigned state = 1; state < STATES; state++) {
    INDEPENDENT
    for (int lane = 0; lane < ECALL_TRELLIS_LANES; lane += LANES)
      vec_store (&to[state][lane],
          vec_add (vec_load (&from[state][lane]), vec_splat (shift)));
  }
}

static void
trellis_pass (const EcallTrellisPass *shared)
{
  /* Stores cannot alias a local copy, so the compiler keeps its pointers in
   * registers. */
  const EcallTrellisPass pass = *shared;
  _Alignas(64) EcallStateMetrics inward[ECALL_TRELLIS_ROWS + 1], outward;

  shift_states (*pass.edges, ORIGIN, inward[0]);
  for (int row = 0; row < ECALL_TRELLIS_ROWS; row++) {
    const int at = row * ECALL_TRELLIS_LANES;

    INDEPENDENT
    for (int lane = 0; lane < ECALL_TRELLIS_LANES; lane += LANES) {
      Vec metric[STATES], branch[3];

      load_states (metric, inward[row], lane);
      load_branches (pass.systematic + at, pass.parity + at, lane, branch);
      advance (metric, branch, inward[row + 1], lane);
    }
  }

  /* The two recursions meet in the middle of each window, and each continues in
   * the other's lane. */
  for (unsigned state = 1; state < STATES; state++) {
    const int16_t *met = inward[ECALL_TRELLIS_ROWS][state];

    memcpy (outward[state], met + ECALL_WINDOWS, sizeof outward[0] / 2);
    memcpy (outward[state] + ECALL_WINDOWS, met, sizeof outward[0] / 2);
  }
  for (int row = ECALL_TRELLIS_ROWS - 1; row >= 0; row--) {
    const int at = row * ECALL_TRELLIS_LANES;

    INDEPENDENT
    for (int lane = 0; lane < ECALL_TRELLIS_LANES; lane += LANES) {
      Vec metric[STATES], branch[3], by_label[4];

      load_states (metric, outward, lane);
      load_branches (pass.parity + at, pass.systematic + at, lane, branch);
      advance (metric, branch, outward, lane);
      UNROLLED
      for (unsigned label = 0; label < 4; label++)
        by_label[label] = sum_paths (metric, inward[row], label, lane);
      store_extrinsics (by_label, branch, pass.parity_extrinsic + at,
          pass.systematic_extrinsic + at, lane);
    }
  }
  shift_states (outward, -ORIGIN, *pass.edges);
}

/* Approximates the probability that a soft bit is wrong. The result falls from
 * about ECALL_BIT_ERROR_UNIT / 2 for an unknown bit to 0 at 6 nats. */
static ALWAYS_INLINE int16_t
error_probability (int16_t soft)
{
  int16_t magnitude = (int16_t) ECALL_MAX (soft, (int16_t) -soft);
  int16_t steep =
      (int16_t) ECALL_MAX ((int16_t) (2 * ECALL_NAT + 2 - magnitude), 0);
  int16_t shallow =
      (int16_t) ECALL_MAX ((int16_t) (6 * ECALL_NAT - magnitude), 0);

  return (int16_t) (5 * steep + (shallow >> 1));
}

static EcallTurboProgress
join_passes (const int16_t *restrict channel, const int16_t *restrict halfway,
    const int16_t *restrict from_second, int16_t *restrict extrinsic)
{
  int16_t flips[ECALL_TRELLIS_LANES] = { 0 },
          expected_errors[ECALL_TRELLIS_LANES] = { 0 };
  EcallTurboProgress progress = { 0, 0 };

  for (int at = 0; at < ECALL_TRELLIS_STEPS; at += ECALL_TRELLIS_LANES) {
    for (int lane = 0; lane < ECALL_TRELLIS_LANES; lane++) {
      const int i = at + lane;

      extrinsic[i] = (int16_t) (extrinsic[i] + from_second[i]);

      const int16_t posterior = (int16_t) (channel[i] + extrinsic[i]);

      flips[lane] =
          (int16_t) (flips[lane] + ((int16_t) (halfway[i] ^ posterior) < 0));
      expected_errors[lane] =
          (int16_t) (expected_errors[lane] + error_probability (posterior));
    }
  }
  for (int lane = 0; lane < ECALL_TRELLIS_LANES; lane++) {
    progress.flips += flips[lane];
    progress.expected_errors += expected_errors[lane];
  }
  return progress;
}

static void
demap (const int8_t *metrics, EcallSymbolBits bits, EcallSymbolBits demapped,
    int n_symbols)
{
  const int n_slots = (n_symbols + ECALL_TRELLIS_LANES - 1) /
      ECALL_TRELLIS_LANES * ECALL_TRELLIS_LANES;

  INDEPENDENT
  for (int i = 0; i < n_slots; i += LANES) {
    Vec prior[ECALL_SYMBOL_BITS], joint[ECALL_SYMBOL_VALUES];

    UNROLLED
    for (int bit = 0; bit < ECALL_SYMBOL_BITS; bit++)
      prior[bit] = vec_limit (
          vec_sub (vec_load (&bits[bit][i]), vec_load (&demapped[bit][i])));
    UNROLLED
    for (int value = 0; value < ECALL_SYMBOL_VALUES; value++) {
      joint[value] = vec_add (vec_splat (ORIGIN),
          vec_load_bytes (&metrics[value * ECALL_SYMBOL_SLOTS + i]));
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

      const Vec llr = vec_sub (vec_sub (zero, one), prior[bit]);

      vec_store (&bits[bit][i], vec_sub (llr, vec_load (&demapped[bit][i])));
      vec_store (&demapped[bit][i], llr);
    }
  }
}
