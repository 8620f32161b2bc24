/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Tests how the PSAP's receiver keeps and regains the timing of the uplink
 * (clause 6.2.1). */
#include "uplink-fixture.h"

#include <limits.h>

#include "protocol/reception.h"

/* The slip comes in the first field, so all the rest depends on tracking. */
GST_START_TEST (test_slip_is_tracked)
{
  static const int slips[] = { 1, -1, 2, -4, 16, -22, 160, -160,
    ECALL_PSAP_TRACK_SAMPLES, -ECALL_PSAP_TRACK_SAMPLES };
  EcallLineConfig line = ECALL_LINE_CLEAN;

  line.slip_samples = slips[__i__];
  line.slips.time_ms = 400;
  record (0, ECALL_MODULATION_FAST, 2);
  pcm_through_line (&pcm, &line);
  expect_one_msd (NULL);
  fail_unless_equals_string (received.text, "sync msd");
  /* The symbols that the slip spoiled must be corrected. Otherwise decoding
   * would need more versions to outweigh them. */
  fail_unless (
      abs (slips[__i__]) < 4 || received.events[1].transfer_samples < 15000);
}
GST_END_TEST

/* Repeats the @n_samples before @position. If @n_samples is negative, it drops
 * that many after @position instead. */
static void
slip_at (size_t position, int n_samples)
{
  if (n_samples < 0) {
    pcm_cut (&pcm, position, (size_t) -n_samples);
    return;
  }
  memmove (pcm.samples + position, pcm.samples + position - n_samples,
      (pcm.n_samples + (size_t) n_samples - position) * sizeof pcm.samples[0]);
  pcm.n_samples += (size_t) n_samples;
}

/* The fields start at 2240, 5600 and 8960, and the fragments end at 5280 and
 * 8640. Each case lists its last slip first, so that making one slip does not
 * move the others. */
GST_START_TEST (test_symbols_around_slips_are_kept)
{
  static const struct {
    struct {
      size_t position;
      int n_samples;
    } slips[3];
    uint64_t most_samples;
  } cases[] = {
    /* With slips in the preamble, a field or a fragment, the first version is
     * still enough. */
    { { { 1300, 57 } }, 11000 },
    { { { 1600, -75 } }, 11000 },
    { { { 3400, -35 } }, 11000 },
    { { { 6800, 74 } }, 11000 },
    { { { 8300, -50 }, { 3000, 27 } }, 11600 },
    /* The pulses do not show a slip of whole symbols. */
    { { { 3400, -48 } }, 11600 },
    /* Between two slips the symbols are unknown, even if the two cancel. */
    { { { 4000, 41 }, { 3500, 30 } }, 11600 },
    { { { 7200, -38 }, { 6700, 38 }, { 3000, 21 } }, 11600 },
    /* These two slips add up to a shift that drift could also cause. */
    { { { 4000, -42 }, { 3500, 35 } }, 11600 },
  };

  record (0, ECALL_MODULATION_FAST, 2);
  for (int i = 0; i < N_CASES (cases[0].slips); i++)
    slip_at (cases[__i__].slips[i].position, cases[__i__].slips[i].n_samples);
  fail_unless (expect_one_msd (NULL)->position < cases[__i__].most_samples,
      "%d", (int) received.events[1].position);
  fail_unless_equals_string (received.text, "sync msd");
}
GST_END_TEST

GST_START_TEST (test_robust_field_is_read_again)
{
  record (0, ECALL_MODULATION_ROBUST, 2);
  slip_at (SYNC_FRAME_SAMPLES + 6800, 30);
  slip_at (SYNC_FRAME_SAMPLES + 700, -70);
  fail_unless_equals_int (expect_one_msd (NULL)->redundancy_versions, 1);
}
GST_END_TEST

/* No two fragments are their usual distance apart. */
GST_START_TEST (test_late_start_on_a_slipping_line)
{
  record (0, ECALL_MODULATION_FAST, 4);
  for (size_t field = 12; field-- > 0;)
    slip_at (field / 3 * FAST_VERSION_SAMPLES + field % 3 * 3360 + 3400,
        field % 2 ? 43 : -29);
  pcm_cut (&pcm, 0, SYNC_FRAME_SAMPLES);
  expect_one_msd (NULL);
}
GST_END_TEST

