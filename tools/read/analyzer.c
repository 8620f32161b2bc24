/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "read/analyzer.h"

static void
on_audio (
    guint channel, const gint16 *samples, guint64 n_samples, gpointer user_data)
{
  Audition *audition = user_data;

  hearing_feed (audition->hearing, channel, samples, n_samples);
  if (audition->envelopes == NULL)
    return;
  while (audition->envelopes->len <= channel)
    g_ptr_array_add (audition->envelopes, g_new0 (Envelope, 1));
  envelope_add (audition->envelopes->pdata[channel], samples, n_samples);
}

static void
on_rest (guint channel, gpointer audition)
{
  hearing_rest (((Audition *) audition)->hearing, channel);
}

Audition *
audition_new (const gchar *path, const GstEcallTables *tables, gboolean draws)
{
  Audition *audition = g_new (Audition, 1);

  *audition = (Audition){ recording_new (path, on_audio, on_rest, audition),
    draws ? g_ptr_array_new_with_free_func (g_free) : NULL,
    .candidates = candidates_for (tables) };
  audition->hearing =
      hearing_new (&audition->candidates, audition->recording->name);
  return audition;
}

void
audition_free (Audition *audition)
{
  hearing_free (audition->hearing);
  recording_free (audition->recording);
  g_clear_pointer (&audition->envelopes, g_ptr_array_unref);
  g_free (audition);
}

void
audition_finish (Audition *audition)
{
  const Recording *recording = audition->recording;

  while (audition->envelopes != NULL &&
      audition->envelopes->len < recording->channels->len)
    g_ptr_array_add (audition->envelopes, g_new0 (Envelope, 1));
  for (guint i = 0; i < recording->calls->len; i++)
    hearing_finish (audition->hearing, recording->calls->pdata[i]);
}
