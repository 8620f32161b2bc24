/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Events, what a call log keeps, its queries, and the rules on a very long log.
 */
#include <gst/check/gstcheck.h>

#include "checks/verdicts.h"
#include "core/codecs.h"
#include "ua/stall-watch.h"

#define EXAMPLE_MSD \
  "0324101A01C614A2873C52ABA870010010089AF166285C59A4C86408FE29C16C01054010F0" \
  "10"
#define BY_PSAP "side=psap, direction=sent"
#define AT_PSAP "side=psap, direction=received"
#define AT_IVS "side=ivs, direction=received"

static Event *
parse_event (const gchar *text, gdouble seconds)
{
  GstStructure *message = gst_structure_from_string (text, NULL);

  fail_unless (message != NULL, "%s", text);
  gst_structure_set (message, "stream-time", G_TYPE_UINT64,
      (guint64) round (seconds * GST_SECOND), NULL);
  return event_new (message);
}

static void
add (CallLog *log, const gchar *text, gdouble seconds)
{
  call_log_add (log, parse_event (text, seconds));
}

static const struct {
  const gchar *message;
  EventType type;
  Link link;
  EventFlags flags;
} conversions[] = {
  { "ecall-push, reliable=false, " AT_PSAP, EVENT_PUSH, UPLINK,
      FLAG_RECEIVED | FLAG_IN_BAND | FLAG_UNRELIABLE },
  { "ecall-start, reliable=true, " AT_IVS, EVENT_START, DOWNLINK,
      FLAG_RECEIVED | FLAG_IN_BAND },
  { "ecall-ack, " BY_PSAP, EVENT_ACK, DOWNLINK, FLAG_SENT | FLAG_IN_BAND },
  { "ecall-hlack, value=(uint)2, " BY_PSAP, EVENT_HLACK, DOWNLINK,
      FLAG_SENT | FLAG_IN_BAND | FLAG_CLEAR_DOWN },
  { "ecall-sync, side=ivs, direction=sent, modulation=robust",
      EVENT_UPLINK_SYNC, UPLINK, FLAG_SENT | FLAG_IN_BAND | FLAG_ROBUST },
  { "ecall-sync, " AT_IVS, EVENT_DOWNLINK_SYNC, DOWNLINK,
      FLAG_RECEIVED | FLAG_IN_BAND },
  { "ecall-sync-lost, reason=ended, tables-suspect=true, " AT_PSAP,
      EVENT_SYNC_LOST, UPLINK,
      FLAG_RECEIVED | FLAG_IN_BAND | FLAG_AUDIO_ENDED | FLAG_TABLES_SUSPECT },
  { "ecall-sync-lost, reason=tracking, " AT_IVS, EVENT_SYNC_LOST, DOWNLINK,
      FLAG_RECEIVED | FLAG_IN_BAND | FLAG_TRACKING_FAILED },
  { "ecall-ack, via=sip, method=INVITE, received=true, " AT_IVS, EVENT_SIP_ACK,
      DOWNLINK, FLAG_RECEIVED | FLAG_BY_SIP | FLAG_IN_INVITE | FLAG_CONFIRMS },
  { "ecall-ack, via=sip, method=INFO, received=false, success=false, " AT_PSAP,
      EVENT_SIP_ACK, UPLINK,
      FLAG_RECEIVED | FLAG_BY_SIP | FLAG_IN_INFO | FLAG_DENIES | FLAG_REFUSES },
  { "ecall-request, via=sip, action=send-data, datatype=eCall.MSD, " BY_PSAP,
      EVENT_SIP_REQUEST, DOWNLINK,
      FLAG_SENT | FLAG_BY_SIP | FLAG_ASKS_FOR_DATA | FLAG_NAMES_MSD },
  { "ecall-voice, side=psap, muted=true", EVENT_VOICE, DOWNLINK, FLAG_MUTED },
  { "ecall-unheard-of, " AT_PSAP, EVENT_OTHER, UPLINK, FLAG_RECEIVED },
  { "ecall-fragment, " AT_PSAP, EVENT_FRAGMENT, UPLINK, FLAG_RECEIVED },
};

