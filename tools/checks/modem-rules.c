/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The rules on the in-band modem's conduct. */
#include "checks/rules.h"
#include "standard.h"

#define PUSH_LIMIT_SECONDS 2.0
#define PUSH_TOLERANCE_SECONDS 0.1
/* Up to two pushes in a row may have been lost. */
#define SAME_PUSH_SECONDS (3.5 * MESSAGE_SECONDS)
/* Audio that goes on this long without a sync fragment has no signal in it. */
#define PROOF_OF_SILENCE_SECONDS 1.0
#define T7_SECONDS (ECALL_T7_MS / 1000.0)

static gdouble
uplink_end (const Evidence *evidence)
{
  const GstStructure *end = last_until (evidence, "audio-end side=psap", NEVER);

  return end != NULL ? time_of (end) : 0;
}

Finding
rule_push_length (const Evidence *evidence)
{
  Finding sum = { 0 };

  for (const GstStructure *first = first_of (evidence, "push side=psap"), *next;
       first != NULL; first = next) {
    gdouble end = time_of (first);

    while (time_of (next = first_after (evidence, "push side=psap", end)) <
        end + SAME_PUSH_SECONDS)
      end = time_of (next);

    const gdouble seconds = end - time_of (first) + MESSAGE_SECONDS;
    const gboolean holds =
        seconds <= PUSH_LIMIT_SECONDS + PUSH_TOLERANCE_SECONDS;

    finding_add (&sum,
        holds && uplink_end (evidence) < end + MESSAGE_SECONDS
            ? finding (OUTCOME_SKIP, "the audio ends with the push")
            : finding (pass_if (holds),
                  "the push lasts %.2f s; the limit is %.0f s, and %.1f s of "
                  "tolerance",
                  seconds, PUSH_LIMIT_SECONDS, PUSH_TOLERANCE_SECONDS));
  }
  return sum.detail != NULL ? sum : finding (OUTCOME_SKIP, "there is no push");
}

/* The second of two ACKs in a row, of either layer. */
static const GstStructure *
find_second_ack (const Evidence *evidence, gdouble after)
{
  const GstStructure *ack = first_modem_ack (evidence, after), *next;

  for (; ack != NULL; ack = next) {
    next = first_modem_ack (evidence, time_of (ack));
    if (next != NULL &&
        time_of (next) < time_of (ack) + 1.5 * MESSAGE_SECONDS &&
        gst_structure_has_name (next, gst_structure_get_name (ack)))
      return next;
  }
  return NULL;
}

/* One stretch of signal, from its first sync frame to its last fragment. */
static Finding
check_stretch (const Evidence *evidence, gdouble start, gdouble end)
{
  const gdouble ack = time_of (find_second_ack (evidence, start));
  /* A START after the ACKs asks for the next MSD, which may follow at once. */
  const gdouble next_sync = time_of (first_after (
      evidence, UPLINK_SYNC, time_of (first_after (evidence, "start", ack))));
  const gboolean seen_to_end =
      uplink_end (evidence) >= end + PROOF_OF_SILENCE_SECONDS;

  if (next_sync < end)
    return check_stretch (evidence, next_sync - SYNC_FRAME_SECONDS, end);
  if (ack < start + T7_SECONDS && ack < end + 2 * ROUND_TRIP_SECONDS &&
      (seen_to_end || end > ack + ROUND_TRIP_SECONDS))
    return finding (pass_if (end <= ack + ROUND_TRIP_SECONDS),
        "the last sync fragment is %.2f s %s the second ACK; the limit is %.1f "
        "s after, for the round trip",
        fabs (end - ack), end < ack ? "before" : "after", ROUND_TRIP_SECONDS);
  if (end > start + T7_SECONDS + TIMER_TOLERANCE_SECONDS ||
      (seen_to_end && end > start + T7_SECONDS - TIMER_TOLERANCE_SECONDS))
    return finding (
        pass_if (end <= start + T7_SECONDS + TIMER_TOLERANCE_SECONDS),
        "with no ACK it sends for %.1f s; T7 is %.0f s, and %.1f s of "
        "tolerance",
        end - start, T7_SECONDS, TIMER_TOLERANCE_SECONDS);
  return finding (OUTCOME_SKIP,
      seen_to_end
          ? "it stops after %.1f s, and the input has no two ACKs for that"
          : "the audio ends after %.1f s of the signal",
      end - start);
}

Finding
rule_ivs_stops (const Evidence *evidence)
{
  Finding sum = { 0 };

  for (const GstStructure *sync = first_of (evidence, UPLINK_SYNC);
       sync != NULL;) {
    const gdouble end =
        time_of (first_after (evidence, "signal-end", time_of (sync) - 1));

    if (end != NEVER)
      finding_add (&sum,
          check_stretch (evidence, time_of (sync) - SYNC_FRAME_SECONDS, end));
    sync = first_after (evidence, UPLINK_SYNC, MAX (end, time_of (sync)));
  }
  return sum.detail != NULL
      ? sum
      : finding (OUTCOME_SKIP, "there is no in-band transfer");
}

