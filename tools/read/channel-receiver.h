/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Listens to the channels of a recording, with each profile that it may have
 * been made with, and gives the events. */
#ifndef READ_CHANNEL_RECEIVER_H
#define READ_CHANNEL_RECEIVER_H

#include "profile/conventions.h"
#include "read/input.h"

#define MAX_PROFILES 3

/* The chosen profile comes first. */
typedef struct {
  guint n_profiles;
  struct {
    EcallProfile profile;
    const gchar *name;
  } each[MAX_PROFILES];
} Candidates;

/* @tables must outlive the result. */
Candidates candidates_for (const GstEcallTables *tables);

typedef struct Hearing Hearing;

Hearing *hearing_new (const Candidates *candidates, const gchar *file_name);
void hearing_free (Hearing *hearing);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (Hearing, hearing_free)

/* For an AudioFunc and a IdleFunc. */
void hearing_feed (
    Hearing *hearing, guint channel, const gint16 *samples, guint64 n_samples);
void hearing_rest (Hearing *hearing, guint channel);

/* Ends the call's audio, and sorts what was heard into its events. */
void hearing_finish (Hearing *hearing, CallLog *call);

#endif
