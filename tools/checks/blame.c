/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "checks/blame.h"

/* A stall of the first length can cost the far end a message. During one of the
 * second, we neither provoked nor watched it. */
#define HARMFUL_STALL_SECONDS 0.3
#define BAD_STALL_SECONDS 1.5
/* Less missing audio than this hides no message and no sync frame. */
#define HARMFUL_LOSS_SECONDS 0.06
/* The line may have died during a signal if its RTP ends this soon after it. */
#define AFTER_SIGNAL_SECONDS 1.0
/* RTP that ends this close to the end of the call has not stopped early. */
#define DEAD_LINE_SECONDS 2.0
#define NOT_READ "But part of the input was not read"
#define DEAD_LINE \
  "the far end's RTP stopped at %.2f s, together with its signal"

G_GNUC_PRINTF (3, 4)
static Finding
amend (Finding found, Outcome outcome, const gchar *format, ...)
{
  va_list arguments;

  va_start (arguments, format);

  g_autofree gchar *remark = g_strdup_vprintf (format, arguments);
  g_autofree gchar *detail = found.detail;

  va_end (arguments);
  return finding (outcome, "%s. %s", detail, remark);
}

static gdouble
missing_seconds (const CallLog *log)
{
  guint64 n_lost = 0;

  for (guint i = 0; i < log->channels->len; i++)
    n_lost += ((const AudioChannel *) log->channels->pdata[i])->n_lost;
  return (gdouble) n_lost / ECALL_SAMPLE_RATE;
}

Finding
excuse_lost_frames (const Test *test, Finding found)
{
  if (found.outcome != OUTCOME_FAIL)
    return found;
  if (test->is_lossy)
    return amend (found, OUTCOME_SKIP, "The lossy line would explain that");

  const gdouble missing = missing_seconds (test->log);

  if (missing >= HARMFUL_LOSS_SECONDS)
    return amend (found, OUTCOME_ERROR,
        "But %.2f s of the audio is missing; if the line has lost it, give "
        "--lossy-line",
        missing);
  return amend (
      found, OUTCOME_FAIL, "If the line can lose feedback, give --lossy-line");
}

Finding
excuse_hidden_signal (const Test *test, Finding found)
{
  if (found.outcome == OUTCOME_FAIL && test->log->is_mixed)
    return amend (found, OUTCOME_SKIP,
        "But the input mixes several signals, and one may hide another");
  if (found.outcome == OUTCOME_FAIL && test->log->has_unread)
    return amend (found, OUTCOME_ERROR, NOT_READ);
  if (found.outcome == OUTCOME_FAIL && !test->is_lossy &&
      call_log_has_echo_or_mix (test->log))
    return amend (found, OUTCOME_ERROR,
        "But the input has an echo, which may hide a signal");
  return excuse_lost_frames (test, found);
}

/* An ACK shows that the INVITE had a final response. */
static gboolean
lacks_sip_message (const CallLog *log)
{
  return log->lacks_sip_request ||
      (call_log_find (log, EVENT_SIP_MESSAGE, FLAG_BEGINS_CALL) != NULL &&
          call_log_find (log, EVENT_SIP_MESSAGE, FLAG_IN_ACK) != NULL &&
          call_log_invite_outcome (log) == NULL);
}

Finding
excuse_missing_sip (const Test *test, Finding found)
{
  if (found.outcome == OUTCOME_FAIL && test->log->has_unread)
    return amend (found, OUTCOME_ERROR, NOT_READ);
  if (found.outcome == OUTCOME_FAIL && lacks_sip_message (test->log))
    return amend (found, OUTCOME_ERROR,
        "But the capture has the reply to a message that it lacks");
  return found;
}

/* A line that dies sounds like a device that stops. */
static gboolean
has_line_died (const CallLog *log)
{
  const LiveRecord *live = &log->live;

  if (log->live_test == NULL ||
      live->rtp_stopped_at > live->end_seconds - DEAD_LINE_SECONDS)
    return FALSE;

  const gdouble last_signal = log->live_test->at_psap
      ? MAX (past_time_of (call_log_last (log, EVENT_PUSH)),
            past_time_of (call_log_last (log, EVENT_FRAGMENT)))
      : past_time_of (call_log_feedback_before (log, NEVER));

  return live->rtp_stopped_at < last_signal + AFTER_SIGNAL_SECONDS;
}

Finding
excuse_disturbance (const Test *test, Finding found)
{
  const LiveRecord *live = &test->log->live;

  if (found.outcome != OUTCOME_FAIL)
    return found;
  if (live->stall_seconds >= HARMFUL_STALL_SECONDS)
    return amend (found, OUTCOME_ERROR,
        "But we ourselves ran %.1f s late at %.2f s", live->stall_seconds,
        live->stalled_at);
  if (live->held_at != NEVER)
    return amend (found, OUTCOME_ERROR,
        "But the call was put on hold at %.2f s", live->held_at);
  if (has_line_died (test->log))
    return amend (found, OUTCOME_ERROR, "But " DEAD_LINE, live->rtp_stopped_at);
  return found;
}

Finding
unfinished (const Test *test, const gchar *format, ...)
{
  const LiveRecord *live = &test->log->live;
  va_list arguments;

  va_start (arguments, format);

  const Finding found = { OUTCOME_SKIP, g_strdup_vprintf (format, arguments) };

  va_end (arguments);
  return test->log->live_test != NULL && live->ending == ENDING_CUT_SHORT
      ? amend (found, OUTCOME_ERROR, "The call was cut short: %s",
            live->end_reason)
      : found;
}

Finding
unanswered_at_end (const Test *test, const gchar *what, gdouble seconds)
{
  const LiveRecord *live = &test->log->live;

  if (test->log->live_test != NULL && live->ending == ENDING_BY_FAR_END)
    return finding (OUTCOME_ERROR,
        "it ends the call at %.2f s, with the %s of %.2f s unanswered",
        live->end_seconds, what, seconds);
  return unfinished (
      test, "the input ends too soon after the %s at %.2f s", what, seconds);
}

gboolean
was_badly_disturbed (const CallLog *log, Finding *error)
{
  if (log->live.stall_seconds >= BAD_STALL_SECONDS)
    *error = finding (OUTCOME_ERROR,
        "we ourselves ran %.1f s late at %.2f s, and did not watch the line "
        "then",
        log->live.stall_seconds, log->live.stalled_at);
  else if (has_line_died (log))
    *error = finding (OUTCOME_ERROR, DEAD_LINE ", so the line may have died",
        log->live.rtp_stopped_at);
  else
    return FALSE;
  return TRUE;
}

gboolean
lacks_invite_ack (const CallLog *log)
{
  return (log->live.ending == ENDING_PLANNED ||
             log->live.ending == ENDING_CUT_SHORT) &&
      log->live.connected_seconds != NEVER &&
      call_log_first (log, EVENT_SIP_MESSAGE) != NULL &&
      call_log_find (log, EVENT_SIP_MESSAGE, FLAG_IN_ACK) == NULL;
}

gboolean
was_refused_with_ack (const CallLog *log)
{
  const Event *outcome = call_log_invite_outcome (log);

  return outcome != NULL && is_refusal_by_psap (outcome->sip_status) &&
      call_log_find (log, EVENT_SIP_ACK, FLAG_CONFIRMS) != NULL;
}

Finding
not_connected (const CallLog *log)
{
  return finding (
      OUTCOME_ERROR, "the call did not connect: %s", log->live.end_reason);
}
