/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "bins/gstecallsplitter.h"

#include "bins/gstecalldownmix.h"
#include "bins/gstecallqueries.h"
#include "gstecallpacer.h"

#define GST_CAT_DEFAULT gst_ecall_debug

struct _GstEcallSplitter {
  GstElement parent;

  GstPad *sink_pad, *modem_pad, *speaker_pad;
  GstEcallPacer pacer;

  /* The sink pad's stream lock guards the rest. */
  GstEcallDownmix downmix;
  gboolean liveness_known, is_live, warned_of_speaker;
  /* How much audio that is not live has been played. */
  GstClockTime played;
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

  /* The modem comes first, so that the gate knows what it has found. */
  const GstFlowReturn flow = gst_pad_push (self->modem_pad, signal);

  if (gst_pad_push (self->speaker_pad, buffer) == GST_FLOW_NOT_NEGOTIATED &&
      !self->warned_of_speaker) {
    self->warned_of_speaker = TRUE;
    GST_ELEMENT_WARNING (self, CORE, NEGOTIATION,
        ("The network's audio cannot be converted to a format that recv_src's "
         "peer takes. The modem goes on without the loudspeaker."),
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

static void
pass_event_to_modem (GstEcallSplitter *self, GstEvent *event)
{
  g_autoptr (GstCaps) caps = GST_EVENT_TYPE (event) == GST_EVENT_CAPS
      ? gst_caps_from_string (GST_ECALL_CAPS)
      : NULL;

  gst_pad_push_event (self->modem_pad,
      caps != NULL ? gst_event_new_caps (caps) : gst_event_ref (event));
}

/* A flush does not wait in the queue, and so would make the network wait for a
 * stalled loudspeaker. The only effect of it that the loudspeaker needs is the
 * end of an EOS, and a new stream has that too. */
static void
pass_event_to_speaker (GstEcallSplitter *self, GstEvent *event)
{
  GstPad *pad = self->speaker_pad;
  g_autoptr (GstEvent) eos = gst_pad_get_sticky_event (pad, GST_EVENT_EOS, 0);
  g_autoptr (GstEvent) start =
      gst_pad_get_sticky_event (pad, GST_EVENT_STREAM_START, 0);

  if (GST_EVENT_TYPE (event) == GST_EVENT_FLUSH_STOP && eos != NULL &&
      start != NULL)
    gst_pad_push_event (pad, gst_event_copy (start));
  else if (GST_EVENT_TYPE (event) != GST_EVENT_FLUSH_START &&
      GST_EVENT_TYPE (event) != GST_EVENT_FLUSH_STOP)
    gst_pad_push_event (pad, gst_event_ref (event));
}

static gboolean
sink_event (GstPad *pad, GstObject *parent, GstEvent *given)
{
  GstEcallSplitter *self = GST_ECALL_SPLITTER (parent);
  g_autoptr (GstEvent) event = given;
  GstCaps *caps;

  switch (GST_EVENT_TYPE (event)) {
    case GST_EVENT_STREAM_START:
      self->liveness_known = self->warned_of_speaker = FALSE;
      gst_ecall_pacer_resume (&self->pacer);
      break;
    case GST_EVENT_CAPS:
      gst_event_parse_caps (event, &caps);
      if (!gst_ecall_downmix_set_input (&self->downmix, caps))
        return FALSE;
      break;
    case GST_EVENT_FLUSH_START:
      gst_ecall_pacer_set_flushing (&self->pacer, TRUE);
      break;
    case GST_EVENT_FLUSH_STOP:
      gst_ecall_pacer_set_flushing (&self->pacer, FALSE);
      gst_ecall_pacer_resume (&self->pacer);
      gst_ecall_downmix_reset (&self->downmix);
      break;
    default:
      break;
  }
  pass_event_to_modem (self, event);
  pass_event_to_speaker (self, event);
  return TRUE;
}

/* The network must neither renegotiate nor drop audio for the loudspeaker's
 * sake. */
static gboolean
src_event (GstPad *pad, GstObject *parent, GstEvent *event)
{
  if (GST_EVENT_TYPE (event) != GST_EVENT_RECONFIGURE &&
      GST_EVENT_TYPE (event) != GST_EVENT_QOS)
    return gst_pad_push_event (GST_ECALL_SPLITTER (parent)->sink_pad, event);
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

static GstStateChangeReturn
gst_ecall_splitter_change_state (GstElement *element, GstStateChange transition)
{
  GstEcallSplitter *self = GST_ECALL_SPLITTER (element);

  gst_ecall_pacer_change_state (&self->pacer, transition);
  if (transition == GST_STATE_CHANGE_READY_TO_PAUSED) {
    gst_ecall_downmix_reset (&self->downmix);
    gst_audio_info_init (&self->downmix.input);
    self->played = 0;
  } else if (transition == GST_STATE_CHANGE_PAUSED_TO_READY) {
    gst_ecall_pacer_set_flushing (&self->pacer, TRUE);
  }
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
  self->pacer.keeps_real_time = TRUE;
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
