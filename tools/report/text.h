/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Results, for people and as JSON. */
#ifndef REPORT_TEXT_H
#define REPORT_TEXT_H

#include "checks/diagnosis.h"
#include "report/json.h"

/* From the fields of an ecall-msd message. */
void append_msd (GString *text, const GstStructure *fields);
void print_msd (const GstStructure *fields);

/* One line. */
void append_run (GString *text, const EventRun *run);

/* The events and then each MSD. */
void append_timeline (GString *text, const GPtrArray *timeline);
void print_timeline (const GPtrArray *timeline, gboolean json);

/* Says why there is no MSD, unless there is one, and returns whether it did.
 * With
 * @json that goes to standard error, after @subject. */
gboolean print_diagnosis (const GPtrArray *timeline, const Shortfall *shortfall,
    const gchar *subject, gboolean json);

#endif
