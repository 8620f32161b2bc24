/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What the readers find in one input: its calls, its channels of audio, and
 * what could not be read. The audio itself is passed on, and not kept. */
#ifndef READ_RECORDING_H
#define READ_RECORDING_H

#include "core/call-log.h"

/* Gets the next samples of a channel, which counts from 0. @samples is NULL for
 * audio that is missing. */
typedef void (*AudioFunc) (guint channel, const gint16 *samples,
    guint64 n_samples, gpointer user_data);

/* Nothing has come on the channel for a long time, though it may yet go on. */
typedef void (*IdleFunc) (guint channel, gpointer user_data);

typedef struct {
  /* The input's path, in valid UTF-8. */
  gchar *name;
  /* Each may be NULL. */
  AudioFunc on_audio;
  IdleFunc on_idle;
  gpointer user_data;
  /* Set this before reading, to give each channel an envelope. */
  gboolean is_plotted;
  /* See stored_call_read(). */
  gboolean prefers_live_events;

  /* A CallLog for each call, and the AudioChannels of all of them. */
  GPtrArray *calls, *channels;
  /* Something that belongs to no particular call could not be read. */
  gboolean has_unread;
  /* A list of the kinds of packets that hold no audio, or NULL. */
  gchar *passed_over;
} Recording;

Recording *recording_new (const gchar *path, AudioFunc on_audio,
    IdleFunc on_idle, gpointer user_data);
void recording_free (Recording *recording);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (Recording, recording_free)

CallLog *recording_add_call (Recording *recording);
AudioChannel *recording_add_channel (Recording *recording);

/* For an input that holds one call: gives @call every channel. */
void recording_assign_channels (const Recording *recording, CallLog *call);

void recording_add_audio (Recording *recording, AudioChannel *channel,
    const gint16 *samples, guint64 n_samples);

/* Prints a warning that names the input. */
#define recording_warn(recording, format, ...) \
  tool_warn ("%s: " format, (recording)->name, __VA_ARGS__)

/* Prints a warning, and notes that a part of @call was not read. If @call
 * is NULL, that holds for every call. */
void recording_note_unread (Recording *recording, CallLog *call,
    const gchar *format, ...) G_GNUC_PRINTF (3, 4);

#endif
