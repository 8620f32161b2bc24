/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "bins/gstecallspeechmixer.h"

#include "bins/gstecalldownmix.h"
#include "bins/gstecallqueries.h"
#include "bins/gstecallspeechfifo.h"

#define GST_CAT_DEFAULT gst_ecall_debug
#define MIX_CAPS \
  "audio/x-raw, format = (string) " GST_AUDIO_NE ( \
      S16) ", layout = (string) interleaved, " \
           "rate = (int) [ 8000, 384000 ], channels = (int) 1"

struct _GstEcallSpeechMixer {
  GstAudioFilter parent;

  GstEcallBaseSrc *modem;
  GstPad *speech_pad;

  /* These belong to the microphone's thread. */
  GstEcallDownmix downmix;
  gboolean liveness_known, is_live;

  /* Guards the rest. It is never held for longer than a copy takes. */
  GMutex lock;
  GCond changed;
  /* Its rate is 0 until the modem's output has been negotiated. */
  GstEcallSpeechFifo fifo;
  gboolean speech_flushing, modem_ended;
};

G_DEFINE_TYPE (
    GstEcallSpeechMixer, gst_ecall_speech_mixer, GST_TYPE_AUDIO_FILTER)

static void
set_flag (GstEcallSpeechMixer *self, gboolean *flag, gboolean value)
{
  GST_ECALL_LOCK_UNTIL_RETURN (&self->lock);

  *flag = value;
  g_cond_signal (&self->changed);
}

static void
reset_fifo (GstEcallSpeechMixer *self, gint rate)
{
  GST_ECALL_LOCK_UNTIL_RETURN (&self->lock);

  gst_ecall_speech_fifo_reset (&self->fifo, rate);
  g_cond_signal (&self->changed);
}

static GstClockTime
clock_time (GstEcallSpeechMixer *self)
{
  const GstClockTime now =
      gst_element_get_current_clock_time (GST_ELEMENT (self));

  return GST_CLOCK_TIME_IS_VALID (now) ? now : 0;
}

/* A live microphone never waits. Any other, such as a file, is held to the
 * modem's pace. */
static GstFlowReturn
wait_for_room (GstEcallSpeechMixer *self, gint *rate)
{
  GST_ECALL_LOCK_UNTIL_RETURN (&self->lock);

  while (!self->is_live && !self->speech_flushing && !self->modem_ended &&
      gst_ecall_speech_fifo_is_full (&self->fifo))
    g_cond_wait (&self->changed, &self->lock);
  *rate = self->fifo.rate;
  if (self->speech_flushing)
    return GST_FLOW_FLUSHING;
  return self->modem_ended && !self->is_live ? GST_FLOW_EOS : GST_FLOW_OK;
}

static void
store_speech (GstEcallSpeechMixer *self, GstBuffer *speech, gint rate)
{
  const GstClockTime now = clock_time (self);
  GstMapInfo map;

  gst_buffer_map (speech, &map, GST_MAP_READ);
  g_mutex_lock (&self->lock);
  if (self->fifo.rate == rate)
    gst_ecall_speech_fifo_write (&self->fifo, (gconstpointer) map.data,
        map.size / sizeof (gint16), now, self->is_live);
  g_mutex_unlock (&self->lock);
  gst_buffer_unmap (speech, &map);
}

static GstFlowReturn
speech_chain (GstPad *pad, GstObject *parent, GstBuffer *given)
{
  GstEcallSpeechMixer *self = GST_ECALL_SPEECH_MIXER (parent);
  g_autoptr (GstBuffer) buffer = given;
  gint rate;

  if (!self->liveness_known)
    self->is_live = gst_ecall_upstream_is_live (pad, TRUE);
  self->liveness_known = TRUE;

  const GstFlowReturn flow = wait_for_room (self, &rate);

  if (flow != GST_FLOW_OK || rate == 0 || gst_buffer_get_size (buffer) == 0)
    return flow;

  g_autoptr (GstBuffer) speech =
      gst_ecall_downmix_convert (&self->downmix, buffer, rate);

  if (speech == NULL)
    return GST_FLOW_NOT_NEGOTIATED;
  store_speech (self, speech, rate);
  return GST_FLOW_OK;
}

/* No event of the microphone's goes further, since its EOS or its flush must
 * not reach the network. */
static gboolean
speech_event (GstPad *pad, GstObject *parent, GstEvent *given)
{
  GstEcallSpeechMixer *self = GST_ECALL_SPEECH_MIXER (parent);
  g_autoptr (GstEvent) event = given;
  GstCaps *caps;

  switch (GST_EVENT_TYPE (event)) {
    case GST_EVENT_CAPS:
      gst_event_parse_caps (event, &caps);
      return gst_ecall_downmix_set_input (&self->downmix, caps);
    case GST_EVENT_STREAM_START:
      self->liveness_known = FALSE;
      return TRUE;
    case GST_EVENT_FLUSH_START:
    case GST_EVENT_FLUSH_STOP:
      set_flag (self, &self->speech_flushing,
          GST_EVENT_TYPE (event) == GST_EVENT_FLUSH_START);
      return TRUE;
    default:
      return TRUE;
  }
}

static gboolean
gst_ecall_speech_mixer_setup (GstAudioFilter *filter, const GstAudioInfo *info)
{
  if (GST_AUDIO_INFO_RATE (info) != GST_AUDIO_FILTER_RATE (filter))
    reset_fifo (GST_ECALL_SPEECH_MIXER (filter), GST_AUDIO_INFO_RATE (info));
  return TRUE;
}

