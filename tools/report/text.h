/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Shows MSDs and calls as text for a terminal, or as JSON lines. */
#ifndef REPORT_TEXT_H
#define REPORT_TEXT_H

#include "core/call-log.h"
#include "report/event-run.h"
#include "report/json.h"

/* How a line of a timeline says where its event was. */
typedef enum {
  /* As in "PSAP  received". */
  LABEL_BY_SIDE,
  /* As in "channel 1  uplink". */
  LABEL_BY_CHANNEL
} Labelling;

/* Appends a line for each of @fields, which are those of an ecall-msd. */
void append_msd (GString *text, const GstStructure *fields);

/* Appends one line of a timeline. */
void append_run (GString *text, const EventRun *run, Labelling labelling);

/* Prints the timeline, and then each MSD that was received. */
void print_call (const CallLog *log, Labelling labelling);

/* Prints the Call-ID and the channels of a call in a capture. A plain recording
 * is one call, and gets no heading. */
void print_call_heading (const CallLog *log, guint number);

void print_events_as_json (const GPtrArray *events);

/* Prints why @log has no MSD, unless @diagnosis is NULL. With @json that goes
 * to standard error, after @subject. */
void print_diagnosis (const CallLog *log, const gchar *diagnosis,
    const gchar *subject, gboolean json);

#endif