static size_t
fragment_end (EcallModulation modulation, int field)
{
  const EcallLayout layout = ecall_layout (modulation);

  return SYNC_FRAME_SAMPLES +
      (size_t) (field / ECALL_FIELDS * layout.frame_samples +
          layout.fields[field % ECALL_FIELDS].fragment_end);
}

GST_START_TEST (test_late_start_with_few_fragments)
{
  const int kept_every = __i__ ? 4 : 2;

  record (0, ECALL_MODULATION_FAST, 5);
  for (int field = 0; field < 5 * ECALL_FIELDS; field++) {
    if (field % kept_every != 0)
      pcm_erase (&pcm,
          fragment_end (ECALL_MODULATION_FAST, field) - ECALL_FRAGMENT_SAMPLES,
          ECALL_FRAGMENT_SAMPLES);
  }
  pcm_cut (&pcm, 0, SYNC_FRAME_SAMPLES);
  expect_one_msd (NULL);
}
GST_END_TEST

/* Two of the three distances between a robust frame's fragments are equal. */
GST_START_TEST (test_pair_is_exact_only_if_it_shows_the_field)
{
  const EcallModulation modulation =
      __i__ ? ECALL_MODULATION_ROBUST : ECALL_MODULATION_FAST;
  int n_exact = 0;

  for (int first = 0; first < ECALL_FIELDS; first++) {
    for (int last = first + 1; last < first + 3 * ECALL_FIELDS; last++) {
      const EcallPeak earlier = { .sign = 1,
        .end = (int64_t) fragment_end (modulation, first) };
      const EcallPeak later = { .sign = 1,
        .end = (int64_t) fragment_end (modulation, last) };
      EcallTracker tracker;

      if (ecall_tracker_start_between (&tracker, &ecall_assumed_conventions,
              &earlier, &later) != ECALL_PAIR_EXACT)
        continue;
      fail_unless (tracker.layout.modulation == modulation &&
          tracker.field % ECALL_FIELDS == (last + 1) % ECALL_FIELDS);
      n_exact++;
    }
  }
  fail_unless_equals_int (n_exact, __i__ ? 2 : 6);
}
GST_END_TEST

/* A line does not change its polarity within a transfer, so one of these is no
 * fragment of it. */
GST_START_TEST (test_pair_needs_one_polarity)
{
  const EcallPeak earlier = { .sign = __i__ % 2 ? 1 : -1,
    .end = (int64_t) fragment_end (ECALL_MODULATION_FAST, 0) };
  const EcallPeak later = { .sign = __i__ / 2 ? 1 : -1,
    .end = (int64_t) fragment_end (ECALL_MODULATION_FAST, 1) };
  EcallTracker tracker;

  fail_unless_equals_int (ecall_tracker_start_between (&tracker,
                              &ecall_assumed_conventions, &earlier, &later),
      earlier.sign == later.sign ? ECALL_PAIR_EXACT : ECALL_PAIR_NONE);
}
GST_END_TEST

GST_START_TEST (test_large_drift_costs_no_time)
{
  static const int drifts[] = { 700, -1000, 1000, -2000 };
  EcallLineConfig line = ECALL_LINE_CLEAN;

  line.drift_ppm = drifts[__i__];
  record (0, ECALL_MODULATION_FAST, 2);
  pcm_through_line (&pcm, &line);
  fail_unless (expect_one_msd (NULL)->transfer_samples < 10700, "%d",
      (int) received.events[1].transfer_samples);
}
GST_END_TEST

