/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Settles the waveforms of feedback and push from recorded messages. */
#include "calibrate/survey.h"

#include <math.h>

#include "calibrate/pulse-tally.h"
#include "calibrate/sighting.h"

#define MAX_SIGHTINGS 2000
/* The receivers hear a pulse 6 samples off, so three tries cover a symbol. */
#define TRY_STEP_SAMPLES 11
#define N_PLACES (ECALL_HLACK_SPARE_SAMPLES + 1)
/* The high pulses over the low ones is 0.48 in the form that we assume, and 1
 * in the uplink's. Codecs move both, so between these it could be either. */
#define MAX_UNEVEN_RATIO 0.65
#define MIN_EVEN_RATIO 0.85
#define MAX_EVEN_RATIO 1.2

static const Sighting *
sighting_at (const GArray *sightings, guint index)
{
  return &g_array_index (sightings, Sighting, index);
}

static GArray *
find_sightings (const Survey *survey)
{
  const GPtrArray *recordings = survey->downloads->recordings;
  EcallConventions tried = survey->store.conventions;
  const EcallProfile profile = { &survey->store.tables, &tried };
  GArray *best = NULL;

  for (gint shift = 0;
       shift < (tried.words == NULL ? ECALL_FEEDBACK_SYMBOL_SAMPLES : 1);
       shift += TRY_STEP_SAMPLES) {
    g_autoptr (GArray) found = g_array_new (FALSE, FALSE, sizeof (Sighting));

    for (guint i = 0; i < recordings->len && found->len < MAX_SIGHTINGS; i++)
      sightings_add (found, recordings->pdata[i], &profile);
    if (best == NULL || found->len > best->len) {
      g_clear_pointer (&best, g_array_unref);
      best = g_steal_pointer (&found);
    }
    ecall_pulse_move (&tried.feedback, TRY_STEP_SAMPLES);
  }
  return best;
}

static void
settle_pulse (Survey *survey, const GArray *sightings)
{
  PulseTally tally = { ECALL_FEEDBACK_SYMBOL_SAMPLES,
    ECALL_FEEDBACK_SYMBOL_VALUES,
    &survey->bases[ECALL_CONVENTION_FEEDBACK_PULSE],
    .zeros = &survey->bases[ECALL_CONVENTION_FEEDBACK_ZEROS] };

  for (guint i = 0; i < sightings->len; i++) {
    const Sighting *sighting = sighting_at (sightings, i);
    guint8 values[ECALL_WORD_SYMBOLS];

    if (sighting->type == ECALL_EVENT_HLACK)
      continue;
    for (gint k = 0; k < ECALL_WORD_SYMBOLS; k++)
      values[k] =
          (guint8) ecall_word_symbol (ecall_message_word (sighting->type), k);
    pulse_tally_add (&tally, sighting->recording,
        sighting->rest + ECALL_LINK_WORD_OFFSET, values, ECALL_WORD_SYMBOLS,
        FALSE);
  }
  pulse_tally_settle (&tally, &survey->store.conventions.feedback);
}

/* Adds how well each of the two words fits at each of its places. */
static void
tally_places (const Sighting *sighting, const EcallConventions *conventions,
    gdouble fits[2][N_PLACES])
{
  const guint words = ecall_hlack_words (conventions, sighting->value);

  for (gint which = 0; which < 2; which++) {
    gint16 word[ECALL_WORD_SAMPLES];

    for (gint i = 0; i < ECALL_WORD_SAMPLES; i++)
      word[i] = ecall_word_sample (
          conventions, which == 0 ? words >> 2 : words & 3, i);
    for (gint place = 0; place < N_PLACES; place++)
      fits[which][place] +=
          product_of_steps (sighting->rest + which * ECALL_WORD_SAMPLES + place,
              word, ECALL_WORD_SAMPLES);
  }
}

