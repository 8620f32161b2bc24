/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "read/recording.h"

Recording *
recording_new (
    const gchar *path, AudioFunc on_audio, IdleFunc on_idle, gpointer user_data)
{
  return NEW (Recording, g_filename_display_name (path), on_audio, on_idle,
      user_data, .calls = g_ptr_array_new_with_free_func (call_log_free),
      .channels = g_ptr_array_new_with_free_func (audio_channel_unref));
}

void
recording_free (Recording *recording)
{
  g_ptr_array_unref (recording->calls);
  g_ptr_array_unref (recording->channels);
  g_free (recording->name);
  g_free (recording->passed_over);
  g_free (recording);
}

CallLog *
recording_add_call (Recording *recording)
{
  CallLog *call = call_log_new ();

  g_ptr_array_add (recording->calls, call);
  return call;
}

AudioChannel *
recording_add_channel (Recording *recording)
{
  AudioChannel *channel =
      audio_channel_new (recording->channels->len, recording->is_plotted);

  g_ptr_array_add (recording->channels, channel);
  return channel;
}

void
recording_assign_channels (const Recording *recording, CallLog *call)
{
  for (guint i = 0; i < recording->channels->len; i++)
    call_log_add_channel (call, recording->channels->pdata[i]);
}

void
recording_add_audio (Recording *recording, AudioChannel *channel,
    const gint16 *samples, guint64 n_samples)
{
  if (n_samples == 0)
    return;
  audio_channel_add (channel, samples, n_samples);
  if (recording->on_audio != NULL)
    recording->on_audio (
        channel->number, samples, n_samples, recording->user_data);
}

void
recording_note_unread (
    Recording *recording, CallLog *call, const gchar *format, ...)
{
  va_list arguments;

  va_start (arguments, format);

  g_autofree gchar *text = g_strdup_vprintf (format, arguments);

  va_end (arguments);
  *(call != NULL ? &call->has_unread : &recording->has_unread) = TRUE;
  recording_warn (recording, "%s", text);
}