GST_START_TEST (test_messages_become_typed_events)
{
  g_autoptr (Event) event = parse_event (conversions[__i__].message, 1.5);

  fail_unless_equals_int (event->type, conversions[__i__].type);
  fail_unless_equals_int (event->link, conversions[__i__].link);
  fail_unless_equals_int (event->flags, conversions[__i__].flags);
  fail_unless_equals_float (event->seconds, 1.5);
}
GST_END_TEST

GST_START_TEST (test_queries_agree_with_a_plain_search)
{
  static const gchar *const messages[] = { "ecall-start, " AT_IVS,
    "ecall-nack, " AT_IVS, "ecall-start, reliable=false, " AT_IVS };
  g_autoptr (GRand) random = g_rand_new_with_seed ((guint32) __i__);
  g_autoptr (CallLog) log = call_log_new ();

  for (gint i = 0; i < 3 * __i__; i++)
    add (log, messages[g_rand_int_range (random, 0, 3)],
        g_rand_int_range (random, 0, 20));
  call_log_sort (log);
  for (gint half_seconds = -1; half_seconds <= 40; half_seconds++) {
    const gdouble seconds = half_seconds / 2.0;
    const Event *after = NULL, *until = NULL;

    for (guint i = 0; i < log->events->len; i++) {
      const Event *event = log->events->pdata[i];

      if (event->type != EVENT_START || event_has (event, FLAG_UNRELIABLE))
        continue;
      if (event->seconds <= seconds)
        until = event;
      else if (after == NULL)
        after = event;
    }
    fail_unless (call_log_after (log, EVENT_START, seconds) == after);
    fail_unless (call_log_until (log, EVENT_START, seconds) == until);
  }
}
GST_END_TEST

static Outcome
outcome_of (const GArray *verdicts, const gchar *rule)
{
  for (guint i = 0; i < verdicts->len; i++) {
    if (g_str_equal (g_array_index (verdicts, Verdict, i).rule, rule))
      return g_array_index (verdicts, Verdict, i).finding.outcome;
  }
  return N_OUTCOMES;
}

static GArray *
judge (CallLog *log)
{
  Expectation nothing;

  expectation_load (&nothing, NULL, NULL);
  call_log_sort (log);

  GArray *verdicts = check_call (
      log, &(Criteria){ &nothing, PARTY_BOTH, .round_trip_ms = -1 });

  expectation_clear (&nothing);
  return verdicts;
}

/* Each rule that looks from one event to others has many to look at here. If
 * any searched the whole log each time, this would not end. */
GST_START_TEST (test_a_very_long_call)
{
  static const struct {
    const gchar *message;
    gdouble seconds;
  } cycle[] = {
    { "ecall-push, " AT_PSAP, 0 },
    { "ecall-start, " AT_IVS, 1 },
    { "ecall-sync, modulation=fast, " AT_PSAP, 2 },
    { "ecall-nack, " AT_IVS, 2.4 },
    { "ecall-ack, " AT_IVS, 3.6 },
    { "ecall-request, via=sip, method=INFO, " AT_IVS, 5 },
    { "ecall-msd, via=sip, method=INFO, content-id=a, msd=(string)" EXAMPLE_MSD
      ", " AT_PSAP,
        5.1 },
    { "ecall-ack, via=sip, method=INFO, ref=b, " AT_IVS, 5.2 },
  };
  const gint n_cycles = 20000;
  g_autoptr (CallLog) log = call_log_new ();

  for (gint i = 0; i < n_cycles; i++) {
    for (gsize k = 0; k < G_N_ELEMENTS (cycle); k++)
      add (log, cycle[k].message, 10 * i + cycle[k].seconds);
    call_log_add (log, event_new_plain (EVENT_FRAGMENT, 10 * i + 3.5));
  }
  call_log_add_audio_span (log, UPLINK, 0, 10 * n_cycles);

  g_autoptr (GArray) verdicts = judge (log);

  fail_unless_equals_int (outcome_of (verdicts, "push-length"), OUTCOME_PASS);
  fail_unless_equals_int (outcome_of (verdicts, "ivs-stops"), OUTCOME_SKIP);
  fail_unless_equals_int (
      outcome_of (verdicts, "feedback-order"), OUTCOME_PASS);
  fail_unless_equals_int (outcome_of (verdicts, "sip-update"), OUTCOME_PASS);
  fail_unless_equals_int (outcome_of (verdicts, "resend"), OUTCOME_FAIL);
}
GST_END_TEST

