/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Groups repeated messages, so that five STARTs are shown as one line or bar.
 */
#ifndef REPORT_EVENT_RUN_H
#define REPORT_EVENT_RUN_H

#include "core/event.h"

/* An event, and the same ones that follow it at once from the same origin. */
typedef struct {
  const Event *first, *last;
  guint count;
} EventRun;

/* Returns an array of EventRun for sorted @events, without EVENT_VOICE. */
GArray *event_runs_find (const GPtrArray *events);

#endif