/* With the data of four versions gone, the drift adds up to 13 samples. */
GST_START_TEST (test_drift_is_tracked)
{
  EcallLineConfig line = ECALL_LINE_CLEAN;

  line.drift_ppm = __i__ ? 300 : -300;
  record (0, ECALL_MODULATION_FAST, 5);
  for (size_t field = 0; field < 12; field++)
    pcm_erase (&pcm,
        SYNC_FRAME_SAMPLES + field / 3 * FAST_VERSION_SAMPLES + 160 +
            field % 3 * 3360 + (field == 0 ? 1000 : 0),
        field == 0 ? 1400 : 2400);
  pcm_through_line (&pcm, &line);
  fail_unless_equals_int (expect_one_msd (NULL)->redundancy_versions, 5);
}
GST_END_TEST

static EcallFieldTiming timing;

/* Follows the audio until its end, or until @n_fields have passed. @timing then
 * describes the last field. */
static EcallTracker
track (EcallModulation modulation, int n_fields)
{
  static EcallSyncDetector detector;
  static int16_t audio[ECALL_FIELD_HISTORY + ECALL_HISTORY_SLACK];
  EcallTracker tracker = { .field = -1 };
  EcallSyncPeaks peaks;

  ecall_sync_detector_init (
      &detector, ecall_kernels_get (0), audio, ECALL_N_ELEMENTS (audio));
  for (size_t done = 0; done < pcm.n_samples && tracker.field < n_fields;) {
    done += ecall_sync_detector_feed (
        &detector, pcm.samples + done, pcm.n_samples - done);
    if (ecall_sync_detector_scan (&detector, &peaks) && tracker.field < 0 &&
        peaks.preamble.sign != 0)
      ecall_tracker_start (
          &tracker, &ecall_assumed_conventions, modulation, &peaks.preamble, 0);
    else if (tracker.field >= 0)
      ecall_tracker_update (&tracker, &detector.history, &timing);
  }
  return tracker;
}

/* Returns the tracker's estimate of the drift at the end of the audio, in
 * ppm. */
static double
estimate_drift (EcallModulation modulation)
{
  return 1e6 * track (modulation, INT_MAX).drift;
}

GST_START_TEST (test_drift_is_estimated)
{
  EcallLineConfig line = ECALL_LINE_CLEAN;

  line.drift_ppm = __i__ ? 400 : -400;
  record (0, ECALL_MODULATION_ROBUST, 2);
  pcm_through_line (&pcm, &line);
  fail_unless (
      fabs (estimate_drift (ECALL_MODULATION_ROBUST) - line.drift_ppm) < 40);
}
GST_END_TEST

GST_START_TEST (test_small_slip_is_not_drift_for_good)
{
  record (0, ECALL_MODULATION_FAST, 1);
  slip_at (6800, 50);
  slip_at (3400, 2);
  pcm.n_samples = 9500;
  fail_unless (fabs (estimate_drift (ECALL_MODULATION_FAST)) < 40);
}
GST_END_TEST

/* Repeated symbols lie on both grids, and dropped ones on neither. The slips
 * are several symbols long, so the grids number the same slot differently. */
GST_START_TEST (test_each_symbol_gets_its_grid)
{
  enum {
    FIELD_START = 2240,
    /* The pulses cannot show the place of a slip more exactly. */
    MARGIN = 4 * ECALL_FAST_SYMBOL_SAMPLES
  };
  static const struct {
    int position, n_samples;
  } slips[] = { { 3400, 200 }, { 3400, -200 },
    /* This one is in the silence before the field, and loses no symbol. */
    { 2084, -152 } };
  const int end_before = slips[__i__].position,
            start_after = end_before - slips[__i__].n_samples;
  EcallGridProbabilities probabilities;

  record (0, ECALL_MODULATION_FAST, 1);
  slip_at ((size_t) end_before, slips[__i__].n_samples);
  fail_unless (track (ECALL_MODULATION_FAST, 1).has_slipped);
  ecall_field_locate_slips (
      &timing.field, &timing.before, &timing.after, &probabilities);
  for (int i = 0; i < timing.field.n_symbols; i++) {
    const int start = FIELD_START + i * ECALL_FAST_SYMBOL_SAMPLES;

    fail_unless (abs (start - end_before) < MARGIN ||
            (probabilities.before[i] > 0.5f) == (start < end_before),
        "symbol %d before: %f", i, (double) probabilities.before[i]);
    fail_unless (abs (start - start_after) < MARGIN ||
            (probabilities.after[i] > 0.5f) == (start > start_after),
        "symbol %d after: %f", i, (double) probabilities.after[i]);
  }
}
GST_END_TEST

