/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "bins/gstecallsplitter.h"

#include "bins/gstecalldownmix.h"
#include "bins/gstecallqueries.h"
#include "gstecallpacer.h"

#define GST_CAT_DEFAULT gst_ecall_debug
/* The loudspeaker is prerolled after this long without audio. */
#define IDLE_TIME (200 * GST_MSECOND)

struct _GstEcallSplitter {
  GstElement parent;

  GstPad *sink_pad, *modem_pad, *speaker_pad;
  GstEcallPacer pacer;
  /* Runs while playing. Guarded by the state lock. */
  GstClockID idle_timer;
  /* Atomic. The loudspeaker may be waiting for a buffer to preroll on. */
  gboolean speaker_may_wait;

  /* The sink pad's stream lock guards the rest. */
  GstEcallDownmix downmix;
  /* Its position is the last buffer's timestamp. */
  GstSegment segment;
  gboolean liveness_known, is_live, warned_of_speaker;
  /* How much audio that is not live has been played. */
  GstClockTime played;
  /* No audio has come since the timer last fired. */
  gboolean is_idle;
};

G_DEFINE_TYPE (GstEcallSplitter, gst_ecall_splitter, GST_TYPE_ELEMENT)

static GstFlowReturn
split (GstEcallSplitter *self, GstBuffer *buffer)
{
  GstBuffer *signal =
      gst_ecall_downmix_convert (&self->downmix, buffer, ECALL_SAMPLE_RATE);

  if (signal == NULL) {
    gst_buffer_unref (buffer);
    return GST_FLOW_NOT_NEGOTIATED;
  }
  if (GST_BUFFER_PTS_IS_VALID (buffer))
    self->segment.position = MAX (GST_BUFFER_PTS (buffer), self->segment.start);
  self->is_idle = FALSE;
  g_atomic_int_set (&self->speaker_may_wait, FALSE);

  /* The modem comes first, so that the gate knows what it has found. */
  const GstFlowReturn flow = gst_pad_push (self->modem_pad, signal);

  if (gst_pad_push (self->speaker_pad, buffer) == GST_FLOW_NOT_NEGOTIATED &&
      !self->warned_of_speaker) {
    self->warned_of_speaker = TRUE;
    GST_ELEMENT_WARNING (self, CORE, NEGOTIATION,
        ("The network's audio cannot be converted to a format that recv_src's "
         "peer "
         "takes. The modem goes on without the loudspeaker."),
        (NULL));
  }
  return flow;
}

static GstClockTime
to_time (const GstAudioInfo *info, gsize n_frames)
{
  return GST_FRAMES_TO_CLOCK_TIME (
      n_frames, (guint64) GST_AUDIO_INFO_RATE (info));
}

/* A long buffer goes on in pieces, so that the modem can answer in between. */
static GstFlowReturn
split_at_clock_pace (GstEcallSplitter *self, GstBuffer *buffer)
{
  const GstAudioInfo *info = &self->downmix.input;
  const GstAudioMeta *meta = gst_buffer_get_audio_meta (buffer);
  const gsize n_frames = meta != NULL
      ? meta->samples
      : gst_buffer_get_size (buffer) / (gsize) GST_AUDIO_INFO_BPF (info);
  const gsize piece_frames = (gsize) GST_CLOCK_TIME_TO_FRAMES (
      GST_ECALL_FRAME_TIME, (guint64) GST_AUDIO_INFO_RATE (info));
  GstFlowReturn flow = GST_FLOW_OK;

  for (gsize first = 0; first < n_frames && flow == GST_FLOW_OK;
       first += piece_frames) {
    if (!gst_ecall_pacer_wait (&self->pacer, self->played, NULL))
      return GST_FLOW_FLUSHING;

    const gsize length = MIN (piece_frames, n_frames - first);
    GstBuffer *piece = gst_buffer_make_writable (gst_audio_buffer_truncate (
        gst_buffer_ref (buffer), GST_AUDIO_INFO_BPF (info), first, length));

    if (GST_BUFFER_PTS_IS_VALID (buffer))
      GST_BUFFER_PTS (piece) = GST_BUFFER_PTS (buffer) + to_time (info, first);
    GST_BUFFER_DURATION (piece) = to_time (info, length);
    if (first > 0)
      GST_BUFFER_FLAG_UNSET (piece, GST_BUFFER_FLAG_DISCONT);
    self->played += GST_BUFFER_DURATION (piece);
    flow = split (self, piece);
  }
  return flow;
}

