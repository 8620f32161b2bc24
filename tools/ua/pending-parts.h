/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The body parts that we have sent, and that still wait for their answer: an
 * MSD for its ack, or a request for its MSD (RFC 8147, clause 9.1.1). */
#ifndef UA_PENDING_PARTS_H
#define UA_PENDING_PARTS_H

#include "core/util.h"

#define PENDING_SECONDS 10

/* This starts as all zeros. The oldest part comes first. */
typedef struct {
  GQueue parts;
} PendingParts;

void pending_parts_clear (PendingParts *pending);

void pending_parts_add (
    PendingParts *pending, const gchar *id, GstClockTime now);

/* These return whether there was such a part. @ref may be NULL, and may have
 * the brackets or the "cid:" that do not belong there. */
gboolean pending_parts_remove (PendingParts *pending, const gchar *ref);
gboolean pending_parts_remove_oldest (PendingParts *pending);

/* Removes the oldest part if it has waited for PENDING_SECONDS. */
gboolean pending_parts_remove_overdue (PendingParts *pending, GstClockTime now);

#endif
