/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Sorts what the user has downloaded into text and recordings. */
#ifndef READ_DOWNLOADS_H
#define READ_DOWNLOADS_H

#include "read/input.h"

#define DOWNLOADS_MAX_TEXT_MB 32
#define DOWNLOADS_MAX_AUDIO_MINUTES 120

typedef struct {
  gchar *name;
  GBytes *contents;
} Document;

typedef struct {
  gchar *name;
  /* Arrays of gint16; none if the file could not be read. */
  GPtrArray *channels;
  /* NULL, or why it could not. */
  gchar *fault;
} ReferenceRecording;

typedef struct {
  gchar *name;
  const gchar *reason;
} PassedOver;

typedef struct {
  /* Of Document: text, and binary files that are short enough to be an MSD. */
  GPtrArray *documents;
  GPtrArray *recordings;
  GPtrArray *passed_over;
} Downloads;

Downloads *downloads_read (
    gchar **paths, const RawOptions *raw, GError **error);
void downloads_free (Downloads *downloads);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (Downloads, downloads_free)

/* Plays one channel to a new receiver, from start to end. */
void channel_play (const GArray *channel, gboolean uplink,
    const EcallProfile *profile, EcallEventFunc func, gpointer user_data);

static inline const gint16 *
channel_samples (const GArray *channel)
{
  return (const gint16 *) (gconstpointer) channel->data;
}

#endif
