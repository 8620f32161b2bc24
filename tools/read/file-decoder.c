/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "read/file-decoder.h"

#include "gstecallgaps.h"

#define BLOCK_BYTES 16384
#define BRANCH \
  "audioconvert dithering=none ! audioresample ! audio/x-raw, " \
  "format=" GST_AUDIO_NE ( \
      S16) ", layout=interleaved, rate=8000 ! fakesink name=sink async=false"

typedef struct {
  Recording *recording;
  GstElement *pipeline;
  /* Each track has a thread. The lock guards all that follows, and the
   * recording. */
  GMutex lock;
  GPtrArray *tracks;
  guint n_running;
  gboolean all_found, has_audio;
} FileDecoder;

typedef struct {
  FileDecoder *file;
  GstPad *entry;
  /* Holds the track's AudioChannels, which the recording owns. */
  GPtrArray *channels;
  guint n_channels;
  GstSegment segment;
  GstEcallGaps *gaps;
  gboolean ended;
} Track;

typedef struct {
  ReadFunc func;
  gpointer reader;
} ByteSource;

static void
on_need_data (GstElement *source, guint n_wanted, gpointer user_data)
{
  const ByteSource *byte_source = user_data;
  gpointer bytes = g_malloc (BLOCK_BYTES);
  const gsize n_bytes =
      byte_source->func (byte_source->reader, bytes, BLOCK_BYTES);
  g_autoptr (GstBuffer) buffer = gst_buffer_new_wrapped_full (
      0, bytes, BLOCK_BYTES, 0, n_bytes, bytes, g_free);
  GstFlowReturn flow;

  if (n_bytes > 0)
    g_signal_emit_by_name (source, "push-buffer", buffer, &flow);
  else
    g_signal_emit_by_name (source, "end-of-stream", &flow);
}

GstElement *
file_decoder_source_new (ReadFunc func, gpointer reader)
{
  GstElement *source = gst_element_factory_make ("appsrc", NULL);

  if (source == NULL)
    return NULL;

  ByteSource *byte_source = NEW (ByteSource, func, reader);

  g_object_set_data_full (G_OBJECT (source), "feed", byte_source, g_free);
  g_signal_connect (
      source, "need-data", G_CALLBACK (on_need_data), byte_source);
  return source;
}

static void
pass_on_chunk (GstEcallChunk *chunk, gpointer user_data)
{
  Track *track = user_data;
  Recording *recording = track->file->recording;
  const gsize n_channels = track->n_channels;
  const gsize n_frames =
      gst_buffer_get_size (chunk->buffer) / sizeof (gint16) / n_channels;
  g_autofree gint16 *interleaved = g_new (gint16, n_frames * n_channels + 1);
  g_autofree gint16 *samples = g_new (gint16, n_frames + 1);

  gst_buffer_extract (
      chunk->buffer, 0, interleaved, n_frames * n_channels * sizeof (gint16));
  for (guint channel = 0; channel < n_channels; channel++) {
    for (gsize i = 0; i < n_frames; i++)
      samples[i] = interleaved[i * n_channels + channel];
    recording_add_audio (
        recording, track->channels->pdata[channel], NULL, chunk->n_lost);
    recording_add_audio (
        recording, track->channels->pdata[channel], samples, n_frames);
  }
  track->file->has_audio |= n_frames > 0;
}

static void
count_channels (Track *track, const GstCaps *caps)
{
  gint n_channels = 1;

  gst_structure_get_int (
      gst_caps_get_structure (caps, 0), "channels", &n_channels);
  if ((guint) n_channels != track->n_channels)
    gst_ecall_gaps_drain (track->gaps, FALSE);
  track->n_channels = (guint) n_channels;
  while (track->channels->len < track->n_channels)
    g_ptr_array_add (
        track->channels, recording_add_channel (track->file->recording));
}

/* We post EOS ourselves, since GStreamer 1.22 can lose a sink's EOS behind
 * decodebin. */
