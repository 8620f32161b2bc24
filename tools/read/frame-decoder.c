/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "read/frame-decoder.h"

/* The codec conceals this many frames of a loss, so that its state afterwards
 * matches that of the real receiver. */
#define MAX_CONCEALED_FRAMES 8

struct FrameDecoder {
  Codec codec;
  Recording *recording;
  AudioChannel *channel;
  GstElement *bin;
  GstPad *in, *out;
  GstClockTime time;

  /* This holds the audio of the last frame, at the codec's rate. */
  GArray *decoded;
  gint rate;
  GstAudioResampler *resampler;
  gint resampler_rate;
  guint n_pending;
};

static const gchar *
find_decoder (Codec codec)
{
  static const gchar *names[N_CODECS];

  if (names[codec] != NULL)
    return names[codec];

  g_autoptr (GstCaps) caps = gst_caps_from_string (codec_table[codec].caps);
  GList *all = gst_element_factory_list_get_elements (
      GST_ELEMENT_FACTORY_TYPE_DECODER | GST_ELEMENT_FACTORY_TYPE_MEDIA_AUDIO,
      GST_RANK_MARGINAL);
  GList *fitting = g_list_sort (
      gst_element_factory_list_filter (all, caps, GST_PAD_SINK, FALSE),
      gst_plugin_feature_rank_compare_func);

  names[codec] =
      g_intern_string (fitting != NULL ? GST_OBJECT_NAME (fitting->data) : "");
  gst_plugin_feature_list_free (fitting);
  gst_plugin_feature_list_free (all);
  return names[codec];
}

gboolean
frame_decoder_is_installed (Codec codec)
{
  return *find_decoder (codec) != '\0';
}

static GstFlowReturn
on_buffer (GstPad *pad, GstObject *parent, GstBuffer *buffer)
{
  GArray *decoded =
      ((FrameDecoder *) gst_pad_get_element_private (pad))->decoded;
  const guint n_held = decoded->len,
              n_new = (guint) (gst_buffer_get_size (buffer) / sizeof (gint16));

  g_array_set_size (decoded, n_held + n_new);
  gst_buffer_extract (buffer, 0, &g_array_index (decoded, gint16, n_held),
      n_new * sizeof (gint16));
  gst_buffer_unref (buffer);
  return GST_FLOW_OK;
}

static gboolean
on_event (GstPad *pad, GstObject *parent, GstEvent *event)
{
  FrameDecoder *decoder = gst_pad_get_element_private (pad);
  GstCaps *caps;

  if (GST_EVENT_TYPE (event) == GST_EVENT_CAPS) {
    gst_event_parse_caps (event, &caps);
    gst_structure_get_int (
        gst_caps_get_structure (caps, 0), "rate", &decoder->rate);
  }
  gst_event_unref (event);
  return TRUE;
}

static void
start (FrameDecoder *decoder)
{
  g_autoptr (GstPad) sink = gst_element_get_static_pad (decoder->bin, "sink");
  g_autoptr (GstPad) source = gst_element_get_static_pad (decoder->bin, "src");
  g_autoptr (GstCaps) caps =
      gst_caps_from_string (codec_table[decoder->codec].caps);
  GstSegment segment;

  gst_pad_set_element_private (decoder->out, decoder);
  gst_pad_set_chain_function (decoder->out, on_buffer);
  gst_pad_set_event_function (decoder->out, on_event);
  gst_pad_link_full (decoder->in, sink, GST_PAD_LINK_CHECK_NOTHING);
  gst_pad_link_full (source, decoder->out, GST_PAD_LINK_CHECK_NOTHING);
  gst_pad_set_active (decoder->out, TRUE);
  gst_pad_set_active (decoder->in, TRUE);
  gst_element_set_state (decoder->bin, GST_STATE_PLAYING);
  gst_segment_init (&segment, GST_FORMAT_TIME);
  gst_pad_push_event (decoder->in, gst_event_new_stream_start ("frames"));
  gst_pad_push_event (decoder->in, gst_event_new_caps (caps));
  gst_pad_push_event (decoder->in, gst_event_new_segment (&segment));
}

FrameDecoder *
frame_decoder_new (Codec codec, Recording *recording, AudioChannel *channel)
{
  g_autofree gchar *description = g_strconcat (find_decoder (codec),
      " ! audioconvert dithering=none ! capsfilter "
      "caps=audio/x-raw,channels=1,layout=interleaved,format=" GST_AUDIO_NE (
          S16),
      NULL);
  g_autoptr (GError) error = NULL;
  FrameDecoder *decoder = NEW (FrameDecoder, codec, recording, channel,
      gst_parse_bin_from_description_full (
          description, TRUE, NULL, GST_PARSE_FLAG_FATAL_ERRORS, &error),
      gst_object_ref_sink (gst_pad_new (NULL, GST_PAD_SRC)),
      gst_object_ref_sink (gst_pad_new (NULL, GST_PAD_SINK)),
      .decoded = g_array_new (FALSE, TRUE, sizeof (gint16)),
      .rate = ECALL_SAMPLE_RATE);

  if (decoder->bin == NULL) {
    recording_note_unread (recording, NULL,
        "the decoder for %s does not start: %s", codec_table[codec].name,
        error->message);
    return decoder;
  }
  gst_object_ref_sink (decoder->bin);
  start (decoder);
  return decoder;
}

