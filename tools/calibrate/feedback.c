/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Finds the waveforms of feedback and push messages from recorded ones. */
#include "calibrate/calibration.h"

#include <math.h>

#include "calibrate/detection.h"
#include "calibrate/pulse-estimator.h"

#define MAX_DETECTIONS 2000
/* The receivers tolerate a pulse that is 6 samples off either way, so three
 * tries at this spacing cover a whole symbol. */
#define TRY_STEP_SAMPLES 11
#define N_PLACES (ECALL_HLACK_SPARE_SAMPLES + 1)
/* The ratio of a preamble's positive pulses to its negative ones is 0.48 in the
 * form that we assume, and 1 in the uplink's form. Codecs change the ratio, so
 * a value between the first two limits could be either form. */
#define MAX_UNEVEN_RATIO 0.65
#define MIN_EVEN_RATIO 0.85
#define MAX_EVEN_RATIO 1.2

static const Detection *
detection_at (const GArray *detections, guint index)
{
  return &g_array_index (detections, Detection, index);
}

static GArray *
find_detections (const Calibration *calibration)
{
  const GPtrArray *recordings = calibration->downloads->recordings;
  EcallConventions tried = calibration->store.conventions;
  const EcallProfile profile = { &calibration->store.tables, &tried };
  GArray *best = NULL;

  for (gint shift = 0;
       shift < (tried.words == NULL ? ECALL_FEEDBACK_SYMBOL_SAMPLES : 1);
       shift += TRY_STEP_SAMPLES) {
    g_autoptr (GArray) found = g_array_new (FALSE, FALSE, sizeof (Detection));

    for (guint i = 0; i < recordings->len && found->len < MAX_DETECTIONS; i++)
      detections_add (found, recordings->pdata[i], &profile);
    if (best == NULL || found->len > best->len) {
      g_clear_pointer (&best, g_array_unref);
      best = g_steal_pointer (&found);
    }
    ecall_pulse_move (&tried.feedback, TRY_STEP_SAMPLES);
  }
  return best;
}

static void
find_pulse (Calibration *calibration, const GArray *detections)
{
  PulseEstimator estimator = { ECALL_FEEDBACK_SYMBOL_SAMPLES,
    ECALL_FEEDBACK_SYMBOL_VALUES,
    &calibration->provenance[ECALL_CONVENTION_FEEDBACK_PULSE],
    .zeros = &calibration->provenance[ECALL_CONVENTION_FEEDBACK_ZEROS] };

  for (guint i = 0; i < detections->len; i++) {
    const Detection *detection = detection_at (detections, i);
    guint8 values[ECALL_WORD_SYMBOLS];

    if (detection->type == ECALL_EVENT_HLACK)
      continue;
    for (gint k = 0; k < ECALL_WORD_SYMBOLS; k++)
      values[k] =
          (guint8) ecall_word_symbol (ecall_message_word (detection->type), k);
    pulse_estimator_add (&estimator, detection->recording,
        detection->rest + ECALL_LINK_WORD_OFFSET, values, ECALL_WORD_SYMBOLS,
        FALSE);
  }
  pulse_estimator_apply (&estimator, &calibration->store.conventions.feedback);
}

/* Adds to @fits the correlation of each of a higher-layer ACK's two words at
 * each of its possible offsets. */
static void
correlate_words (const Detection *detection,
    const EcallConventions *conventions, gdouble fits[2][N_PLACES])
{
  const guint words = ecall_hlack_words (conventions, detection->value);

  for (gint which = 0; which < 2; which++) {
    gint16 word[ECALL_WORD_SAMPLES];

    for (gint i = 0; i < ECALL_WORD_SAMPLES; i++)
      word[i] = ecall_word_sample (
          conventions, which == 0 ? words >> 2 : words & 3, i);
    for (gint place = 0; place < N_PLACES; place++)
      fits[which][place] += correlate_differences (
          detection->rest + which * ECALL_WORD_SAMPLES + place, word,
          ECALL_WORD_SAMPLES);
  }
}

static void
find_hlack (Calibration *calibration, const GArray *detections)
{
  EcallConventions *conventions = &calibration->store.conventions;
  Provenance *provenance = calibration->provenance;
  gdouble fits[2][N_PLACES] = { { 0 } }, best = 0;

  for (guint i = 0; i < detections->len; i++) {
    const Detection *detection = detection_at (detections, i);

    if (detection->type != ECALL_EVENT_HLACK)
      continue;
    correlate_words (detection, conventions, fits);
    for (guint which = ECALL_CONVENTION_HLACK_ZEROS;
         which <= ECALL_CONVENTION_HLACK_SIGN; which++)
      provenance_add_recording (&provenance[which], detection->recording);
    provenance[ECALL_CONVENTION_HLACK_ORDER].remark =
        "no recording can show it";
  }
  for (gint first = 0; first < N_PLACES; first++) {
    for (gint second = first; second < N_PLACES; second++) {
      const gdouble fit = fits[0][first] + fits[1][second];

      if (fabs (fit) > best) {
        best = fabs (fit);
        conventions->hlack_zeros = first;
        conventions->hlack_gap = second - first;
        conventions->hlack_negated = fit < 0;
      }
    }
  }
}

