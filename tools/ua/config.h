/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The settings of a user agent, which the options of psap and ivs fill in. */
#ifndef UA_CONFIG_H
#define UA_CONFIG_H

#include "ua/sip-uri.h"

/* The routes by which an MSD may go. */
typedef enum {
  VIA_AUTO,
  VIA_SIP,
  VIA_IN_BAND
} Via;

/* A string is NULL where its option was not given. */
typedef struct {
  /* For SIP. @record is the address of record to register. */
  gchar *listen, *advertise, *codecs, *record, *password_file, *auth_user,
      *proxy;
  guint lowest_port, highest_port;
  gboolean has_symmetric_rtp, allows_emergency;
  /* Pipeline descriptions of sound devices, which take the place of SIP. */
  gchar *source, *sink;
  gchar *speech_source, *speech_sink;

  /* @tables names the profile for the elements, and @profile is the same one.
   */
  gchar *tables;
  const EcallProfile *profile;
  Via via;
  gboolean pulls;
  gint max_seconds;
  /* The user agent stops after this many calls, unless it is 0. */
  guint n_calls;
  /* Holds a Provocation for each call in turn, or is NULL for ordinary calls.
   */
  GPtrArray *provocations;
  /* Whether a call's log has its events, its audio's length, and envelopes for
   * a plot. */
  gboolean keeps_events, records_audio, is_plotted;

  /* For an answering point. @n_acks is -1 for the modem's default. */
  guint max_calls;
  gint n_acks;
  /* The pause before a scenario's call-back. */
  guint call_back_after_ms;

  /* For a vehicle. @callee is NULL on sound devices. */
  SipUri *callee;
  EcallBytes msd;
  GstClockTime linger;
  /* It answers calls for this long after its own. */
  guint call_back_ms;
} UaConfig;

#endif