static void
end_if_done (FileDecoder *file)
{
  if (file->all_found && file->n_running == 0)
    gst_element_post_message (
        file->pipeline, gst_message_new_eos (GST_OBJECT (file->pipeline)));
}

static void
end_track (Track *track)
{
  track->file->n_running -= !track->ended;
  track->ended = TRUE;
}

static GstPadProbeReturn
on_data (GstPad *pad, GstPadProbeInfo *info, gpointer user_data)
{
  Track *track = user_data;
  GST_ECALL_LOCK_UNTIL_RETURN (&track->file->lock);
  GstCaps *caps;

  if (GST_IS_BUFFER (info->data)) {
    gst_ecall_gaps_add_buffer (track->gaps, info->data,
        track->n_channels * sizeof (gint16),
        track->segment.format == GST_FORMAT_TIME
            ? gst_segment_to_running_time (
                  &track->segment, GST_FORMAT_TIME, GST_BUFFER_PTS (info->data))
            : GST_CLOCK_TIME_NONE,
        GST_CLOCK_TIME_NONE);
  } else if (GST_EVENT_TYPE (info->data) == GST_EVENT_CAPS) {
    gst_event_parse_caps (info->data, &caps);
    count_channels (track, caps);
  } else if (GST_EVENT_TYPE (info->data) == GST_EVENT_SEGMENT) {
    gst_event_copy_segment (info->data, &track->segment);
  } else if (GST_EVENT_TYPE (info->data) == GST_EVENT_EOS) {
    end_track (track);
    end_if_done (track->file);
  }
  /* The sink stays paused, so buffers, gaps and EOS, on which it would block,
   * end here. */
  if (GST_IS_EVENT (info->data) &&
      GST_EVENT_TYPE (info->data) != GST_EVENT_EOS &&
      GST_EVENT_TYPE (info->data) != GST_EVENT_GAP)
    return GST_PAD_PROBE_OK;
  gst_mini_object_unref (info->data);
  return GST_PAD_PROBE_HANDLED;
}

/* wavparse gives no channel-mask for a number of channels that has no usual
 * layout, such as three, and audioconvert then refuses the audio. */
static GstPadProbeReturn
add_channel_mask (GstPad *pad, GstPadProbeInfo *info, gpointer unused)
{
  GstCaps *caps;
  gint n_channels = 0;

  if (GST_EVENT_TYPE (info->data) != GST_EVENT_CAPS)
    return GST_PAD_PROBE_OK;
  gst_event_parse_caps (info->data, &caps);

  const GstStructure *format = gst_caps_get_structure (caps, 0);

  gst_structure_get_int (format, "channels", &n_channels);
  if (n_channels <= 2 || gst_structure_has_field (format, "channel-mask"))
    return GST_PAD_PROBE_OK;

  g_autoptr (GstCaps) unpositioned = gst_caps_copy (caps);

  gst_caps_set_simple (
      unpositioned, "channel-mask", GST_TYPE_BITMASK, (guint64) 0, NULL);
  gst_event_unref (info->data);
  info->data = gst_event_new_caps (unpositioned);
  return GST_PAD_PROBE_OK;
}

static void
track_free (gpointer data)
{
  Track *track = data;

  gst_ecall_gaps_drain (track->gaps, FALSE);
  gst_ecall_gaps_free (track->gaps);
  g_ptr_array_unref (track->channels);
  gst_object_unref (track->entry);
  g_free (track);
}

