/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Holds the text files and recordings from 3GPP's archives in memory. */
#ifndef CALIBRATE_DOWNLOADS_H
#define CALIBRATE_DOWNLOADS_H

#include "core/util.h"

typedef struct {
  gchar *name;
  GBytes *contents;
} Document;

typedef struct {
  gchar *name;
  /* Each channel is a GArray of gint16. There are no channels if the file could
   * not be read. */
  GPtrArray *channels;
  /* This says why the file could not be read, or is NULL. */
  gchar *fault;
} ReferenceRecording;

typedef struct {
  gchar *name;
  const gchar *reason;
} PassedOver;

typedef struct {
  /* The Documents are the text files, and those binary files that are short
   * enough to be an MSD. */
  GPtrArray *documents;
  GPtrArray *recordings;
  GPtrArray *passed_over;
} Downloads;

Downloads *downloads_new (void);
void downloads_free (Downloads *downloads);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (Downloads, downloads_free)

void reference_recording_free (gpointer reference);
/* Returns whether either receiver emits an event on any channel of the
 * recording. */
gboolean reference_recording_has_signal (const ReferenceRecording *reference);

gboolean contents_are_text (GBytes *contents);

/* Runs a new uplink or downlink receiver over the whole of @channel, and passes
 * its events to @func. */
void channel_play (const GArray *channel, gboolean uplink,
    const EcallProfile *profile, EcallEventFunc func, gpointer user_data);

static inline const gint16 *
channel_samples (const GArray *channel)
{
  return (const gint16 *) (gconstpointer) channel->data;
}

#endif