static GstFlowReturn
sink_chain (GstPad *pad, GstObject *parent, GstBuffer *given)
{
  GstEcallSplitter *self = GST_ECALL_SPLITTER (parent);
  g_autoptr (GstBuffer) buffer = given;

  if (GST_AUDIO_INFO_BPF (&self->downmix.input) == 0)
    return GST_FLOW_NOT_NEGOTIATED;
  if (gst_buffer_get_size (buffer) == 0)
    return GST_FLOW_OK;
  if (!self->liveness_known)
    self->is_live = gst_ecall_upstream_is_live (pad, TRUE);
  self->liveness_known = TRUE;
  return self->is_live ? split (self, g_steal_pointer (&buffer))
                       : split_at_clock_pace (self, buffer);
}

static GstEvent *
new_modem_caps_event (void)
{
  g_autoptr (GstCaps) caps = gst_caps_from_string (GST_ECALL_CAPS);

  return gst_event_new_caps (caps);
}

static gboolean
sink_event (GstPad *pad, GstObject *parent, GstEvent *given)
{
  GstEcallSplitter *self = GST_ECALL_SPLITTER (parent);
  g_autoptr (GstEvent) event = given;
  GstCaps *caps = NULL;

  switch (GST_EVENT_TYPE (event)) {
    case GST_EVENT_STREAM_START:
      self->liveness_known = self->warned_of_speaker = FALSE;
      gst_ecall_pacer_resume (&self->pacer);
      g_atomic_int_set (&self->speaker_may_wait, TRUE);
      break;
    case GST_EVENT_CAPS:
      gst_event_parse_caps (event, &caps);
      if (!gst_ecall_downmix_set_input (&self->downmix, caps))
        return FALSE;
      break;
    case GST_EVENT_SEGMENT:
      gst_event_copy_segment (event, &self->segment);
      self->segment.position = self->segment.start;
      break;
    case GST_EVENT_FLUSH_START:
      gst_ecall_pacer_set_flushing (&self->pacer, TRUE);
      break;
    case GST_EVENT_FLUSH_STOP:
      gst_ecall_pacer_set_flushing (&self->pacer, FALSE);
      gst_ecall_pacer_resume (&self->pacer);
      gst_ecall_downmix_reset (&self->downmix);
      gst_segment_init (&self->segment, GST_FORMAT_TIME);
      g_atomic_int_set (&self->speaker_may_wait, TRUE);
      break;
    default:
      break;
  }
  gst_pad_push_event (self->modem_pad,
      caps != NULL ? new_modem_caps_event () : gst_event_ref (event));
  gst_pad_push_event (self->speaker_pad, gst_event_ref (event));
  return TRUE;
}

static gboolean
has_sent (GstPad *pad, GstEventType type)
{
  g_autoptr (GstEvent) event = gst_pad_get_sticky_event (pad, type, 0);

  return event != NULL;
}

static void
preroll_speaker (GstEcallSplitter *self)
{
  GstPad *pad = self->speaker_pad;

  if (!has_sent (pad, GST_EVENT_STREAM_START)) {
    g_autofree gchar *id =
        gst_pad_create_stream_id (pad, GST_ELEMENT (self), "silence");
    GstEvent *start = gst_event_new_stream_start (id);

    gst_event_set_group_id (start, gst_util_group_id_next ());
    gst_pad_push_event (pad, start);
  }
  if (!has_sent (pad, GST_EVENT_CAPS))
    gst_pad_push_event (pad, new_modem_caps_event ());
  if (!has_sent (pad, GST_EVENT_SEGMENT))
    gst_pad_push_event (pad, gst_event_new_segment (&self->segment));
  gst_pad_push_event (pad, gst_event_new_gap (self->segment.position, 0));
}

