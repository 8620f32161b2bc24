/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Results, for people and as JSON. */
#ifndef PRINT_H
#define PRINT_H

#include "judge/diagnosis.h"

/* One line. With @named, the structure's name comes first, as "message". */
void print_json (const GstStructure *structure, gboolean named);

/* From the fields of an ecall-msd message. */
void print_msd (const GstStructure *fields);

/* Prints the events and then each MSD. */
void print_timeline (const GPtrArray *timeline, gboolean json);

/* Says why there is no MSD, unless there is one, and returns whether it did.
 * With
 * @json that goes to standard error, after @subject. */
gboolean print_diagnosis (const GPtrArray *timeline, const Shortfall *shortfall,
    const gchar *subject, gboolean json);

#endif
