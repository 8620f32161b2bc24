/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The contents of 3GPP's archives, in memory: text files and recordings. */
#ifndef CALIBRATE_DOWNLOADS_H
#define CALIBRATE_DOWNLOADS_H

#include "core/util.h"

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

Downloads *downloads_new (void);
void downloads_free (Downloads *downloads);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (Downloads, downloads_free)

void reference_recording_free (gpointer reference);
/* Whether either receiver finds anything on any of its channels. */
gboolean reference_recording_has_signal (const ReferenceRecording *reference);

gboolean contents_are_text (GBytes *contents);

/* Plays one channel to a new receiver, from start to end. */
void channel_play (const GArray *channel, gboolean uplink,
    const EcallProfile *profile, EcallEventFunc func, gpointer user_data);

static inline const gint16 *
channel_samples (const GArray *channel)
{
  return (const gint16 *) (gconstpointer) channel->data;
}

#endif