/* This runs in the system clock's thread. The events go no further than the
 * queue before the loudspeaker, so it never blocks. */
static gboolean
on_idle_timer (
    GstClock *clock, GstClockTime time, GstClockID id, gpointer weak_ref)
{
  g_autoptr (GstEcallSplitter) self = g_weak_ref_get (weak_ref);

  /* The lock is taken while audio flows. */
  if (self == NULL || !GST_PAD_STREAM_TRYLOCK (self->sink_pad))
    return TRUE;
  if (gst_pad_is_active (self->sink_pad) && self->is_idle &&
      self->segment.format == GST_FORMAT_TIME &&
      !has_sent (self->speaker_pad, GST_EVENT_EOS) &&
      g_atomic_int_compare_and_exchange (&self->speaker_may_wait, TRUE, FALSE))
    preroll_speaker (self);
  self->is_idle = TRUE;
  GST_PAD_STREAM_UNLOCK (self->sink_pad);
  return TRUE;
}

static void
weak_ref_free (gpointer weak_ref)
{
  g_weak_ref_clear (weak_ref);
  g_free (weak_ref);
}

static void
start_idle_timer (GstEcallSplitter *self)
{
  g_autoptr (GstClock) clock = gst_system_clock_obtain ();
  GWeakRef *weak_ref = g_new (GWeakRef, 1);

  g_weak_ref_init (weak_ref, self);
  g_atomic_int_set (&self->speaker_may_wait, TRUE);
  self->idle_timer = gst_clock_new_periodic_id (
      clock, gst_clock_get_time (clock) + IDLE_TIME, IDLE_TIME);
  gst_clock_id_wait_async (
      self->idle_timer, on_idle_timer, weak_ref, weak_ref_free);
}

static void
stop_idle_timer (GstEcallSplitter *self)
{
  if (self->idle_timer != NULL)
    gst_clock_id_unschedule (self->idle_timer);
  g_clear_pointer (&self->idle_timer, gst_clock_id_unref);
}

/* The network must neither renegotiate nor drop audio for the loudspeaker's
 * sake.
 */
static gboolean
src_event (GstPad *pad, GstObject *parent, GstEvent *event)
{
  GstEcallSplitter *self = GST_ECALL_SPLITTER (parent);

  if (GST_EVENT_TYPE (event) == GST_EVENT_RECONFIGURE)
    g_atomic_int_set (&self->speaker_may_wait, TRUE);
  else if (GST_EVENT_TYPE (event) != GST_EVENT_QOS)
    return gst_pad_push_event (self->sink_pad, event);
  gst_event_unref (event);
  return TRUE;
}

/* The query always succeeds, since the latency of the modem's own path cannot
 * be set while any query in the pipeline fails. There is no upper limit, since
 * a queue follows that never makes the network wait. */
static gboolean
src_query (GstPad *pad, GstObject *parent, GstQuery *query)
{
  GstClockTime latency = 0;
  gboolean is_live = FALSE;

  if (GST_QUERY_TYPE (query) != GST_QUERY_LATENCY)
    return gst_pad_query_default (pad, parent, query);
  if (gst_pad_peer_query (GST_ECALL_SPLITTER (parent)->sink_pad, query))
    gst_query_parse_latency (query, &is_live, &latency, NULL);
  gst_query_set_latency (
      query, TRUE, is_live ? latency : 0, GST_CLOCK_TIME_NONE);
  return TRUE;
}

static void
reset_stream (GstEcallSplitter *self)
{
  GST_PAD_STREAM_LOCK (self->sink_pad);
  gst_ecall_downmix_reset (&self->downmix);
  gst_audio_info_init (&self->downmix.input);
  gst_segment_init (&self->segment, GST_FORMAT_TIME);
  self->played = 0;
  self->is_idle = TRUE;
  GST_PAD_STREAM_UNLOCK (self->sink_pad);
}