static void
settle_hlack (Survey *survey, const GArray *sightings)
{
  EcallConventions *conventions = &survey->store.conventions;
  const EcallConventions before = *conventions;
  Basis *bases = survey->bases;
  gdouble fits[2][N_PLACES] = { { 0 } }, best = 0;

  for (guint i = 0; i < sightings->len; i++) {
    const Sighting *sighting = sighting_at (sightings, i);

    if (sighting->type != ECALL_EVENT_HLACK)
      continue;
    tally_places (sighting, conventions, fits);
    for (guint which = ECALL_CONVENTION_HLACK_ZEROS;
         which <= ECALL_CONVENTION_HLACK_SIGN; which++)
      basis_add_witness (&bases[which], sighting->recording);
    bases[ECALL_CONVENTION_HLACK_ORDER].remark = "no recording can show it";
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
  basis_note_change (&bases[ECALL_CONVENTION_HLACK_ZEROS],
      conventions->hlack_zeros != before.hlack_zeros);
  basis_note_change (&bases[ECALL_CONVENTION_HLACK_GAP],
      conventions->hlack_gap != before.hlack_gap);
  basis_note_change (&bases[ECALL_CONVENTION_HLACK_SIGN],
      conventions->hlack_negated != before.hlack_negated);
}

static gint
pulse_place (gint pulse)
{
  return ECALL_PREAMBLE_LEAD_SAMPLES + pulse * ECALL_PREAMBLE_SPACING;
}

/* Takes the levels from a message that is, with them, exactly what we would
 * send. */
static gboolean
read_exact_levels (const Sighting *sighting, EcallConventions *conventions)
{
  const gint sign = sighting->type == ECALL_EVENT_HLACK ? -1 : 1;
  EcallConventions tried = *conventions;
  gint16 rest[ECALL_OBSERVE_SAMPLES];

  tried.preamble_high = (gint16) (sign *
      sighting
          ->preamble[pulse_place ((gint) strspn (ECALL_PREAMBLE_SIGNS, "-"))]);
  tried.preamble_low = (gint16) (sign * sighting->preamble[pulse_place (0)]);
  tried.preamble_rest =
      (gint16) (sign * sighting->preamble[pulse_place (0) + 1]);
  sighting_imitate (sighting, &tried, rest);

  gboolean exact = memcmp (rest, sighting->rest, sizeof rest) == 0 &&
      tried.preamble_high > tried.preamble_rest &&
      tried.preamble_low < tried.preamble_rest;

  for (gint i = pulse_place (0); exact && i < ECALL_PREAMBLE_SAMPLES; i++)
    exact = sighting->preamble[i] ==
        ecall_message_sample (
            &tried, sighting->type, 0, ECALL_TONE_SAMPLES + i);
  if (exact)
    *conventions = tried;
  return exact;
}

/* A codec takes the level between the pulses away, and leaves their heights. */
static gdouble
ratio_of_pulses (const GArray *sightings)
{
  gdouble sums[2] = { 0, 0 }, counts[2] = { 0, 0 };

  for (guint i = 0; i < sightings->len; i++) {
    const Sighting *sighting = sighting_at (sightings, i);

    for (gint pulse = 0; pulse < ECALL_PREAMBLE_PULSES - 1; pulse++) {
      const gint16 *at = &sighting->preamble[pulse_place (pulse)];
      const gboolean high = ECALL_PREAMBLE_SIGNS[pulse] == '+';

      sums[high] += (sighting->type == ECALL_EVENT_HLACK ? -1 : 1) *
          (2 * at[0] - at[-2] - at[2]);
      counts[high]++;
    }
  }
  return sums[1] * counts[0] / fmax (-sums[0] * counts[1], 1);
}

static void
choose_preamble_form (Survey *survey, const GArray *sightings)
{
  EcallConventions *conventions = &survey->store.conventions;
  Basis *basis = &survey->bases[ECALL_CONVENTION_PREAMBLE];
  const gdouble ratio = ratio_of_pulses (sightings);
  const gboolean even = ratio >= MIN_EVEN_RATIO && ratio <= MAX_EVEN_RATIO;

  if (!even && ratio > MAX_UNEVEN_RATIO) {
    basis->remark = "a codec hides the levels in the recordings";
    return;
  }
  if (even) {
    conventions->preamble_high = ECALL_UPLINK_SYNC_PULSE;
    conventions->preamble_low = -ECALL_UPLINK_SYNC_PULSE;
    conventions->preamble_rest = 0;
  }
  for (guint i = 0; i < sightings->len; i++)
    basis_add_witness (basis, sighting_at (sightings, i)->recording);
  basis->remark = "only as the nearer of two forms";
}

static void
settle_preamble (Survey *survey, const GArray *sightings)
{
  EcallConventions *conventions = &survey->store.conventions;
  const EcallConventions before = *conventions;
  Basis *basis = &survey->bases[ECALL_CONVENTION_PREAMBLE];

  for (guint i = 0; i < sightings->len; i++) {
    if (read_exact_levels (sighting_at (sightings, i), conventions))
      basis_add_witness (basis, sighting_at (sightings, i)->recording);
  }
  if (g_hash_table_size (basis->witnesses) == 0 && !basis->from_file)
    choose_preamble_form (survey, sightings);
  basis_note_change (basis,
      conventions->preamble_high != before.preamble_high ||
          conventions->preamble_low != before.preamble_low ||
          conventions->preamble_rest != before.preamble_rest);
}

void
survey_feedback (Survey *survey)
{
  g_autoptr (GArray) sightings = find_sightings (survey);

  if (sightings->len == 0)
    return;
  if (survey->store.conventions.words == NULL)
    settle_pulse (survey, sightings);
  settle_hlack (survey, sightings);
  settle_preamble (survey, sightings);
}
