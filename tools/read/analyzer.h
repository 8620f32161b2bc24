/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Hears the audio of one input, whether it comes from a file or a live call. */
#ifndef READ_ANALYZER_H
#define READ_ANALYZER_H

#include "read/channel-receiver.h"
#include "report/plot.h"

typedef struct {
  /* Readers play into this. */
  Recording *recording;
  /* An Envelope for each channel, or NULL. */
  GPtrArray *envelopes;
  Candidates candidates;
  Hearing *hearing;
} Audition;

/* @tables must outlive it. */
Audition *audition_new (
    const gchar *path, const GstEcallTables *tables, gboolean draws);
void audition_free (Audition *audition);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (Audition, audition_free)

/* Ends the audio, and gives each call its events. */
void audition_finish (Audition *audition);

#endif
