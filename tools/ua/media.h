/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The pipeline of one call: a line, our modem, and speech behind voice gates.
 */
#ifndef UA_MEDIA_H
#define UA_MEDIA_H

#include "ua/fault-injector.h"
#include "ua/recorder.h"
#include "ua/rtp-session.h"

typedef struct Media Media;

typedef struct {
  gboolean is_psap;
  /* The line is this, or else the two descriptions. */
  RtpSession *rtp;
  const gchar *source, *sink;
  /* Files or descriptions, or NULL. */
  const gchar *speech_source, *speech_sink;

  /* These are called in the main loop. Times count from the pipeline's start.
   */
  void (*hear) (GstStructure *event, gpointer user_data);
  void (*tick) (GstClockTime sent_time, gpointer user_data);
  /* NULL @error: the line's audio has ended. */
  void (*fail) (const GError *error, gpointer user_data);
  /* May be NULL. */
  StereoFunc record;
  gpointer user_data;
} MediaConfig;

/* Builds a pipeline with these and drops it, so that a fault shows before a
 * call does. */
gboolean media_check_speech (
    const gchar *source, const gchar *sink, GError **error);

/* The name for one of several calls: "talk-2.wav" for the second. */
gchar *media_speech_sink_of_call (const gchar *sink, guint number);

Media *media_new (const MediaConfig *config, GError **error);

/* The source of our side's modem. Borrowed. */
GstElement *media_modem (const Media *media);

/* Before it plays: the modem hears nothing, and so stays silent. */
void media_disable_receiver (Media *media);

/* Before it plays: takes @injector, to send and report in the modem's place.
 */
void media_replace_modem (Media *media, FaultInjector *injector);

void media_play (Media *media);

/* Hands on the last events and audio. Not from within the callbacks. */
void media_free (Media *media);

#endif
