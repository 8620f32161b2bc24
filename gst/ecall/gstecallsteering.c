/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "gstecallsteering.h"

#define PATIENCE_US (200 * G_TIME_SPAN_MILLISECOND)
#define STARVED_US (2 * G_TIME_SPAN_SECOND)

void
gst_ecall_steering_mute (
    GstEcallSeat *source, gboolean muted, GstClockTime running_time)
{
  g_autoptr (GstEcallSide) side = gst_ecall_seat_lock (source);

  gst_ecall_voice_set_muted (&source->voice, muted, running_time);
  for (GList *link = side->seats.head; muted && link != NULL; link = link->next)
    ((GstEcallSeat *) link->data)->mutes = FALSE;
}

void
gst_ecall_steering_set_known (GstEcallSeat *source, GstClockTime known_until)
{
  g_autoptr (GstEcallSide) side = gst_ecall_seat_lock (source);

  source->voice.known_until = known_until;
  source->voice.stuck_at = GST_CLOCK_TIME_NONE;
  g_cond_broadcast (&side->changed);
}

static gboolean
any_sink_mutes (const GstEcallSide *side)
{
  gboolean mutes = FALSE;

  for (const GList *link = side->seats.head; link != NULL; link = link->next)
    mutes |= ((const GstEcallSeat *) link->data)->mutes;
  return mutes;
}

static gboolean
source_mutes (const GstEcallSide *side, GstClockTime running_time,
    GstClockTime *next_change)
{
  *next_change = GST_CLOCK_TIME_NONE;
  return side->source != NULL &&
      gst_ecall_voice_is_muted (
          &side->source->voice, running_time, next_change);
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
is_starved (const GstEcallSeat *sink)
{
  return g_get_monotonic_time () - sink->heard_at_us >= STARVED_US;
}

gboolean
gst_ecall_steering_hears_far (
    GstEcallSeat *source, guint64 position, guint look_ahead)
{
  g_autoptr (GstEcallSide) side = gst_ecall_seat_lock (source);
  const GstEcallSeat *sink = side->sink;
  const gint64 heard =
      (gint64) position + ECALL_FRAME_SAMPLES - look_ahead - side->sink_origin;
  GstClockTime unused;

  if (sink == NULL || !has_gate (side) ||
      (look_ahead == 0 && is_starved (sink)))
    return FALSE;
  return gst_ecall_voice_is_muted (&sink->far_modem,
      look_ahead > 0 ? (guint64) MAX (heard, 0) : GST_CLOCK_TIME_NONE, &unused);
}

gboolean
gst_ecall_steering_listen (GstEcallSeat *sink, gboolean busy, guint64 position)
{
  g_autoptr (GstEcallSide) side = gst_ecall_seat_lock (sink);
  const gboolean was_shut = is_shut (side);

  /* Where the source cannot have passed it. */
  gst_ecall_voice_set_muted (
      &sink->far_modem, busy, MAX (position, (guint64) sink->position + 1));
  sink->heard_at_us = g_get_monotonic_time ();
  sink->mutes =
      busy && (sink->mutes || (side->source == NULL && has_gate (side)));
  return is_shut (side) != was_shut;
}

static void
wait_for_source (GstEcallSide *side, GstClockTime running_time)
{
  /* The source may itself be waiting for this thread, or be paused. */
  while (side->source != NULL &&
      side->source->voice.known_until <= running_time &&
      side->source->voice.known_until != side->source->voice.stuck_at) {
    const GstClockTime known_before = side->source->voice.known_until;

    if (!g_cond_wait_until (&side->changed, &side->lock,
            g_get_monotonic_time () + PATIENCE_US) &&
        side->source != NULL)
      side->source->voice.stuck_at = known_before;
  }
}

gboolean
gst_ecall_steering_prepare (GstEcallSeat *gate, GstClockTime running_time)
{
  g_autoptr (GstEcallSide) side = gst_ecall_seat_lock (gate);

  if (GST_CLOCK_TIME_IS_VALID (running_time))
    wait_for_source (side, running_time);

  const gboolean was_shut = is_shut (side);

  for (GList *link = side->seats.head; link != NULL; link = link->next) {
    GstEcallSeat *seat = link->data;

    seat->mutes = seat->mutes && !is_starved (seat);
  }
  return is_shut (side) != was_shut;
}

gboolean
gst_ecall_steering_is_muted (
    GstEcallSeat *gate, GstClockTime running_time, GstClockTime *next_change)
{
  g_autoptr (GstEcallSide) side = gst_ecall_seat_lock (gate);

  return source_mutes (side, running_time, next_change) ||
      any_sink_mutes (side);
}
