/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "bins/gstecalldownmix.h"

void
gst_ecall_downmix_reset (GstEcallDownmix *downmix)
{
  g_clear_pointer (&downmix->converter, gst_audio_converter_free);
}

gboolean
gst_ecall_downmix_set_input (GstEcallDownmix *downmix, const GstCaps *caps)
{
  GstAudioInfo info;

  if (!gst_audio_info_from_caps (&info, caps))
    return FALSE;
  if (downmix->converter != NULL &&
      !gst_audio_info_is_equal (&info, &downmix->input))
    gst_ecall_downmix_reset (downmix);
  downmix->input = info;
  return TRUE;
}

static GstStructure *
new_averaging_config (gint n_channels)
{
  GstStructure *config = gst_structure_new_empty ("config");
  GValue matrix = G_VALUE_INIT, row = G_VALUE_INIT, weight = G_VALUE_INIT;

  g_value_set_float (
      g_value_init (&weight, G_TYPE_FLOAT), 1.0f / (gfloat) n_channels);
  g_value_init (&row, GST_TYPE_ARRAY);
  for (gint i = 0; i < n_channels; i++)
    gst_value_array_append_value (&row, &weight);
  gst_value_array_append_and_take_value (
      g_value_init (&matrix, GST_TYPE_ARRAY), &row);
  gst_structure_take_value (
      config, GST_AUDIO_CONVERTER_OPT_MIX_MATRIX, &matrix);
  return config;
}

static gboolean
prepare_converter (GstEcallDownmix *downmix, gint output_rate)
{
  GstAudioInfo output;

  if (downmix->converter != NULL && downmix->output_rate == output_rate)
    return TRUE;
  if (GST_AUDIO_INFO_BPF (&downmix->input) == 0)
    return FALSE;
  gst_ecall_downmix_reset (downmix);
  gst_audio_info_set_format (
      &output, GST_AUDIO_FORMAT_S16, output_rate, 1, NULL);
  downmix->output_rate = output_rate;
  downmix->converter = gst_audio_converter_new (GST_AUDIO_CONVERTER_FLAG_NONE,
      &downmix->input, &output,
      new_averaging_config (GST_AUDIO_INFO_CHANNELS (&downmix->input)));
  return downmix->converter != NULL;
}

GstBuffer *
gst_ecall_downmix_convert (
    GstEcallDownmix *downmix, GstBuffer *buffer, gint output_rate)
{
  GstAudioBuffer input;

  if (!prepare_converter (downmix, output_rate) ||
      !gst_audio_buffer_map (&input, &downmix->input, buffer, GST_MAP_READ))
    return NULL;

  const gsize n_samples =
      gst_audio_converter_get_out_frames (downmix->converter, input.n_samples);
  /* One sample more, since there may be none and the memory must exist. */
  gpointer samples = g_new (gint16, n_samples + 1);

  gst_audio_converter_samples (downmix->converter,
      GST_AUDIO_CONVERTER_FLAG_NONE, input.planes, input.n_samples, &samples,
      n_samples);
  gst_audio_buffer_unmap (&input);

  GstBuffer *output =
      gst_buffer_new_wrapped (samples, (n_samples + 1) * sizeof (gint16));

  gst_buffer_set_size (output, (gssize) (n_samples * sizeof (gint16)));
  GST_BUFFER_PTS (output) = GST_BUFFER_PTS (buffer);
  if (GST_BUFFER_IS_DISCONT (buffer))
    GST_BUFFER_FLAG_SET (output, GST_BUFFER_FLAG_DISCONT);
  return output;
}
