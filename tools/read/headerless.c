/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "read/headerless.h"

#include "read/file-decoder.h"
#include "read/frame-decoder.h"

#define MAX_RAW_RATE 384000
#define MAX_RAW_CHANNELS 64

/* These are the suffixes of Asterisk and FreeSWITCH. The exception is .pcm,
 * which is mu-law in Asterisk, and linear in 3GPP's files and here. */
static const struct {
  const gchar *suffixes, *format;
  gint rate;
} known[] = {
  { "pcm|raw|sln|slin|sln8|r8", "s16le", 8000 },
  { "sln12", "s16le", 12000 },
  { "sln16|slin16|r16", "s16le", 16000 },
  { "sln24", "s16le", 24000 },
  { "sln32", "s16le", 32000 },
  { "sln44", "s16le", 44100 },
  { "sln48", "s16le", 48000 },
  { "sln96", "s16le", 96000 },
  { "sln192", "s16le", 192000 },
  { "alaw|al|alw|pcma", "alaw", 8000 },
  { "ulaw|ul|ulw|mu|mulaw|pcmu", "mulaw", 8000 },
  { "gsm", "gsm", 8000 },
  { "g722", "g722", 8000 },
  { "g729", "g729", 8000 },
};

static gint
find_suffix (const gchar *path)
{
  for (gint i = 0; i < (gint) G_N_ELEMENTS (known); i++) {
    g_autofree gchar *pattern =
        g_strdup_printf ("\\.(%s)(\\.gz)?$", known[i].suffixes);

    if (text_matches (path, pattern))
      return i;
  }
  return -1;
}

gboolean
headerless_has_suffix (const gchar *path)
{
  return find_suffix (path) >= 0;
}

static Codec
find_codec (const gchar *name)
{
  static const Codec coded[] = { CODEC_GSM, CODEC_G722, CODEC_G729 };

  for (gsize i = 0; name != NULL && i < G_N_ELEMENTS (coded); i++) {
    if (g_ascii_strcasecmp (name, codec_table[coded[i]].name) == 0)
      return coded[i];
  }
  return CODEC_UNDECLARED;
}

/* Returns rawaudioparse's properties for a format's name, or NULL if it has no
 * such format. */
static gchar *
describe_format (const gchar *name)
{
  g_autofree gchar *upper_case =
      g_ascii_strup (name != NULL ? name : "s16le", -1);
  const GstAudioFormat format = gst_audio_format_from_string (upper_case);

  if (g_str_equal (upper_case, "ALAW"))
    return g_strdup ("format=alaw");
  if (g_str_equal (upper_case, "MULAW") || g_str_equal (upper_case, "ULAW"))
    return g_strdup ("format=mulaw");
  return format > GST_AUDIO_FORMAT_ENCODED
      ? g_strdup_printf ("format=pcm pcm-format=%d", format)
      : NULL;
}

gboolean
raw_options_check (const RawOptions *options, GError **error)
{
  g_autofree gchar *format = describe_format (options->format);

  if (format == NULL && find_codec (options->format) == CODEC_UNDECLARED)
    return tool_usage_error (error,
        "unknown --format \"%s\"; use alaw, mulaw, gsm, g722, g729, or a "
        "GStreamer format such "
        "as s16le",
        options->format);
  if (options->rate != 0 &&
      (options->rate < ECALL_SAMPLE_RATE / 2 || options->rate > MAX_RAW_RATE))
    return tool_usage_error (
        error, "--rate is %d to %d", ECALL_SAMPLE_RATE / 2, MAX_RAW_RATE);
  if (options->n_channels < 0 || options->n_channels > MAX_RAW_CHANNELS)
    return tool_usage_error (error, "--channels is 1 to %d", MAX_RAW_CHANNELS);
  return TRUE;
}

static gboolean
read_coded (
    ByteStream *stream, Codec codec, Recording *recording, GError **error)
{
  const CodecInfo *info = &codec_table[codec];
  guint8 bytes[ECALL_FRAME_SAMPLES];
  SpeechFrame frame = { .bytes = bytes };

  if (!frame_decoder_is_installed (codec))
    return gst_ecall_refuse (error,
        "no decoder for %s is installed; %s has one", info->name,
        info->package);

  AudioChannel *channel = recording_add_channel (recording);
  FrameDecoder *decoder = frame_decoder_new (codec, recording, channel);

  while ((frame.n_bytes = byte_stream_read (stream, bytes,
              info->frame_bytes > 1 ? info->frame_bytes : sizeof bytes)) >=
      info->frame_bytes) {
    frame.n_samples =
        (guint) frame.n_bytes / info->frame_bytes * info->frame_samples;
    if (payload_split (codec, bytes, frame.n_bytes, NULL, NULL) > 0)
      frame_decoder_decode (decoder, &frame);
    else
      frame_decoder_skip (decoder, frame.n_samples);
  }
  frame_decoder_free (decoder);
  if (channel->n_samples == 0)
    return gst_ecall_refuse (
        error, "no audio could be read: there is no %s frame", info->name);
  if (channel->n_lost > 0)
    recording_note_unread (recording, NULL,
        "%.2f s were not read: the bytes are no %s frames",
        (gdouble) channel->n_lost / ECALL_SAMPLE_RATE, info->name);
  if (frame.n_bytes > 0)
    tool_warn ("%s: the last frame is cut short", recording->name);
  return TRUE;
}

static gsize
read_bytes (gpointer stream, gpointer bytes, gsize n_bytes)
{
  return byte_stream_read (stream, bytes, n_bytes);
}

gboolean
headerless_read (ByteStream *stream, const gchar *path,
    const RawOptions *options, Recording *recording, GError **error)
{
  const gint row = MAX (find_suffix (path), 0);
  const gchar *name =
      options->format != NULL && !g_str_equal (known[row].format, "gsm")
      ? options->format
      : known[row].format;

  if (find_codec (name) != CODEC_UNDECLARED)
    return read_coded (stream, find_codec (name), recording, error);

  g_autofree gchar *format = describe_format (name);
  g_autofree gchar *parser =
      g_strdup_printf ("rawaudioparse sample-rate=%d num-channels=%d %s",
          options->rate != 0 ? options->rate : known[row].rate,
          MAX (options->n_channels, 1), format);

  return file_decoder_run (
      file_decoder_source_new (read_bytes, stream), parser, recording, error);
}
