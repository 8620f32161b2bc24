/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What the readers find in a recording: its calls, its channels of audio, and
 * what they could not read. */
#ifndef READ_RECORDING_H
#define READ_RECORDING_H

#include "core/util.h"

/* @samples is NULL for audio that is missing. Channels count from 0. */
typedef void (*AudioFunc) (guint channel, const gint16 *samples,
    guint64 n_samples, gpointer user_data);

/* Nothing has come on the channel for long. It may yet go on. */
typedef void (*IdleFunc) (guint channel, gpointer user_data);

typedef struct {
  /* The Call-ID, and who called whom. NULL without SIP. */
  gchar *id, *title;
  /* A timeline. Readers add what came by SIP. */
  GPtrArray *events;
  /* More events, which only the rules need: see judge/timeline.h. NULL unless
   * the inventory wants them. */
  GPtrArray *details;
  /* Of AudioChannel, borrowed. */
  GPtrArray *channels;
  gboolean has_unread;
} CallLog;

typedef struct {
  guint number;
  /* NULL for a channel of a plain file. */
  gchar *description;
  /* From its first audio on. */
  guint64 n_samples, n_lost;
  /* The number, from 1, of a channel that is reported in its place. */
  guint copy_of;
} AudioChannel;

typedef struct {
  gchar *name;
  AudioFunc audio;
  /* May be NULL. */
  IdleFunc rest;
  gpointer user_data;
  gboolean wants_details;

  GPtrArray *calls, *channels;
  /* Something was not read that belongs to no call in particular. */
  gboolean has_unread;
  /* A sentence on the packets that hold no audio, or NULL. */
  gchar *passed_over;
} Recording;

Recording *recording_new (
    const gchar *path, AudioFunc audio, IdleFunc rest, gpointer user_data);
void recording_free (Recording *recording);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (Recording, recording_free)

CallLog *recording_add_call (Recording *recording);
AudioChannel *recording_add_channel (Recording *recording);

void recording_add_audio (Recording *recording, AudioChannel *channel,
    const gint16 *samples, guint64 n_samples);

/* These print a warning with the file's name. @call may be NULL. */
void recording_warn (const Recording *recording, const gchar *format, ...)
    G_GNUC_PRINTF (2, 3);
void recording_note_unread (Recording *recording, CallLog *call,
    const gchar *format, ...) G_GNUC_PRINTF (3, 4);

#endif
