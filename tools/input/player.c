/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "input/player.h"

#include "gstecallgaps.h"

#define BACK \
  " ! audioconvert dithering=none ! audioresample ! audio/x-raw, " \
  "format=" GST_AUDIO_NE (S16) ", layout=interleaved, rate=8000 ! fakesink " \
                               "name=sink sync=false signal-handoffs=true"

typedef struct {
  const Player *player;
  GstEcallGaps *gaps;
  gint n_channels;
  guint64 n_frames;
} Playback;

static void
hand_on (GstEcallStretch *stretch, gpointer user_data)
{
  Playback *playback = user_data;
  const Player *player = playback->player;
  const gsize n_channels = (gsize) playback->n_channels;
  const gsize n_frames =
      gst_buffer_get_size (stretch->buffer) / sizeof (gint16) / n_channels;
  g_autofree gint16 *interleaved = g_new (gint16, n_frames * n_channels + 1);
  g_autofree gint16 *samples = g_new (gint16, n_frames + 1);

  gst_buffer_extract (
      stretch->buffer, 0, interleaved, n_frames * n_channels * sizeof (gint16));
  for (guint channel = 0; channel < n_channels; channel++) {
    for (gsize i = 0; i < n_frames; i++)
      samples[i] = interleaved[i * n_channels + channel];
    if (stretch->n_lost > 0)
      player->func (player->first_channel + channel, NULL, stretch->n_lost,
          player->user_data);
    player->func (
        player->first_channel + channel, samples, n_frames, player->user_data);
  }
  playback->n_frames += n_frames;
}

static void
on_buffer (GstElement *sink, GstBuffer *buffer, GstPad *pad, gpointer user_data)
{
  Playback *playback = user_data;
  g_autoptr (GstCaps) caps = gst_pad_get_current_caps (pad);
  gint n_channels = 1;

  gst_structure_get_int (
      gst_caps_get_structure (caps, 0), "channels", &n_channels);
  if (n_channels != playback->n_channels)
    gst_ecall_gaps_drain (playback->gaps, FALSE);
  playback->n_channels = n_channels;
  gst_ecall_gaps_add_buffer (playback->gaps, buffer,
      (gsize) n_channels * sizeof (gint16), GST_BUFFER_PTS (buffer),
      GST_CLOCK_TIME_NONE);
}

/* Nobody reads the others, and they would pile up over a long file. */
static GstBusSyncReply
keep_endings (GstBus *bus, GstMessage *message, gpointer unused)
{
  if (GST_MESSAGE_TYPE (message) & (GST_MESSAGE_EOS | GST_MESSAGE_ERROR))
    return GST_BUS_PASS;
  gst_message_unref (message);
  return GST_BUS_DROP;
}

gboolean
player_run (const Player *player, const gchar *front, GError **error)
{
  g_autofree gchar *description = g_strconcat (front, BACK, NULL);
  g_autoptr (GstElement) pipeline = gst_parse_launch_full (
      description, NULL, GST_PARSE_FLAG_FATAL_ERRORS, error);
  g_autoptr (GError) cause = NULL;
  Playback playback = { .player = player };
  g_autoptr (GstEcallGaps) gaps = playback.gaps =
      gst_ecall_gaps_new (GST_CLOCK_TIME_NONE, hand_on, &playback);

  if (pipeline == NULL)
    return FALSE;
  gst_object_ref_sink (pipeline);

  g_autoptr (GstElement) source =
      gst_bin_get_by_name (GST_BIN (pipeline), "source");
  g_autoptr (GstElement) sink =
      gst_bin_get_by_name (GST_BIN (pipeline), "sink");
  g_autoptr (GstBus) bus = gst_element_get_bus (pipeline);

  player->prepare (source, player->prepare_data);
  g_signal_connect (sink, "handoff", G_CALLBACK (on_buffer), &playback);
  gst_bus_set_sync_handler (bus, keep_endings, NULL, NULL);
  gst_element_set_state (pipeline, GST_STATE_PLAYING);

  g_autoptr (GstMessage) ending = gst_bus_timed_pop (bus, GST_CLOCK_TIME_NONE);

  /* A parser that meets the cut still sends EOS after the audio before it. */
  if (GST_MESSAGE_TYPE (ending) == GST_MESSAGE_ERROR) {
    GstMessage *eos =
        gst_bus_timed_pop_filtered (bus, GST_SECOND / 2, GST_MESSAGE_EOS);

    gst_clear_message (&eos);
    tool_take_bus_error (ending, &cause);
  }
  gst_element_set_state (pipeline, GST_STATE_NULL);
  gst_ecall_gaps_drain (gaps, FALSE);
  if (playback.n_frames == 0)
    return gst_ecall_refuse (error, "no audio could be read%s%s",
        cause != NULL ? ": " : "", cause != NULL ? cause->message : "");
  if (cause != NULL)
    tool_warn ("the audio breaks off after %.2f s: %s",
        (gdouble) playback.n_frames / ECALL_SAMPLE_RATE, cause->message);
  return TRUE;
}