static Track *
add_track (FileDecoder *file)
{
  g_autoptr (GError) error = NULL;
  GstElement *branch = gst_parse_bin_from_description_full (
      BRANCH, TRUE, NULL, GST_PARSE_FLAG_FATAL_ERRORS, &error);

  if (branch == NULL) {
    gst_element_post_message (
        file->pipeline, gst_message_new_error (NULL, error, NULL));
    return NULL;
  }

  g_autoptr (GstElement) sink = gst_bin_get_by_name (GST_BIN (branch), "sink");
  g_autoptr (GstPad) end = gst_element_get_static_pad (sink, "sink");
  Track *track = g_new (Track, 1);

  *track = (Track){ file, gst_element_get_static_pad (branch, "sink"),
    g_ptr_array_new (),
    .gaps = gst_ecall_gaps_new (GST_CLOCK_TIME_NONE, pass_on_chunk, track) };
  gst_pad_add_probe (track->entry, GST_PAD_PROBE_TYPE_EVENT_DOWNSTREAM,
      add_channel_mask, NULL, NULL);
  gst_pad_add_probe (end,
      GST_PAD_PROBE_TYPE_BUFFER | GST_PAD_PROBE_TYPE_EVENT_DOWNSTREAM, on_data,
      track, NULL);
  gst_bin_add (GST_BIN (file->pipeline), branch);
  gst_element_set_state (branch, GST_STATE_PAUSED);
  g_ptr_array_add (file->tracks, track);
  file->n_running++;
  return track;
}

static gboolean
has_type (const GstCaps *caps, const gchar *prefix)
{
  return caps != NULL && gst_caps_get_size (caps) > 0 &&
      g_str_has_prefix (
          gst_structure_get_name (gst_caps_get_structure (caps, 0)), prefix);
}

/* The next part of a chained file continues the track of the part before it. */
static void
on_pad_added (GstElement *decoder, GstPad *pad, gpointer user_data)
{
  FileDecoder *file = user_data;
  g_autoptr (GstCaps) caps = gst_pad_has_current_caps (pad)
      ? gst_pad_get_current_caps (pad)
      : gst_pad_query_caps (pad, NULL);
  GST_ECALL_LOCK_UNTIL_RETURN (&file->lock);
  Track *track = NULL;

  if (!has_type (caps, "audio/x-raw"))
    return;
  for (guint i = file->tracks->len; i-- > 0;) {
    Track *old = file->tracks->pdata[i];

    track = old->ended || gst_pad_is_linked (old->entry) ? track : old;
  }
  if (track == NULL)
    track = add_track (file);
  if (track == NULL)
    return;
  /* Channels are added here, so that their numbers do not depend on which
   * thread is first. */
  count_channels (track, caps);
  gst_pad_link_full (pad, track->entry, GST_PAD_LINK_CHECK_NOTHING);
}

static void
on_no_more_pads (GstElement *decoder, gpointer user_data)
{
  FileDecoder *file = user_data;
  GST_ECALL_LOCK_UNTIL_RETURN (&file->lock);

  for (guint i = 0; i < file->tracks->len; i++) {
    Track *track = file->tracks->pdata[i];

    if (!gst_pad_is_linked (track->entry))
      end_track (track);
  }
  file->all_found = TRUE;
  end_if_done (file);
}

/* Video and images are not decoded. Their caps have a width, which a
 * container's lack. */
static gboolean
on_autoplug_continue (
    GstElement *decoder, GstPad *pad, GstCaps *caps, gpointer unused)
{
  return !((has_type (caps, "video/") || has_type (caps, "image/")) &&
      gst_structure_has_field (gst_caps_get_structure (caps, 0), "width"));
}

static void
on_unknown_type (
    GstElement *decoder, GstPad *pad, GstCaps *caps, gpointer user_data)
{
  FileDecoder *file = user_data;
  GST_ECALL_LOCK_UNTIL_RETURN (&file->lock);

  if (has_type (caps, "audio/"))
    recording_note_unread (file->recording, NULL,
        "a track of the type %s was not read: no GStreamer decoder for it is "
        "installed. Install one (gstreamer1.0-libav has most), or convert the "
        "track to WAV",
        gst_structure_get_name (gst_caps_get_structure (caps, 0)));
}

/* Nobody reads other messages, and they would pile up over a long file. */
static GstBusSyncReply
keep_eos_and_errors (GstBus *bus, GstMessage *message, gpointer unused)
{
  if (GST_MESSAGE_TYPE (message) & (GST_MESSAGE_EOS | GST_MESSAGE_ERROR))
    return GST_BUS_PASS;
  gst_message_unref (message);
  return GST_BUS_DROP;
}

