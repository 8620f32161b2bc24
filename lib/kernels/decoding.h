/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The turbo decoder's kernels; see algorithms.h.
 *
 * The encoder's two polynomials mirror each other. So going backward through
 * the trellis is going forward with each state's bits reversed, and with a
 * branch's two bits swapped. One loop thus runs both ways, side by side. */
#include <string.h>

#define STATES ECALL_TRELLIS_STATES
/* The metric of state 0. Three steps lead from any state to any other, so that
 * no other, with a branch added, falls below 0. */
#define ORIGIN (8 * ECALL_SOFT_LIMIT + 100)

static void
add (const int16_t *a, const int16_t *b, int n_values, int16_t *sums)
{
  INDEPENDENT
  for (int i = 0; i < n_values; i += LANES)
    vec_store (sums + i, vec_add (vec_load (a + i), vec_load (b + i)));
}

/* log (exp (a) + exp (b)), with the correction term as a straight line: 5 less
 * a quarter of the distance. Neither may be negative. */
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

/* A branch scores the soft value of each of its two bits that is 0. */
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

/* @bits and @parities are as the early lanes see them. */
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

/* The paths through the four branches of a step that have @label. */
static ALWAYS_INLINE Vec
sum_paths (
    const Vec behind[STATES], EcallStateMetrics ahead, unsigned label, int lane)
{
  const unsigned bit = label / 2;
  Vec paths[4];

  UNROLLED
  for (unsigned i = 0; i < 4; i++) {
    /* The middle bit of a state turns the parity. */
    const unsigned outer = (i & 2) << 1 | (i & 1);
    const unsigned state = label_of (outer, bit) == label ? outer : outer | 2;

    paths[i] = vec_add (behind[state],
        load_state (ahead, reversed (ecall_trellis_next (state, bit)), lane));
  }
  return vec_log_add (
      vec_log_add (paths[0], paths[1]), vec_log_add (paths[2], paths[3]));
}

/* What the rest of the trellis says of one step's two bits. */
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
  /* Stores cannot alias a copy, so its pointers stay in registers. */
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

  /* In a window's middle, each direction goes on in the other's lane. */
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

/* Falls from ECALL_BIT_ERROR_UNIT / 2 for an open bit to 0 at 6 nats, as the
 * chance of an error does. */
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