GST_START_TEST (test_each_live_codec_is_named_and_has_its_own_numbers)
{
  const CodecInfo *info = &codec_table[__i__];

  fail_unless (info->name != NULL && info->caps != NULL);
  if (info->live.rank == 0)
    return;
  fail_unless (info->live.rank <= N_CODECS);
  fail_unless (strstr (CODEC_NAMES, info->live.name) != NULL);
  for (const CodecInfo *other = codec_table; other < info; other++)
    fail_unless (other->live.rank == 0 ||
        (other->live.rank != info->live.rank &&
            other->live.payload_type != info->live.payload_type));
}
GST_END_TEST

/* Three hours need wider columns, which must keep each peak at its time. */
GST_START_TEST (test_the_envelope_of_long_audio)
{
  const guint64 hour = (guint64) 3600 * ECALL_SAMPLE_RATE;
  AudioChannel *channel = audio_channel_new (0, TRUE);

  for (gint16 i = 1; i <= 4; i++) {
    audio_channel_add (channel, NULL, hour - 2);
    audio_channel_add (channel, (const gint16[]){ i, (gint16) -i }, 2);
  }
  for (guint i = 1; i <= 4; i++) {
    const SampleRange range = envelope_range (channel->envelope,
        i * hour - ECALL_SAMPLE_RATE, i * hour + ECALL_SAMPLE_RATE);

    fail_unless_equals_int (range.high, i);
    fail_unless_equals_int (-range.low, i);
    fail_unless_equals_int (
        envelope_range (channel->envelope, (i - 1) * hour + ECALL_SAMPLE_RATE,
            i * hour - ECALL_SAMPLE_RATE)
            .high,
        0);
  }
  fail_unless (
      channel->envelope->columns->len * sizeof (SampleRange) <= 1u << 20);
  audio_channel_unref (channel);
}
GST_END_TEST

#ifdef HAVE_SIP
/* No single tick is very late, but together they are. */
GST_START_TEST (test_audio_that_falls_behind_is_a_stall)
{
  LiveRecord record = { .stall_seconds = 0 };
  StallWatch watch;

  stall_watch_start (&watch, &record, g_get_monotonic_time ());
  for (guint i = 1; i <= 6; i++) {
    g_usleep (100 * G_TIME_SPAN_MILLISECOND);
    stall_watch_tick (&watch, i * 20 * GST_MSECOND);
  }
  fail_unless (record.stall_seconds > 0.39, "%f", record.stall_seconds);
  stall_watch_stop (&watch);
}
GST_END_TEST
#endif

static Suite *
call_log_suite (void)
{
  Suite *suite = suite_create ("call-log");
  TCase *tcase = tcase_create ("call-log");

  suite_add_tcase (suite, tcase);
  tcase_add_loop_test (
      tcase, test_messages_become_typed_events, 0, G_N_ELEMENTS (conversions));
  tcase_add_loop_test (tcase, test_queries_agree_with_a_plain_search, 0, 12);
  tcase_add_test (tcase, test_a_very_long_call);
  tcase_add_loop_test (tcase,
      test_each_live_codec_is_named_and_has_its_own_numbers, 0, N_CODECS);
  tcase_add_test (tcase, test_the_envelope_of_long_audio);
#ifdef HAVE_SIP
  tcase_add_test (tcase, test_audio_that_falls_behind_is_a_stall);
#endif
  return suite;
}

GST_CHECK_MAIN (call_log)
