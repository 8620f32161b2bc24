/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What a rule is given, and what it returns. */
#ifndef CHECKS_FINDING_H
#define CHECKS_FINDING_H

#include <math.h>

#include "core/call-log.h"

/* What a line may take there and back, with the far end's reaction. */
#define ROUND_TRIP_SECONDS 1.2
#define SYNC_FRAME_SECONDS 0.26
/* How far a timer of 5 or 20 s may be out, as the line shows it. */
#define TIMER_TOLERANCE_SECONDS 1.5
#define NEVER INFINITY

typedef struct {
  /* One call's events and details, sorted. */
  const GPtrArray *events;
  /* The true values; it may have no field at all. */
  const GstStructure *expected;
} Evidence;

/* From the best to the worst, as the verdicts on several things add up. */
typedef enum {
  OUTCOME_SKIP,
  OUTCOME_PASS,
  OUTCOME_FAIL
} Outcome;

typedef struct {
  Outcome outcome;
  gchar *detail;
} Finding;

Finding finding (Outcome outcome, const gchar *format, ...)
    G_GNUC_PRINTF (2, 3);

static inline Outcome
pass_if (gboolean holds)
{
  return holds ? OUTCOME_PASS : OUTCOME_FAIL;
}

/* Keeps the first of the weightiest, and frees the other. */
void finding_add (Finding *sum, Finding next);

typedef Finding (*RuleFunc) (const Evidence *evidence);

static inline gdouble
time_of (const GstStructure *event)
{
  return event != NULL ? event_seconds (event, "stream-time") : NEVER;
}

guint event_number (const GstStructure *event, const gchar *field);
gboolean event_flag (const GstStructure *event, const gchar *field);

/* A @kind is a name and the conditions on its fields, as in "ack side=ivs
 * !via": a field has that value, or is absent. Unreliable messages never count.
 */
gboolean event_is (const GstStructure *event, const gchar *kind);

/* The first later than @seconds, or the last up to then; or NULL. */
const GstStructure *first_after (
    const Evidence *evidence, const gchar *kind, gdouble seconds);
const GstStructure *last_until (
    const Evidence *evidence, const gchar *kind, gdouble seconds);
const GstStructure *first_of (const Evidence *evidence, const gchar *kind);
guint count_between (
    const Evidence *evidence, const gchar *kind, gdouble after, gdouble until);

#define UPLINK_SYNC "sync side=psap"
#define MODEM_ACK "ack side=ivs !via"

/* The first ACK of either layer. */
const GstStructure *first_modem_ack (const Evidence *evidence, gdouble after);

#endif
