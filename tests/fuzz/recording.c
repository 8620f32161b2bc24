/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Captures, gzip and WAV headers, down to the samples. */
#include "fuzz.h"

#include "read/input.h"

static void
on_audio (guint channel, const gint16 *samples, guint64 n_samples, gpointer sum)
{
  for (guint64 i = 0; samples != NULL && i < n_samples; i++)
    *(gint64 *) sum += samples[i];
}

int
LLVMFuzzerTestOneInput (const uint8_t *data, size_t size)
{
  static const RawOptions untold;
  gint64 sum = 0;
  g_autoptr (GBytes) contents = g_bytes_new_static (data, size);
  g_autoptr (Recording) recording =
      recording_new ("fuzz", on_audio, NULL, &sum);
  g_autoptr (GError) error = NULL;

  gst_init (NULL, NULL);
  g_log_set_always_fatal (G_LOG_LEVEL_CRITICAL);
  /* The suffix keeps what has no magic away from GStreamer's demuxers. */
  require (input_read ("fuzz.gsm", contents, &untold, recording, &error) ==
      (error == NULL));
  return 0;
}