/* Most of the fragment is lost, so its faint echo matches better than it
 * does. */
GST_START_TEST (test_echo_of_a_fragment_is_no_slip)
{
  enum {
    ECHO_DELAY = 210,
    N_LOST = 2 * ECALL_FRAME_SAMPLES
  };
  static PcmBuffer sent;
  const size_t end = fragment_end (ECALL_MODULATION_FAST, 0);

  record (0, ECALL_MODULATION_FAST, 1);
  sent = pcm;
  pcm_erase (&pcm, end - N_LOST, N_LOST);
  for (size_t i = ECHO_DELAY; i < pcm.n_samples; i++)
    pcm.samples[i] =
        (int16_t) (pcm.samples[i] + sent.samples[i - ECHO_DELAY] / 30);

  const EcallTracker tracker = track (ECALL_MODULATION_FAST, 1);

  fail_unless_equals_int (tracker.anchor.end, end);
  fail_unless (tracker.is_confirmed && !tracker.has_slipped);
  fail_unless_equals_int (expect_one_msd (NULL)->redundancy_versions, 1);
}
GST_END_TEST

/* When a fragment is just outside the tracking window, one of its side peaks
 * falls inside. */
GST_START_TEST (test_slip_beyond_the_window)
{
  EcallLineConfig line = ECALL_LINE_CLEAN;

  line.slip_samples = __i__ ? 300 : -700;
  line.slips.time_ms = 500;
  record (0, ECALL_MODULATION_FAST, 6);
  pcm_through_line (&pcm, &line);
  expect_one_msd (NULL);
  fail_unless_equals_string (received.text, "sync lost:tracking sync msd");
}
GST_END_TEST

GST_START_TEST (test_recording_starts_late)
{
  static const size_t starts[] = { SYNC_FRAME_SAMPLES, 9000, 33333, 47000 };

  record (0, __i__ < 4 ? ECALL_MODULATION_FAST : ECALL_MODULATION_ROBUST,
      ECALL_REDUNDANCY_VERSIONS);
  pcm_cut (&pcm, 0, starts[__i__ % 4]);

  const EcallEvent *msd = expect_one_msd (NULL);

  fail_unless_equals_int (
      msd->transfer_samples, msd->position + starts[__i__ % 4]);
}
GST_END_TEST

static Suite *
tracking_suite (void)
{
  Suite *suite = suite_create ("tracking");
  TCase *tcase = add_case (suite);

  tcase_add_loop_test (tcase, test_slip_is_tracked, 0, 10);
  tcase_add_loop_test (tcase, test_symbols_around_slips_are_kept, 0, 9);
  tcase_add_test (tcase, test_small_slip_is_not_drift_for_good);
  tcase_add_test (tcase, test_robust_field_is_read_again);
  tcase_add_test (tcase, test_late_start_on_a_slipping_line);
  tcase_add_loop_test (tcase, test_late_start_with_few_fragments, 0, 2);
  tcase_add_loop_test (
      tcase, test_pair_is_exact_only_if_it_shows_the_field, 0, 2);
  tcase_add_loop_test (tcase, test_pair_needs_one_polarity, 0, 4);
  tcase_add_loop_test (tcase, test_large_drift_costs_no_time, 0, 4);
  tcase_add_loop_test (tcase, test_drift_is_tracked, 0, 2);
  tcase_add_loop_test (tcase, test_slip_beyond_the_window, 0, 2);
  tcase_add_loop_test (tcase, test_recording_starts_late, 0, 8);
  tcase_add_loop_test (tcase, test_drift_is_estimated, 0, 2);
  tcase_add_loop_test (tcase, test_each_symbol_gets_its_grid, 0, 3);
  tcase_add_test (tcase, test_echo_of_a_fragment_is_no_slip);
  return suite;
}

GST_CHECK_MAIN (tracking)
