/* SPDX-License-Identifier: LGPL-2.1-or-later */
/**
 * SECTION:element-ecallvoicegate
 *
 * Passes speech untouched, and silences it while one side's modem holds the
 * line. The bins ecallivs and ecallpsap mute their own speech. Use a gate for
 * other audio, or beside the separate sources and sinks; see docs/elements.md.
 */
#include "gstecallgatecontrol.h"
#include "gstecalltypes.h"

#define GST_CAT_DEFAULT gst_ecall_debug

enum {
  PROP_CALL = 1,
  PROP_SIDE
};

struct _GstEcallVoiceGate {
  GstAudioFilter parent;

  GstEcallEndpoint endpoint;
  gboolean has_checked_partners;
};

G_DEFINE_TYPE (GstEcallVoiceGate, gst_ecall_voice_gate, GST_TYPE_AUDIO_FILTER)
GST_ELEMENT_REGISTER_DEFINE (ecallvoicegate, "ecallvoicegate", GST_RANK_NONE,
    gst_ecall_voice_gate_get_type ())

static GType
side_type (void)
{
  static const GEnumValue values[] = {
    { GST_ECALL_SIDE_IVS, "The vehicle", "ivs" },
    { GST_ECALL_SIDE_PSAP, "The answering point", "psap" },
    { 0, NULL, NULL },
  };
  static gsize type;

  return gst_ecall_enum_type (&type, "GstEcallSideId", values);
}

static gboolean
silence (const GstAudioInfo *info, GstBuffer *buffer, gsize first_frame,
    gsize end_frame)
{
  GstAudioBuffer audio;

  if (!gst_audio_buffer_map (&audio, info, buffer, GST_MAP_READWRITE))
    return FALSE;

  const gsize frame_bytes =
      (gsize) (GST_AUDIO_INFO_BPF (info) / audio.n_planes);

  end_frame = MIN (end_frame, audio.n_samples);
  for (gint plane = 0; plane < audio.n_planes && first_frame < end_frame;
       plane++)
    gst_audio_format_info_fill_silence (info->finfo,
        (guint8 *) audio.planes[plane] + first_frame * frame_bytes,
        (end_frame - first_frame) * frame_bytes);
  gst_audio_buffer_unmap (&audio);
  return TRUE;
}

static void
warn_unless_paired (GstEcallVoiceGate *self)
{
  GstEcallSide *side = gst_ecall_side_lock (&self->endpoint);
  const gboolean is_paired =
      gst_ecall_side_find (side, GST_ECALL_ROLE_SOURCE) != NULL ||
      gst_ecall_side_find (side, GST_ECALL_ROLE_SINK) != NULL;
  const gchar *side_name = gst_ecall_side_name (side->id);
  g_autofree gchar *call = g_strdup (side->call);

  gst_ecall_side_unlock (side);
  if (!is_paired)
    GST_ELEMENT_WARNING (self, RESOURCE, NOT_FOUND,
        ("No source or sink in this pipeline is on the %s side of call \"%s\", "
         "so this gate mutes nothing until one is added. Check its call and "
         "side properties.",
            side_name, call),
        (NULL));
}

static gboolean
gst_ecall_voice_gate_start (GstBaseTransform *transform)
{
  GST_ECALL_VOICE_GATE (transform)->has_checked_partners = FALSE;
  return TRUE;
}

static GstFlowReturn
gst_ecall_voice_gate_transform_ip (
    GstBaseTransform *transform, GstBuffer *buffer)
{
  GstEcallVoiceGate *self = GST_ECALL_VOICE_GATE (transform);
  GstEcallEndpoint *endpoint = &self->endpoint;
  const GstAudioInfo *info = GST_AUDIO_FILTER_INFO (transform);
  const GstClockTime start =
      gst_ecall_to_running_time (&transform->segment, GST_BUFFER_PTS (buffer));

  if (GST_AUDIO_INFO_BPF (info) == 0)
    return GST_FLOW_NOT_NEGOTIATED;

  const gsize n_frames =
      gst_buffer_get_size (buffer) / (gsize) GST_AUDIO_INFO_BPF (info);
  GstClockTime time = start, unused;

  gst_ecall_side_follow_element (endpoint);
  if (!self->has_checked_partners)
    warn_unless_paired (self);
  self->has_checked_partners = TRUE;
  /* The element that has shut the gate may have been taken out of the
   * pipeline. */
  if (gst_ecall_gate_control_is_muted (endpoint, start, &unused))
    gst_ecall_side_follow_all (endpoint);
  if (gst_ecall_gate_control_prepare (endpoint, start))
    gst_ecall_endpoint_post (endpoint,
        &(EcallEvent){ .type = ECALL_EVENT_VOICE },
        gst_ecall_to_stream_time (&transform->segment, GST_BUFFER_PTS (buffer)),
        NULL);
  for (gsize frame = 0, end_frame; frame < n_frames; frame = end_frame) {
    const gboolean muted =
        gst_ecall_gate_control_is_muted (endpoint, time, &time);

    end_frame = n_frames;
    if (GST_CLOCK_TIME_IS_VALID (time))
      end_frame = (gsize) MIN (gst_util_uint64_scale_int_ceil (time - start,
                                   GST_AUDIO_INFO_RATE (info), GST_SECOND),
          n_frames);
    if (muted && !silence (info, buffer, frame, end_frame)) {
      GST_ELEMENT_ERROR (transform, STREAM, FORMAT,
          ("Cannot write to the speech buffer."), (NULL));
      return GST_FLOW_ERROR;
    }
  }
  return GST_FLOW_OK;
}

