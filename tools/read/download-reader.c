/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "read/download-reader.h"

#include <gst/base/gsttypefindhelper.h>

#include "read/archive.h"
#include "read/capture/capture.h"

#define DOWNLOADS_MAX_TEXT_MB 32
#define DOWNLOADS_MAX_AUDIO_MINUTES 120
#define MAX_SAMPLES \
  ((guint64) DOWNLOADS_MAX_AUDIO_MINUTES * 60 * ECALL_SAMPLE_RATE)
#define MAX_GAP_SAMPLES ((guint64) 20 * ECALL_SAMPLE_RATE)
/* Silence is added so that the last message is whole, even if its own closing
 * silence was cut off. */
#define PADDING_SAMPLES (3 * ECALL_FRAME_SAMPLES)

typedef struct {
  Downloads *downloads;
  const RawOptions *raw;
  gsize text_bytes;
  guint64 n_samples;
  ReferenceRecording *reference;
} Loader;

static gboolean
pass_over (const Loader *loader, const WalkedFile *file, const gchar *reason)
{
  g_ptr_array_add (loader->downloads->passed_over,
      NEW (PassedOver, g_strdup (file->name), reason));
  return TRUE;
}

static gboolean
add_document (Loader *loader, const WalkedFile *file, GError **error)
{
  const gsize n_bytes = g_bytes_get_size (file->contents);

  if (n_bytes > ECALL_TABLES_MAX_FILE_BYTES)
    return pass_over (loader, file, "text over the limit of 4 MB");
  loader->text_bytes += n_bytes;
  if (loader->text_bytes > (gsize) DOWNLOADS_MAX_TEXT_MB * 1024 * 1024)
    return gst_ecall_refuse (error,
        "%s: there is too much text: the limit is %d MB in all", file->name,
        DOWNLOADS_MAX_TEXT_MB);
  g_ptr_array_add (loader->downloads->documents,
      NEW (Document, g_strdup (file->name), g_bytes_ref (file->contents)));
  return TRUE;
}

static void
on_audio (
    guint index, const gint16 *samples, guint64 n_samples, gpointer user_data)
{
  Loader *loader = user_data;
  GPtrArray *channels = loader->reference->channels;

  if (samples == NULL)
    n_samples = MIN (n_samples, MAX_GAP_SAMPLES);
  loader->n_samples += n_samples;
  if (loader->n_samples > MAX_SAMPLES)
    return;
  while (channels->len <= index)
    g_ptr_array_add (channels, g_array_new (FALSE, TRUE, sizeof (gint16)));

  GArray *channel = channels->pdata[index];

  if (samples != NULL)
    g_array_append_vals (channel, samples, (guint) n_samples);
  else
    g_array_set_size (channel, channel->len + (guint) n_samples);
}

static gint16
sample_at (const guint8 *bytes, gsize index, gboolean big_endian)
{
  return (gint16) (big_endian ? GST_READ_UINT16_BE (bytes + 2 * index)
                              : GST_READ_UINT16_LE (bytes + 2 * index));
}

/* With its bytes swapped, audio is far rougher, unless its low bytes are all
 * zero. */
static gboolean
is_big_endian (const guint8 *bytes, gsize n_samples)
{
  guint64 roughness[2] = { 0, 0 };
  guint8 used_bits[2] = { 0, 0 };

  for (gsize i = 1; i < n_samples; i++) {
    for (gint order = 0; order < 2; order++) {
      roughness[order] += (guint64) ABS (
          sample_at (bytes, i, order) - sample_at (bytes, i - 1, order));
      used_bits[order] |= bytes[2 * i + (gsize) order];
    }
  }
  if (used_bits[0] == 0 || used_bits[1] == 0)
    return used_bits[0] != 0;
  return roughness[1] < roughness[0];
}

static void
read_headerless (Loader *loader, GBytes *contents)
{
  const guint8 *bytes = g_bytes_get_data (contents, NULL);
  const gsize n_samples = g_bytes_get_size (contents) / sizeof (gint16);
  const gboolean big_endian = is_big_endian (bytes, n_samples);
  g_autofree gint16 *samples = g_new (gint16, n_samples + 1);

  for (gsize i = 0; i < n_samples; i++)
    samples[i] = sample_at (bytes, i, big_endian);
  on_audio (0, samples, n_samples, loader);
}

