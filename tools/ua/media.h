/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The pipeline of one call: the line, our modem, and speech behind voice gates.
 */
#ifndef UA_MEDIA_H
#define UA_MEDIA_H

#include "ua/fault-injector.h"
#include "ua/recorder.h"
#include "ua/rtp-session.h"

typedef struct Media Media;

typedef struct {
  gboolean is_psap;
  /* The line is RTP on @sockets, or if that is NULL, the two pipeline
   * descriptions. Only media_new() reads @negotiated. */
  RtpSockets *sockets;
  const NegotiatedMedia *negotiated;
  gboolean has_symmetric_rtp;
  const gchar *source, *sink;
  /* Each is a file, a pipeline description or NULL. */
  const gchar *speech_source, *speech_sink;
  /* The time on the call's clock now, which is where the pipeline starts. */
  GstClockTime start_time;

  /* These run in the main loop, and get times on the call's clock. */
  void (*on_event) (Event *event, gpointer user_data);
  void (*on_tick) (GstClockTime sent_time, gpointer user_data);
  void (*on_warning) (const gchar *text, gpointer user_data);
  /* @error is NULL if the line's audio has simply ended. */
  void (*on_end) (const GError *error, gpointer user_data);
  /* May be NULL. */
  StereoFunc on_audio;
  gpointer user_data;
} MediaConfig;

Media *media_new (const MediaConfig *config, GError **error);

/* Returns our side's source element, without a reference. */
GstElement *media_modem (const Media *media);

/* Returns NULL on sound devices. */
RtpSession *media_rtp (const Media *media);

/* These two go before media_play(). With no receiver the modem stays silent.
 * The pipeline takes @injector, which then sends in the modem's place. */
void media_disable_receiver (Media *media);
void media_replace_modem (Media *media, FaultInjector *injector);

void media_play (Media *media);

/* The modem takes its place back from the injector, and begins afresh. */
void media_restore_modem (Media *media);

/* Whether the pipeline keeps to the clock, and not to a source that is as fast
 * as it can be. */
gboolean media_is_real_time (const Media *media);

/* On hold the modem is silent. Afterwards it begins afresh, with the properties
 * that it then has. */
void media_set_held (Media *media, gboolean is_held);

/* Passes on the last events and audio, so the callbacks must not call it. */
void media_free (Media *media);

#endif
