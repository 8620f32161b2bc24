/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Demodulates one channel of a recording. Either direction may be on any
 * channel, and the profile that it was made with is not known, so there is a
 * receiver for each direction and each profile that it could be. */
#ifndef READ_CHANNEL_RECEIVER_H
#define READ_CHANNEL_RECEIVER_H

#include "core/call-log.h"

#define MAX_CANDIDATES 3

/* The profiles to try, of which the first is the one in force. */
typedef struct {
  guint length;
  const EcallProfile *profiles[MAX_CANDIDATES];
  const gchar *names[MAX_CANDIDATES];
} Candidates;

/* What one receiver has found. */
typedef struct {
  CallLog *log;
  guint n_msds, n_valid_msds;
  /* Counts the reliable messages whose code words are where the profile has
   * them. */
  gint n_fitting_messages;
} CandidateResult;

typedef struct ChannelReceiver ChannelReceiver;

/* @candidates and @file_name must outlive it. @channel counts from 0. */
ChannelReceiver *channel_receiver_new (
    const Candidates *candidates, const gchar *file_name, guint channel);
void channel_receiver_free (gpointer receiver);

/* @samples is NULL for audio that is missing. */
void channel_receiver_feed (
    ChannelReceiver *self, const gint16 *samples, guint64 n_samples);

/* Reports what is pending, and frees the receivers' memory until more audio
 * comes. */
void channel_receiver_finish (ChannelReceiver *self);

/* Call this after channel_receiver_finish(). */
const CandidateResult *channel_receiver_result (
    const ChannelReceiver *self, Link link, guint candidate);

#endif
