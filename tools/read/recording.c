/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "read/recording.h"

#include "core/call-log.h"

static void
call_free (gpointer data)
{
  CallLog *call = data;

  g_free (call->id);
  g_free (call->title);
  g_ptr_array_unref (call->events);
  g_clear_pointer (&call->details, g_ptr_array_unref);
  g_ptr_array_unref (call->channels);
  g_free (call);
}

static void
channel_free (gpointer channel)
{
  g_free (((AudioChannel *) channel)->description);
  g_free (channel);
}

Recording *
recording_new (
    const gchar *path, AudioFunc audio, IdleFunc rest, gpointer user_data)
{
  const Recording recording = { g_filename_display_name (path), audio, rest,
    user_data, .calls = g_ptr_array_new_with_free_func (call_free),
    .channels = g_ptr_array_new_with_free_func (channel_free) };

  return g_memdup2 (&recording, sizeof recording);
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
  CallLog *call = g_new0 (CallLog, 1);

  call->events = timeline_new ();
  call->details = recording->wants_details ? timeline_new () : NULL;
  call->channels = g_ptr_array_new ();
  g_ptr_array_add (recording->calls, call);
  return call;
}

AudioChannel *
recording_add_channel (Recording *recording)
{
  AudioChannel *channel = g_new0 (AudioChannel, 1);

  channel->number = recording->channels->len;
  g_ptr_array_add (recording->channels, channel);
  return channel;
}

void
recording_add_audio (Recording *recording, AudioChannel *channel,
    const gint16 *samples, guint64 n_samples)
{
  if (n_samples == 0)
    return;
  if (samples != NULL || channel->n_samples > 0) {
    channel->n_samples += n_samples;
    channel->n_lost += samples == NULL ? n_samples : 0;
  }
  recording->audio (channel->number, samples, n_samples, recording->user_data);
}

static void
warn (const Recording *recording, const gchar *format, va_list arguments)
{
  g_autofree gchar *text = g_strdup_vprintf (format, arguments);

  tool_warn ("%s: %s", recording->name, text);
}

void
recording_warn (const Recording *recording, const gchar *format, ...)
{
  va_list arguments;

  va_start (arguments, format);
  warn (recording, format, arguments);
  va_end (arguments);
}

void
recording_note_unread (
    Recording *recording, CallLog *call, const gchar *format, ...)
{
  va_list arguments;

  *(call != NULL ? &call->has_unread : &recording->has_unread) = TRUE;
  va_start (arguments, format);
  warn (recording, format, arguments);
  va_end (arguments);
}