static gboolean
gst_ecall_speech_mixer_sink_event (GstBaseTransform *transform, GstEvent *event)
{
  GstEcallSpeechMixer *self = GST_ECALL_SPEECH_MIXER (transform);

  if (GST_EVENT_TYPE (event) == GST_EVENT_EOS) {
    set_flag (self, &self->modem_ended, TRUE);
  } else if (GST_EVENT_TYPE (event) == GST_EVENT_FLUSH_STOP) {
    set_flag (self, &self->modem_ended, FALSE);
    reset_fifo (self, GST_AUDIO_FILTER_RATE (self));
  }
  return GST_BASE_TRANSFORM_CLASS (gst_ecall_speech_mixer_parent_class)
      ->sink_event (transform, event);
}

static GstFlowReturn
gst_ecall_speech_mixer_transform_ip (
    GstBaseTransform *transform, GstBuffer *buffer)
{
  GstEcallSpeechMixer *self = GST_ECALL_SPEECH_MIXER (transform);
  const GstClockTime now = clock_time (self);
  GstMapInfo map;

  if (!gst_buffer_map (buffer, &map, GST_MAP_READWRITE))
    return GST_FLOW_ERROR;
  g_mutex_lock (&self->lock);
  gst_ecall_speech_fifo_read (&self->fifo,
      gst_ecall_base_src_is_muted (self->modem) ? NULL : (gpointer) map.data,
      map.size / sizeof (gint16), now);
  g_cond_signal (&self->changed);
  g_mutex_unlock (&self->lock);
  gst_buffer_unmap (buffer, &map);
  return GST_FLOW_OK;
}

static GstStateChangeReturn
gst_ecall_speech_mixer_change_state (
    GstElement *element, GstStateChange transition)
{
  GstEcallSpeechMixer *self = GST_ECALL_SPEECH_MIXER (element);

  if (transition == GST_STATE_CHANGE_READY_TO_PAUSED) {
    gst_audio_info_init (GST_AUDIO_FILTER_INFO (self));
    gst_ecall_downmix_reset (&self->downmix);
    reset_fifo (self, 0);
    set_flag (self, &self->modem_ended, FALSE);
  }
  set_flag (self, &self->speech_flushing,
      GST_STATE_TRANSITION_NEXT (transition) <= GST_STATE_READY);
  return GST_ELEMENT_CLASS (gst_ecall_speech_mixer_parent_class)
      ->change_state (element, transition);
}

static void
gst_ecall_speech_mixer_finalize (GObject *object)
{
  GstEcallSpeechMixer *self = GST_ECALL_SPEECH_MIXER (object);

  gst_ecall_downmix_reset (&self->downmix);
  gst_ecall_speech_fifo_clear (&self->fifo);
  g_cond_clear (&self->changed);
  g_mutex_clear (&self->lock);
  G_OBJECT_CLASS (gst_ecall_speech_mixer_parent_class)->finalize (object);
}

static void
gst_ecall_speech_mixer_init (GstEcallSpeechMixer *self)
{
  g_mutex_init (&self->lock);
  g_cond_init (&self->changed);
  gst_ecall_speech_fifo_init (&self->fifo);
  self->speech_pad = gst_pad_new_from_template (
      gst_element_get_pad_template (GST_ELEMENT (self), "speech"), "speech");
  gst_pad_set_chain_function (self->speech_pad, speech_chain);
  gst_pad_set_event_function (self->speech_pad, speech_event);
  gst_pad_set_query_function (self->speech_pad, gst_ecall_answer_caps_queries);
  gst_element_add_pad (GST_ELEMENT (self), self->speech_pad);
}

static void
gst_ecall_speech_mixer_class_init (GstEcallSpeechMixerClass *klass)
{
  static GstStaticPadTemplate speech_template =
      GST_STATIC_PAD_TEMPLATE ("speech", GST_PAD_SINK, GST_PAD_ALWAYS,
          GST_STATIC_CAPS (GST_ECALL_BIN_CAPS));
  GstElementClass *element_class = GST_ELEMENT_CLASS (klass);
  GstBaseTransformClass *transform_class = GST_BASE_TRANSFORM_CLASS (klass);
  g_autoptr (GstCaps) caps = gst_caps_from_string (MIX_CAPS);

  G_OBJECT_CLASS (klass)->finalize = gst_ecall_speech_mixer_finalize;
  element_class->change_state = gst_ecall_speech_mixer_change_state;
  transform_class->sink_event = gst_ecall_speech_mixer_sink_event;
  transform_class->transform_ip = gst_ecall_speech_mixer_transform_ip;
  GST_AUDIO_FILTER_CLASS (klass)->setup = gst_ecall_speech_mixer_setup;

  gst_audio_filter_class_add_pad_templates (
      GST_AUDIO_FILTER_CLASS (klass), caps);
  gst_element_class_add_static_pad_template (element_class, &speech_template);
  gst_element_class_set_static_metadata (element_class, "eCall speech mixer",
      "Filter/Audio", "Adds speech to the modem's signal", GST_ECALL_AUTHOR);
}

GstElement *
gst_ecall_speech_mixer_new (GstEcallBaseSrc *modem)
{
  GstEcallSpeechMixer *self =
      g_object_new (gst_ecall_speech_mixer_get_type (), "name", "mixer", NULL);

  self->modem = modem;
  return GST_ELEMENT (self);
}