static GstStateChangeReturn
gst_ecall_splitter_change_state (GstElement *element, GstStateChange transition)
{
  GstEcallSplitter *self = GST_ECALL_SPLITTER (element);

  gst_ecall_pacer_change_state (&self->pacer, transition);
  stop_idle_timer (self);
  if (transition == GST_STATE_CHANGE_READY_TO_PAUSED)
    reset_stream (self);
  else if (GST_STATE_TRANSITION_NEXT (transition) == GST_STATE_PLAYING)
    start_idle_timer (self);
  else if (transition == GST_STATE_CHANGE_PAUSED_TO_READY)
    gst_ecall_pacer_set_flushing (&self->pacer, TRUE);
  return GST_ELEMENT_CLASS (gst_ecall_splitter_parent_class)
      ->change_state (element, transition);
}

static void
gst_ecall_splitter_finalize (GObject *object)
{
  gst_ecall_downmix_reset (&GST_ECALL_SPLITTER (object)->downmix);
  gst_ecall_pacer_clear (&GST_ECALL_SPLITTER (object)->pacer);
  G_OBJECT_CLASS (gst_ecall_splitter_parent_class)->finalize (object);
}

static GstPad *
add_pad (GstEcallSplitter *self, const gchar *name, GstPadEventFunction event,
    GstPadQueryFunction query)
{
  GstPad *pad = gst_pad_new_from_template (
      gst_element_get_pad_template (GST_ELEMENT (self), name), name);

  gst_pad_set_event_function (pad, event);
  gst_pad_set_query_function (pad, query);
  gst_element_add_pad (GST_ELEMENT (self), pad);
  return pad;
}

static void
gst_ecall_splitter_init (GstEcallSplitter *self)
{
  gst_ecall_pacer_init (&self->pacer, GST_ELEMENT (self));
  self->pacer.outlasts_audio_clock = TRUE;
  self->sink_pad =
      add_pad (self, "sink", sink_event, gst_ecall_answer_caps_queries);
  self->modem_pad = add_pad (self, "modem", src_event, src_query);
  self->speaker_pad = add_pad (self, "speaker", src_event, src_query);
  gst_pad_set_chain_function (self->sink_pad, sink_chain);
  gst_pad_use_fixed_caps (self->speaker_pad);
}

static void
gst_ecall_splitter_class_init (GstEcallSplitterClass *klass)
{
  static GstStaticPadTemplate templates[] = {
    GST_STATIC_PAD_TEMPLATE ("sink", GST_PAD_SINK, GST_PAD_ALWAYS,
        GST_STATIC_CAPS (GST_ECALL_BIN_CAPS)),
    GST_STATIC_PAD_TEMPLATE (
        "modem", GST_PAD_SRC, GST_PAD_ALWAYS, GST_STATIC_CAPS (GST_ECALL_CAPS)),
    GST_STATIC_PAD_TEMPLATE ("speaker", GST_PAD_SRC, GST_PAD_ALWAYS,
        GST_STATIC_CAPS (GST_ECALL_BIN_CAPS)),
  };
  GstElementClass *element_class = GST_ELEMENT_CLASS (klass);

  G_OBJECT_CLASS (klass)->finalize = gst_ecall_splitter_finalize;
  element_class->change_state = gst_ecall_splitter_change_state;
  for (gsize i = 0; i < G_N_ELEMENTS (templates); i++)
    gst_element_class_add_static_pad_template (element_class, &templates[i]);
  gst_element_class_set_static_metadata (element_class, "eCall splitter",
      "Generic",
      "Gives the network's audio to the modem and to the loudspeaker",
      GST_ECALL_AUTHOR);
}

GstElement *
gst_ecall_splitter_new (void)
{
  return g_object_new (
      gst_ecall_splitter_get_type (), "name", "splitter", NULL);
}