typedef enum {
  AUDIO_NONE,
  AUDIO_PERHAPS, /* It has no known type, so it may be headerless. */
  AUDIO_HEADERLESS,
  AUDIO_WITH_HEADER
} AudioKind;

static AudioKind
audio_kind_of (const WalkedFile *file)
{
  gsize n_bytes;
  const guint8 *bytes = g_bytes_get_data (file->contents, &n_bytes);
  const guint32 magic = n_bytes >= 4 ? GST_READ_UINT32_LE (bytes) : 0;
  GstTypeFindProbability probability = GST_TYPE_FIND_NONE;

  if (magic == GST_MAKE_FOURCC ('R', 'I', 'F', 'F') ||
      capture_has_magic (magic))
    return AUDIO_WITH_HEADER;
  if (text_matches (file->name, "\\.(pcm|raw)$"))
    return AUDIO_HEADERLESS;
  /* Any other suffix of headerless audio gives the format, as a header would.
   */
  if (headerless_has_suffix (file->name))
    return AUDIO_WITH_HEADER;
  if (n_bytes <= ECALL_MSD_BYTES || contents_are_text (file->contents))
    return AUDIO_NONE;

  g_autoptr (GstCaps) caps =
      gst_type_find_helper_for_data (NULL, bytes, n_bytes, &probability);

  if (caps != NULL && probability >= GST_TYPE_FIND_LIKELY &&
      g_regex_match_simple ("^(audio/|video/|application/(ogg|x-id3|x-3gp))",
          gst_structure_get_name (gst_caps_get_structure (caps, 0)), 0, 0))
    return AUDIO_WITH_HEADER;
  return file->named && !text_matches (file->name, "\\.(doc|pdf|xls|exe)$")
      ? AUDIO_HEADERLESS
      : AUDIO_PERHAPS;
}

static gboolean
add_recording (
    Loader *loader, const WalkedFile *file, AudioKind kind, GError **error)
{
  static const RawOptions no_options;
  const guint64 n_samples_before = loader->n_samples;
  ReferenceRecording *reference = loader->reference =
      NEW (ReferenceRecording, .name = g_strdup (file->name),
          .channels =
              g_ptr_array_new_with_free_func ((GDestroyNotify) g_array_unref));
  g_autoptr (Recording) recording =
      recording_new (file->name, on_audio, NULL, loader);
  g_autoptr (GError) fault = NULL;

  if (kind != AUDIO_WITH_HEADER && !raw_options_given (loader->raw))
    read_headerless (loader, file->contents);
  else if (!input_read (file->name, file->contents,
               kind == AUDIO_WITH_HEADER ? &no_options : loader->raw, recording,
               &fault))
    reference->fault = tool_printable (fault->message);
  for (guint i = 0; i < reference->channels->len; i++) {
    GArray *channel = reference->channels->pdata[i];

    g_array_set_size (channel, channel->len + PADDING_SAMPLES);
  }
  if (loader->n_samples <= MAX_SAMPLES && kind == AUDIO_PERHAPS &&
      !reference_recording_has_signal (reference)) {
    reference_recording_free (reference);
    loader->n_samples = n_samples_before;
    return pass_over (
        loader, file, "neither text nor audio with a modem signal");
  }
  g_ptr_array_add (loader->downloads->recordings, reference);
  return loader->n_samples <= MAX_SAMPLES ||
      gst_ecall_refuse (error,
          "%s: there is too much audio: the limit is %d minutes in all",
          file->name, DOWNLOADS_MAX_AUDIO_MINUTES);
}

static gboolean
load_file (const WalkedFile *file, gpointer loader, GError **error)
{
  if (file->contents == NULL)
    return pass_over (loader, file, file->why_unread);
  if (g_bytes_get_size (file->contents) == 0)
    return pass_over (loader, file, "empty");
  if (text_matches (file->name, "(^|/)\\._[^/]*$"))
    return pass_over (loader, file, "file attributes of macOS");

  const AudioKind kind = audio_kind_of (file);

  return kind == AUDIO_NONE ? add_document (loader, file, error)
                            : add_recording (loader, file, kind, error);
}

Downloads *
downloads_read (gchar **paths, const RawOptions *raw, GError **error)
{
  g_autoptr (Downloads) downloads = downloads_new ();
  Loader loader = { .downloads = downloads, .raw = raw };

  return archive_walk (paths, load_file, &loader, error)
      ? g_steal_pointer (&downloads)
      : NULL;
}
