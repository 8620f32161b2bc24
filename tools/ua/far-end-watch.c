/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "ua/far-end-watch.h"

/* RTP that came this recently counts as still coming. */
#define RECENT_SECONDS 2
/* After this much silence there is a warning, and after this much we ask
 * whether the dialog is there. */
#define WARNING_SECONDS 5
#define CHECK_SECONDS 10
/* We ask again this often. A call on hold is asked only after this long without
 * RTP or RTCP. */
#define RECHECK_SECONDS 30

static gint64
seconds_since (gint64 time_us)
{
  return (g_get_monotonic_time () - time_us) / G_USEC_PER_SEC;
}

static gboolean
rtp_comes (const Call *call)
{
  const gint64 heard_us = call->media != NULL
      ? rtp_session_get_activity (media_rtp (call->media)).rtp_us
      : 0;

  return heard_us != 0 && seconds_since (heard_us) < RECENT_SECONDS;
}

void
far_end_watch_expect (Call *call, gboolean expects_rtp)
{
  FarEndWatch *watch = &call->watch;

  if (watch->since_us == 0 || expects_rtp != watch->expects_rtp)
    watch->since_us = g_get_monotonic_time ();
  watch->expects_rtp = expects_rtp;
}

void
far_end_watch_tick (Call *call)
{
  FarEndWatch *watch = &call->watch;
  const RtpActivity activity =
      rtp_session_get_activity (media_rtp (call->media));
  const gint64 heard_us =
      MAX (activity.rtp_us, watch->expects_rtp ? 0 : activity.rtcp_us);
  const gint64 n_seconds = seconds_since (MAX (heard_us, watch->since_us));

  if (watch->expects_rtp && n_seconds >= WARNING_SECONDS &&
      !watch->has_warned) {
    watch->has_warned = TRUE;
    call_warn (call, "the far end is silent: no RTP has come for %d s%s",
        WARNING_SECONDS,
        activity.n_taken == 0 && activity.n_refused > 1
            ? ", apart from packets that are not in an agreed codec or form no "
              "stream"
            : "");
  } else if (watch->has_warned && rtp_comes (call)) {
    watch->has_warned = FALSE;
    watch->checked_us = 0;
    call_warn (call, "the far end's RTP comes again");
  }
  if (n_seconds >= (watch->expects_rtp ? CHECK_SECONDS : RECHECK_SECONDS) &&
      (watch->checked_us == 0 ||
          seconds_since (watch->checked_us) >= RECHECK_SECONDS)) {
    sip_call_check_dialog (
        call->sip, watch->checked_us > MAX (heard_us, watch->since_us));
    watch->checked_us = g_get_monotonic_time ();
  }
}

void
far_end_watch_note_loss (Call *call, const gchar *loss)
{
  g_autofree gchar *reason = g_strconcat ("no RTP comes, and ", loss, NULL);

  if (rtp_comes (call))
    call_warn (call,
        "%s, but the far end's RTP still comes, so the call goes on", loss);
  else
    call_end (call, ENDING_FAILED, reason);
}
