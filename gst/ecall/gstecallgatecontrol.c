/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "gstecallgatecontrol.h"

#define SOURCE_TIMEOUT_US (200 * G_TIME_SPAN_MILLISECOND)
#define STARVED_US (2 * G_TIME_SPAN_SECOND)

void
gst_ecall_gate_control_set_muted (
    GstEcallEndpoint *source, gboolean muted, GstClockTime running_time)
{
  g_autoptr (GstEcallSide) side = gst_ecall_side_lock (source);

  gst_ecall_mute_schedule_set_muted (
      &source->source.mute_schedule, muted, running_time);
  /* The source takes over from any sink that has shut the gates. */
  for (GList *link = side->endpoints.head; muted && link != NULL;
       link = link->next)
    ((GstEcallEndpoint *) link->data)->sink.mutes = FALSE;
}

void
gst_ecall_gate_control_set_known (
    GstEcallEndpoint *source, GstClockTime known_until)
{
  g_autoptr (GstEcallSide) side = gst_ecall_side_lock (source);

  source->source.mute_schedule.known_until = known_until;
  source->source.mute_schedule.stuck_at = GST_CLOCK_TIME_NONE;
  g_cond_broadcast (&side->changed);
}

static gboolean
any_sink_mutes (const GstEcallSide *side)
{
  gboolean mutes = FALSE;

  for (const GList *link = side->endpoints.head; link != NULL;
       link = link->next)
    mutes |= ((const GstEcallEndpoint *) link->data)->sink.mutes;
  return mutes;
}

static gboolean
source_mutes (const GstEcallSide *side, GstClockTime running_time,
    GstClockTime *next_change)
{
  *next_change = GST_CLOCK_TIME_NONE;
  return side->source != NULL &&
      gst_ecall_mute_schedule_is_muted (
          &side->source->source.mute_schedule, running_time, next_change);
}

static gboolean
is_shut (const GstEcallSide *side)
{
  GstClockTime unused;

  return any_sink_mutes (side) ||
      source_mutes (side, GST_CLOCK_TIME_NONE, &unused);
}

static gboolean
has_gate (const GstEcallSide *side)
{
  return gst_ecall_side_count (side, GST_ECALL_ROLE_GATE, GST_STATE_READY) > 0;
}

static gboolean
is_starved (const GstEcallEndpoint *sink, gint64 since_us)
{
  return g_get_monotonic_time () - MAX (sink->sink.last_audio_us, since_us) >=
      STARVED_US;
}

static gboolean
hears_far_modem (const GstEcallSide *side, const GstEcallFrameRequest *request)
{
  const GstEcallMuteSchedule *far_modem = &side->sink->sink.far_modem;
  const gint64 sink_position = (gint64) request->position +
      ECALL_FRAME_SAMPLES - request->look_ahead - side->sink_origin;
  GstClockTime unused;

  if (request->look_ahead > 0)
    return gst_ecall_mute_schedule_is_muted (
        far_modem, (guint64) MAX (sink_position, 0), &unused);
  return !is_starved (side->sink, 0) &&
      gst_ecall_mute_schedule_is_muted (
          far_modem, GST_CLOCK_TIME_NONE, &unused);
}

GstEcallSinkStatus
gst_ecall_gate_control_sink_status (GstEcallEndpoint *source,
    const GstEcallFrameRequest *request, gint64 since_us)
{
  g_autoptr (GstEcallSide) side = gst_ecall_side_lock (source);

  if (side->sink == NULL)
    return (GstEcallSinkStatus){ FALSE, FALSE, FALSE };
  return (GstEcallSinkStatus){
    .has_had_audio = side->sink->sink.has_had_audio,
    .hears_far_modem = has_gate (side) && hears_far_modem (side, request),
    .is_starved = is_starved (side->sink, since_us),
  };
}

void
gst_ecall_gate_control_note_audio (GstEcallEndpoint *sink)
{
  GST_ECALL_LOCK_SIDE_UNTIL_RETURN (sink);

  sink->sink.has_had_audio = TRUE;
  sink->sink.last_audio_us = g_get_monotonic_time ();
}

gboolean
gst_ecall_gate_control_set_far_modem (
    GstEcallEndpoint *sink, gboolean busy, guint64 position)
{
  g_autoptr (GstEcallSide) side = gst_ecall_side_lock (sink);
  const gboolean was_shut = is_shut (side);

  /* The change is dated where the source cannot have passed it yet. */
  gst_ecall_mute_schedule_set_muted (&sink->sink.far_modem, busy,
      MAX (position, (guint64) sink->position + 1));
  sink->sink.mutes =
      busy && (sink->sink.mutes || (side->source == NULL && has_gate (side)));
  return is_shut (side) != was_shut;
}

static gboolean
must_wait (const GstEcallSide *side, GstClockTime running_time)
{
  if (side->source == NULL)
    return FALSE;

  const GstEcallMuteSchedule *schedule = &side->source->source.mute_schedule;

  return schedule->known_until <= running_time &&
      schedule->known_until != schedule->stuck_at;
}

/* The wait has a limit, since the source may be paused, or may itself be
 * waiting for this thread. */
static void
wait_for_source (GstEcallSide *side, GstClockTime running_time)
{
  while (must_wait (side, running_time)) {
    const GstClockTime known_before =
        side->source->source.mute_schedule.known_until;

    if (!g_cond_wait_until (&side->changed, &side->lock,
            g_get_monotonic_time () + SOURCE_TIMEOUT_US) &&
        side->source != NULL)
      side->source->source.mute_schedule.stuck_at = known_before;
  }
}

gboolean
gst_ecall_gate_control_prepare (
    GstEcallEndpoint *gate, GstClockTime running_time)
{
  g_autoptr (GstEcallSide) side = gst_ecall_side_lock (gate);

  if (GST_CLOCK_TIME_IS_VALID (running_time))
    wait_for_source (side, running_time);

  const gboolean was_shut = is_shut (side);

  for (GList *link = side->endpoints.head; link != NULL; link = link->next) {
    GstEcallEndpoint *endpoint = link->data;

    endpoint->sink.mutes = endpoint->sink.mutes && !is_starved (endpoint, 0);
  }
  return is_shut (side) != was_shut;
}

gboolean
gst_ecall_gate_control_is_muted (GstEcallEndpoint *gate,
    GstClockTime running_time, GstClockTime *next_change)
{
  g_autoptr (GstEcallSide) side = gst_ecall_side_lock (gate);

  return source_mutes (side, running_time, next_change) ||
      any_sink_mutes (side);
}
