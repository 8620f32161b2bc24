/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "read/recording.h"

#include "core/call-log.h"

static void
call_free (gpointer data)
{
  RecordedCall *call = data;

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
  g_free (((RecordedChannel *) channel)->description);
  g_free (channel);
}

Inventory *
inventory_new (
    const gchar *path, AudioFunc audio, RestFunc rest, gpointer user_data)
{
  const Inventory inventory = { g_filename_display_name (path), audio, rest,
    user_data, .calls = g_ptr_array_new_with_free_func (call_free),
    .channels = g_ptr_array_new_with_free_func (channel_free) };

  return g_memdup2 (&inventory, sizeof inventory);
}

void
inventory_free (Inventory *inventory)
{
  g_ptr_array_unref (inventory->calls);
  g_ptr_array_unref (inventory->channels);
  g_free (inventory->name);
  g_free (inventory->passed_over);
  g_free (inventory);
}

RecordedCall *
inventory_add_call (Inventory *inventory)
{
  RecordedCall *call = g_new0 (RecordedCall, 1);

  call->events = timeline_new ();
  call->details = inventory->wants_details ? timeline_new () : NULL;
  call->channels = g_ptr_array_new ();
  g_ptr_array_add (inventory->calls, call);
  return call;
}

RecordedChannel *
inventory_add_channel (Inventory *inventory)
{
  RecordedChannel *channel = g_new0 (RecordedChannel, 1);

  channel->number = inventory->channels->len;
  g_ptr_array_add (inventory->channels, channel);
  return channel;
}

void
inventory_play (Inventory *inventory, RecordedChannel *channel,
    const gint16 *samples, guint64 n_samples)
{
  if (n_samples == 0)
    return;
  if (samples != NULL || channel->n_samples > 0) {
    channel->n_samples += n_samples;
    channel->n_lost += samples == NULL ? n_samples : 0;
  }
  inventory->audio (channel->number, samples, n_samples, inventory->user_data);
}

static void
warn (const Inventory *inventory, const gchar *format, va_list arguments)
{
  g_autofree gchar *text = g_strdup_vprintf (format, arguments);

  tool_warn ("%s: %s", inventory->name, text);
}

void
inventory_warn (const Inventory *inventory, const gchar *format, ...)
{
  va_list arguments;

  va_start (arguments, format);
  warn (inventory, format, arguments);
  va_end (arguments);
}

void
inventory_note_unread (
    Inventory *inventory, RecordedCall *call, const gchar *format, ...)
{
  va_list arguments;

  *(call != NULL ? &call->has_unread : &inventory->has_unread) = TRUE;
  va_start (arguments, format);
  warn (inventory, format, arguments);
  va_end (arguments);
}
