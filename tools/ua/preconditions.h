/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The status table of quality-of-service preconditions (RFC 3312). We reserve
 * nothing, so our own part always counts as reserved. */
#ifndef UA_PRECONDITIONS_H
#define UA_PRECONDITIONS_H

#include "sip/sdp.h"

typedef enum {
  STATUS_END_TO_END,
  STATUS_LOCAL,
  STATUS_REMOTE,
  N_STATUS_TYPES
} StatusType;

typedef enum {
  STRENGTH_NONE,
  STRENGTH_OPTIONAL,
  STRENGTH_MANDATORY
} Strength;

/* Everything is as seen from our side. */
typedef struct {
  gboolean is_used;
  /* The first of each pair is for sending, and the second for receiving. */
  gboolean is_reserved[2];
  Strength strength[2];
} PreconditionStatus;

typedef struct {
  PreconditionStatus by_type[N_STATUS_TYPES];
} Preconditions;

/* Reads the far end's lines. It fails with a SIP_REFUSAL if they make a type of
 * precondition mandatory that we do not know. */
gboolean preconditions_read (
    Preconditions *preconditions, const GstSDPMedia *media, GError **error);

gboolean preconditions_are_met (const Preconditions *preconditions);

/* Adds our lines, which ask the far end to confirm whatever is still missing.
 */
void preconditions_write (
    const Preconditions *preconditions, GstSDPMedia *media);

#endif