/* @starts are the times of the first and the third START after a NACK. */
static Finding
check_restart (const Evidence *evidence, const gdouble starts[2], guint n_nacks)
{
  const gdouble limit = starts[1] + ROUND_TRIP_SECONDS + SYNC_FRAME_SECONDS;
  const GstStructure *sync = first_after (evidence, UPLINK_SYNC, starts[0]);
  const gboolean was_sending =
      last_until (evidence, UPLINK_SYNC, starts[0]) != NULL &&
      time_of (first_after (evidence, "signal-end",
          starts[1] - PROOF_OF_SILENCE_SECONDS)) != NEVER;

  if (time_of (sync) > limit &&
      (!was_sending ||
          uplink_end (evidence) < limit + PROOF_OF_SILENCE_SECONDS))
    return finding (OUTCOME_SKIP,
        "the input does not have the uplink's signal after the three STARTs");
  if (time_of (sync) > limit)
    return finding (OUTCOME_FAIL,
        "no sync frame follows the third START at %.2f s; one must begin "
        "within %.1f s",
        starts[1], ROUND_TRIP_SECONDS);
  return finding (pass_if (n_nacks < ECALL_ROBUST_NACKS ||
                      event_has (sync, "modulation", "robust")),
      "it restarts %.2f s after the third START (limit %.1f s), in %s mode "
      "after %u NACKs; from %d it must be robust",
      time_of (sync) - SYNC_FRAME_SECONDS - starts[1], ROUND_TRIP_SECONDS,
      gst_structure_get_string (sync, "modulation"), n_nacks,
      ECALL_ROBUST_NACKS);
}

Finding
rule_restart (const Evidence *evidence)
{
  guint n_nacks = 0, n_starts = 0;
  gdouble starts[2] = { 0 };
  Finding sum = { 0 };

  for (guint i = 0; i < evidence->events->len; i++) {
    const GstStructure *event = evidence->events->pdata[i];

    if (event_is (event, "nack")) {
      n_nacks++;
      n_starts = 0;
    } else if (event_is (event, MODEM_ACK) || event_is (event, "hlack") ||
        event_is (event, "sync side=ivs")) {
      n_nacks = n_starts = 0;
    } else if (event_is (event, "start") && n_nacks > 0) {
      starts[n_starts > 0] = time_of (event);
      if (++n_starts == ECALL_RESTART_STARTS)
        finding_add (&sum, check_restart (evidence, starts, n_nacks));
    }
  }
  return sum.detail != NULL
      ? sum
      : finding (OUTCOME_SKIP, "the answering point asks for no restart");
}

static gint
rank_of (const GstStructure *event)
{
  static const gchar *const kinds[] = { "start", "nack", MODEM_ACK, "hlack" };

  for (gint rank = 0; rank < (gint) G_N_ELEMENTS (kinds); rank++) {
    if (event_is (event, kinds[rank]))
      return rank;
  }
  return -1;
}

/* START may always come: it asks for a restart or a new MSD. So may the ACKs
 * for an MSD that has come again. */
Finding
rule_feedback_order (const Evidence *evidence)
{
  const GstStructure *last = NULL;
  guint n_steps = 0;

  for (guint i = 0; i < evidence->events->len; i++) {
    const GstStructure *event = evidence->events->pdata[i];
    const gint rank = rank_of (event);

    if (rank < 0)
      continue;

    g_autofree gchar *label = event_label (event, FALSE),
                     *last_label =
                         last != NULL ? event_label (last, FALSE) : NULL;
    const GstStructure *sync =
        last_until (evidence, UPLINK_SYNC, time_of (event));
    const gboolean heard_anew = sync != NULL &&
        time_of (sync) > time_of (event) - 4 * ROUND_TRIP_SECONDS &&
        time_of (sync) > time_of (first_modem_ack (evidence, -1));

    if (last != NULL && rank > 0 && rank < rank_of (last) && !heard_anew)
      return finding (OUTCOME_FAIL,
          "%s at %.2f s follows %s; the order is START, NACK, ACK, "
          "higher-layer ACK",
          label, time_of (event), last_label);
    if (last == NULL && rank > 0 &&
        time_of (event) >
            time_of (first_of (evidence, "audio-start side=ivs")) +
                3 * MESSAGE_SECONDS &&
        first_of (evidence, "start") == NULL &&
        first_of (evidence, "unread") == NULL)
      return finding (OUTCOME_FAIL,
          "%s at %.2f s comes with no START before it", label, time_of (event));
    n_steps += last != NULL && rank != rank_of (last);
    last = event;
  }
  return n_steps > 0
      ? finding (OUTCOME_PASS,
            "all %u changes of message keep to START, NACK, ACK, higher-layer "
            "ACK",
            n_steps)
      : finding (OUTCOME_SKIP, "there are no two kinds of feedback");
}