/* @samples is NULL for silence. */
static void
resample (FrameDecoder *decoder, gpointer samples, gsize n_samples)
{
  const gsize n_made =
      gst_audio_resampler_get_out_frames (decoder->resampler, n_samples);
  const guint n_played = (guint) MIN (n_made, decoder->n_pending);
  g_autofree gpointer made = g_new (gint16, n_made + 1);

  gst_audio_resampler_resample (decoder->resampler,
      samples != NULL ? &samples : NULL, n_samples, &made, n_made);
  recording_add_audio (decoder->recording, decoder->channel, made, n_played);
  decoder->n_pending -= n_played;
}

static void
drain (FrameDecoder *decoder)
{
  if (decoder->n_pending == 0)
    return;
  while (decoder->n_pending > 0)
    resample (decoder, NULL, ECALL_FRAME_SAMPLES);
  gst_audio_resampler_reset (decoder->resampler);
}

static void
prepare_resampler (FrameDecoder *decoder)
{
  if (decoder->resampler_rate == decoder->rate)
    return;

  g_autoptr (GstStructure) options = gst_structure_new_empty ("options");

  drain (decoder);
  g_clear_pointer (&decoder->resampler, gst_audio_resampler_free);
  gst_audio_resampler_options_set_quality (GST_AUDIO_RESAMPLER_METHOD_KAISER,
      GST_AUDIO_RESAMPLER_QUALITY_DEFAULT, decoder->rate, ECALL_SAMPLE_RATE,
      options);
  decoder->resampler = gst_audio_resampler_new (
      GST_AUDIO_RESAMPLER_METHOD_KAISER, GST_AUDIO_RESAMPLER_FLAG_NONE,
      GST_AUDIO_FORMAT_S16, 1, decoder->rate, ECALL_SAMPLE_RATE, options);
  decoder->resampler_rate = decoder->rate;
}

static void
decode (FrameDecoder *decoder, const SpeechFrame *frame)
{
  static const guint8 no_data = AMR_NO_DATA;
  GstBuffer *buffer = frame->n_bytes > 0
      ? gst_buffer_new_memdup (frame->bytes, frame->n_bytes)
      : codec_is_amr (decoder->codec) && frame->n_samples == ECALL_FRAME_SAMPLES
      ? gst_buffer_new_memdup (&no_data, 1)
      : NULL;

  g_array_set_size (decoder->decoded, 0);
  if (buffer == NULL)
    return;
  GST_BUFFER_PTS (buffer) = decoder->time;
  decoder->time += frame->n_samples * GST_ECALL_SAMPLE_TIME;
  gst_pad_push (decoder->in, buffer);
}

void
frame_decoder_decode (FrameDecoder *decoder, const SpeechFrame *frame)
{
  GArray *decoded = decoder->decoded;

  decode (decoder, frame);
  if (decoded->len == 0 && frame->n_bytes > 0) {
    drain (decoder);
    recording_add_audio (
        decoder->recording, decoder->channel, NULL, frame->n_samples);
    return;
  }
  g_array_set_size (decoded,
      (guint) gst_util_uint64_scale_int (
          frame->n_samples, decoder->rate, ECALL_SAMPLE_RATE));
  if (decoder->rate == ECALL_SAMPLE_RATE) {
    drain (decoder);
    recording_add_audio (decoder->recording, decoder->channel,
        (gpointer) decoded->data, decoded->len);
    return;
  }
  prepare_resampler (decoder);
  decoder->n_pending += frame->n_samples;
  resample (decoder, decoded->data, decoded->len);
}

void
frame_decoder_skip (FrameDecoder *decoder, guint64 n_samples)
{
  drain (decoder);
  for (guint i = 0;
       i < MIN (n_samples / ECALL_FRAME_SAMPLES, MAX_CONCEALED_FRAMES); i++)
    decode (decoder, &(SpeechFrame){ .n_samples = ECALL_FRAME_SAMPLES });
  recording_add_audio (decoder->recording, decoder->channel, NULL, n_samples);
}

void
frame_decoder_free (FrameDecoder *decoder)
{
  drain (decoder);
  if (decoder->bin != NULL)
    gst_element_set_state (decoder->bin, GST_STATE_NULL);
  gst_clear_object (&decoder->bin);
  gst_object_unref (decoder->in);
  gst_object_unref (decoder->out);
  g_clear_pointer (&decoder->resampler, gst_audio_resampler_free);
  g_array_unref (decoder->decoded);
  g_free (decoder);
}