static GstStateChangeReturn
gst_ecall_voice_gate_change_state (
    GstElement *element, GstStateChange transition)
{
  return gst_ecall_endpoint_change_state (
      &GST_ECALL_VOICE_GATE (element)->endpoint,
      GST_ELEMENT_CLASS (gst_ecall_voice_gate_parent_class)->change_state,
      transition);
}

static void
gst_ecall_voice_gate_set_property (
    GObject *object, guint id, const GValue *value, GParamSpec *spec)
{
  GstEcallEndpoint *endpoint = &GST_ECALL_VOICE_GATE (object)->endpoint;

  if (id == PROP_CALL)
    gst_ecall_endpoint_set_call (endpoint, value);
  else if (id == PROP_SIDE)
    gst_ecall_endpoint_set_side (
        endpoint, (GstEcallSideId) g_value_get_enum (value));
  else
    G_OBJECT_WARN_INVALID_PROPERTY_ID (object, id, spec);
}

static void
gst_ecall_voice_gate_get_property (
    GObject *object, guint id, GValue *value, GParamSpec *spec)
{
  GstEcallEndpoint *endpoint = &GST_ECALL_VOICE_GATE (object)->endpoint;

  if (id == PROP_CALL)
    gst_ecall_endpoint_get_call (endpoint, value);
  else if (id == PROP_SIDE)
    g_value_set_enum (value, (gint) gst_ecall_endpoint_get_side (endpoint));
  else
    G_OBJECT_WARN_INVALID_PROPERTY_ID (object, id, spec);
}

static void
gst_ecall_voice_gate_finalize (GObject *object)
{
  gst_ecall_endpoint_clear (&GST_ECALL_VOICE_GATE (object)->endpoint);
  G_OBJECT_CLASS (gst_ecall_voice_gate_parent_class)->finalize (object);
}

static void
gst_ecall_voice_gate_init (GstEcallVoiceGate *self)
{
  gst_ecall_endpoint_init (&self->endpoint, GST_ELEMENT (self),
      GST_ECALL_ROLE_GATE, GST_ECALL_SIDE_IVS);
  gst_base_transform_set_gap_aware (GST_BASE_TRANSFORM (self), TRUE);
}

static void
gst_ecall_voice_gate_class_init (GstEcallVoiceGateClass *klass)
{
  GObjectClass *object_class = G_OBJECT_CLASS (klass);
  g_autoptr (GstCaps) caps = gst_caps_from_string (GST_ECALL_SPEECH_CAPS);

  object_class->finalize = gst_ecall_voice_gate_finalize;
  object_class->set_property = gst_ecall_voice_gate_set_property;
  object_class->get_property = gst_ecall_voice_gate_get_property;
  GST_ELEMENT_CLASS (klass)->change_state = gst_ecall_voice_gate_change_state;
  GST_BASE_TRANSFORM_CLASS (klass)->start = gst_ecall_voice_gate_start;
  GST_BASE_TRANSFORM_CLASS (klass)->transform_ip =
      gst_ecall_voice_gate_transform_ip;

  g_object_class_install_property (
      object_class, PROP_CALL, gst_ecall_endpoint_call_spec ());
  g_object_class_install_property (object_class, PROP_SIDE,
      g_param_spec_enum ("side", "Side", "Whose modem mutes this speech",
          side_type (), GST_ECALL_SIDE_IVS, GST_ECALL_PARAM_READY));

  gst_audio_filter_class_add_pad_templates (
      GST_AUDIO_FILTER_CLASS (klass), caps);
  gst_element_class_set_static_metadata (GST_ELEMENT_CLASS (klass),
      "eCall voice gate", "Filter/Effect/Audio",
      "Mutes speech while the eCall modem holds the line", GST_ECALL_AUTHOR);
}
