/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "report/event-run.h"

static gboolean
continues (const EventRun *run, const Event *event)
{
  return event->type <= EVENT_HLACK && event->type == run->last->type &&
      event->hlack_value == run->last->hlack_value &&
      event->seconds - run->last->seconds < 1.5 * MESSAGE_SECONDS;
}

GArray *
event_runs_find (const GPtrArray *events)
{
  GArray *runs = g_array_new (FALSE, FALSE, sizeof (EventRun));
  /* Maps an origin to the number of its last run, counted from 1. */
  g_autoptr (GHashTable) open_runs = g_hash_table_new (NULL, NULL);

  for (guint i = 0; i < events->len; i++) {
    const Event *event = events->pdata[i];
    gpointer origin = GUINT_TO_POINTER (event_origin (event));
    const guint number =
        GPOINTER_TO_UINT (g_hash_table_lookup (open_runs, origin));
    EventRun *run =
        number > 0 ? &g_array_index (runs, EventRun, number - 1) : NULL;

    if (event->type == EVENT_VOICE)
      continue;
    if (run != NULL && continues (run, event)) {
      run->last = event;
      run->count++;
    } else {
      g_array_append_vals (runs, &(EventRun){ event, event, 1 }, 1);
      g_hash_table_insert (open_runs, origin, GUINT_TO_POINTER (runs->len));
    }
  }
  return runs;
}
