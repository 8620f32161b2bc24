/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "calibrate/downloads.h"

#include "core/receiver.h"
#include "text.h"

static void
document_free (gpointer document)
{
  g_free (((Document *) document)->name);
  g_bytes_unref (((Document *) document)->contents);
  g_free (document);
}

void
reference_recording_free (gpointer reference)
{
  g_free (((ReferenceRecording *) reference)->name);
  g_free (((ReferenceRecording *) reference)->fault);
  g_ptr_array_unref (((ReferenceRecording *) reference)->channels);
  g_free (reference);
}

static void
passed_over_free (gpointer file)
{
  g_free (((PassedOver *) file)->name);
  g_free (file);
}

Downloads *
downloads_new (void)
{
  return NEW (Downloads, g_ptr_array_new_with_free_func (document_free),
      g_ptr_array_new_with_free_func (reference_recording_free),
      g_ptr_array_new_with_free_func (passed_over_free));
}

void
downloads_free (Downloads *downloads)
{
  g_ptr_array_unref (downloads->documents);
  g_ptr_array_unref (downloads->recordings);
  g_ptr_array_unref (downloads->passed_over);
  g_free (downloads);
}

void
channel_play (const GArray *channel, gboolean uplink,
    const EcallProfile *profile, EcallEventFunc func, gpointer user_data)
{
  g_autofree EcallReceiver *receiver =
      receiver_new (uplink, profile, func, user_data);

  ecall_receiver_process (receiver, channel_samples (channel), channel->len);
  ecall_receiver_finish (receiver);
}

gboolean
contents_are_text (GBytes *contents)
{
  enum {
    LOOKED_AT = 65536,
    DOS_END = 0x1A,
    ESCAPE = 0x1B
  };
  EcallText text = ecall_text_open (g_bytes_get_data (contents, NULL),
      MIN (g_bytes_get_size (contents), LOOKED_AT));
  guint n_plain = 0, n_other = 0;

  for (gint32 c; (c = ecall_text_take (&text)) != ECALL_TEXT_END;) {
    if (c < ' ' && (c < '\t' || c > '\r') && c != DOS_END && c != ESCAPE)
      return FALSE;
    *(c < 0x80 ? &n_plain : &n_other) += 1;
  }
  return n_plain > n_other;
}

static void
note_signal (const EcallEvent *event, gpointer found)
{
  *(gboolean *) found = TRUE;
}

gboolean
reference_recording_has_signal (const ReferenceRecording *reference)
{
  gboolean found = FALSE;

  for (guint i = 0; i < 2 * reference->channels->len && !found; i++)
    channel_play (reference->channels->pdata[i / 2], i % 2 == 0,
        ecall_profile_lab (), note_signal, &found);
  return found;
}