static gint
pulse_place (gint pulse)
{
  return ECALL_PREAMBLE_LEAD_SAMPLES + pulse * ECALL_PREAMBLE_SPACING;
}

/* Reads the preamble's three levels from @detection. They are stored in
 * @conventions only if they let us reproduce the message sample for sample,
 * which shows that no codec has changed it. */
static gboolean
read_exact_levels (const Detection *detection, EcallConventions *conventions)
{
  const gint sign = detection->type == ECALL_EVENT_HLACK ? -1 : 1;
  EcallConventions tried = *conventions;
  gint16 rest[ECALL_OBSERVE_SAMPLES];

  tried.preamble_high = (gint16) (sign *
      detection
          ->preamble[pulse_place ((gint) strspn (ECALL_PREAMBLE_SIGNS, "-"))]);
  tried.preamble_low = (gint16) (sign * detection->preamble[pulse_place (0)]);
  tried.preamble_rest =
      (gint16) (sign * detection->preamble[pulse_place (0) + 1]);
  detection_synthesize (detection, &tried, rest);

  gboolean exact = memcmp (rest, detection->rest, sizeof rest) == 0 &&
      tried.preamble_high > tried.preamble_rest &&
      tried.preamble_low < tried.preamble_rest;

  for (gint i = pulse_place (0); exact && i < ECALL_PREAMBLE_SAMPLES; i++)
    exact = detection->preamble[i] ==
        ecall_message_sample (
            &tried, detection->type, 0, ECALL_TONE_SAMPLES + i);
  if (exact)
    *conventions = tried;
  return exact;
}

/* Returns the height of the positive pulses divided by that of the negative
 * ones. A codec removes the constant level between the pulses, but roughly
 * keeps their heights above it. */
static gdouble
ratio_of_pulses (const GArray *detections)
{
  gdouble sums[2] = { 0, 0 }, counts[2] = { 0, 0 };

  for (guint i = 0; i < detections->len; i++) {
    const Detection *detection = detection_at (detections, i);

    for (gint pulse = 0; pulse < ECALL_PREAMBLE_PULSES - 1; pulse++) {
      const gint16 *at = &detection->preamble[pulse_place (pulse)];
      const gboolean high = ECALL_PREAMBLE_SIGNS[pulse] == '+';

      sums[high] += (detection->type == ECALL_EVENT_HLACK ? -1 : 1) *
          (2 * at[0] - at[-2] - at[2]);
      counts[high]++;
    }
  }
  return sums[1] * counts[0] / fmax (-sums[0] * counts[1], 1);
}

static void
choose_preamble_form (Calibration *calibration, const GArray *detections)
{
  EcallConventions *conventions = &calibration->store.conventions;
  Provenance *provenance = &calibration->provenance[ECALL_CONVENTION_PREAMBLE];
  const gdouble ratio = ratio_of_pulses (detections);
  const gboolean even = ratio >= MIN_EVEN_RATIO && ratio <= MAX_EVEN_RATIO;

  if (!even && ratio > MAX_UNEVEN_RATIO) {
    provenance->remark = "a codec hides the levels in the recordings";
    return;
  }
  if (even) {
    conventions->preamble_high = ECALL_UPLINK_SYNC_PULSE;
    conventions->preamble_low = -ECALL_UPLINK_SYNC_PULSE;
    conventions->preamble_rest = 0;
  }
  for (guint i = 0; i < detections->len; i++)
    provenance_add_recording (
        provenance, detection_at (detections, i)->recording);
  provenance->remark = "only as the nearer of two forms";
}

static void
find_preamble (Calibration *calibration, const GArray *detections)
{
  EcallConventions *conventions = &calibration->store.conventions;
  Provenance *provenance = &calibration->provenance[ECALL_CONVENTION_PREAMBLE];

  for (guint i = 0; i < detections->len; i++) {
    if (read_exact_levels (detection_at (detections, i), conventions))
      provenance_add_recording (
          provenance, detection_at (detections, i)->recording);
  }
  if (g_hash_table_size (provenance->recordings) == 0 && !provenance->from_file)
    choose_preamble_form (calibration, detections);
}

void
calibrate_feedback (Calibration *calibration)
{
  const EcallConventions before = calibration->store.conventions;
  g_autoptr (GArray) detections = find_detections (calibration);

  if (detections->len == 0)
    return;
  if (calibration->store.conventions.words == NULL)
    find_pulse (calibration, detections);
  find_hlack (calibration, detections);
  find_preamble (calibration, detections);
  calibration_note_changes (calibration, &before, ECALL_CONVENTION_PREAMBLE,
      ECALL_CONVENTION_HLACK_SIGN);
}