static gboolean
build (
    FileDecoder *file, GstElement *source, const gchar *parser, GError **error)
{
  g_autofree gchar *description = g_strconcat (parser != NULL ? parser : "",
      parser != NULL ? " ! " : "", "decodebin name=decoder", NULL);

  if (source == NULL)
    return gst_ecall_refuse (
        error, "gstreamer1.0-plugins-base is not installed");
  gst_bin_add (GST_BIN (file->pipeline), source);

  GstElement *rest = gst_parse_bin_from_description_full (
      description, FALSE, NULL, GST_PARSE_FLAG_FATAL_ERRORS, error);

  if (rest == NULL)
    return FALSE;
  gst_bin_add (GST_BIN (file->pipeline), rest);

  g_autoptr (GstElement) decoder =
      gst_bin_get_by_name (GST_BIN (rest), "decoder");
  g_autoptr (GstPad) entry =
      gst_bin_find_unlinked_pad (GST_BIN (rest), GST_PAD_SINK);
  g_autoptr (GstPad) bytes = gst_element_get_static_pad (source, "src");

  g_signal_connect (
      decoder, "autoplug-continue", G_CALLBACK (on_autoplug_continue), NULL);
  g_signal_connect (
      decoder, "unknown-type", G_CALLBACK (on_unknown_type), file);
  g_signal_connect (decoder, "pad-added", G_CALLBACK (on_pad_added), file);
  g_signal_connect (
      decoder, "no-more-pads", G_CALLBACK (on_no_more_pads), file);
  gst_pad_link_full (bytes, entry, GST_PAD_LINK_CHECK_NOTHING);
  return TRUE;
}

/* Returns the error that ended it, or NULL. */
static GError *
play (GstElement *pipeline)
{
  g_autoptr (GstBus) bus = gst_element_get_bus (pipeline);
  GError *cause = NULL;

  gst_bus_set_sync_handler (bus, keep_eos_and_errors, NULL, NULL);
  gst_element_set_state (pipeline, GST_STATE_PLAYING);

  g_autoptr (GstMessage) ending = gst_bus_timed_pop (bus, GST_CLOCK_TIME_NONE);

  /* In a file that is cut short, the audio before the cut still comes after the
   * error, and then EOS. */
  if (GST_MESSAGE_TYPE (ending) == GST_MESSAGE_ERROR) {
    GstMessage *eos =
        gst_bus_timed_pop_filtered (bus, GST_SECOND / 2, GST_MESSAGE_EOS);

    gst_clear_message (&eos);
    gst_message_parse_error (ending, &cause, NULL);
  }
  gst_element_set_state (pipeline, GST_STATE_NULL);
  return cause;
}

gboolean
file_decoder_run (GstElement *source, const gchar *parser, Recording *recording,
    GError **error)
{
  g_autoptr (GstElement) pipeline =
      gst_object_ref_sink (gst_pipeline_new (NULL));
  FileDecoder file = { recording, pipeline,
    .tracks = g_ptr_array_new_with_free_func (track_free) };
  const gboolean built = build (&file, source, parser, error);
  g_autoptr (GError) cause = built ? play (pipeline) : NULL;

  g_ptr_array_unref (file.tracks);
  if (!built)
    return FALSE;
  if (!file.has_audio && cause == NULL && recording->channels->len == 0 &&
      !recording->has_unread)
    return gst_ecall_refuse (
        error, "no audio could be read: it has no audio track");
  if (!file.has_audio)
    return gst_ecall_refuse (error, "no audio could be read%s%s%s",
        cause != NULL ? ": " : "", cause != NULL ? cause->message : "",
        g_error_matches (
            cause, GST_STREAM_ERROR, GST_STREAM_ERROR_TYPE_NOT_FOUND)
            ? " For headerless audio, give --format."
            : "");
  if (cause != NULL)
    recording_note_unread (recording, NULL,
        "the audio breaks off after %.2f s: %s",
        (gdouble) ((AudioChannel *) recording->channels->pdata[0])->n_samples /
            ECALL_SAMPLE_RATE,
        cause->message);
  return TRUE;
}
