/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "report/recording-text.h"

#include <stdio.h>

#include "report/text.h"

GPtrArray *
listing_merge (const Inventory *inventory)
{
  GPtrArray *timeline = g_ptr_array_new ();

  for (guint i = 0; i < inventory->calls->len; i++)
    g_ptr_array_extend (timeline,
        ((RecordedCall *) inventory->calls->pdata[i])->events, NULL, NULL);
  timeline_sort (timeline);
  return timeline;
}

static Shortfall
shortfall_of (const Inventory *inventory, const RecordedCall *call)
{
  Shortfall shortfall = { call->channels->len == 0,
    inventory->has_unread || call->has_unread, 0 };

  for (guint i = 0; i < call->channels->len; i++)
    shortfall.missing_seconds = MAX (shortfall.missing_seconds,
        (gdouble) ((RecordedChannel *) call->channels->pdata[i])->n_lost /
            ECALL_SAMPLE_RATE);
  return shortfall;
}

/* A plain file is one call, and needs none. */
static void
print_heading (const RecordedCall *call, guint number)
{
  RecordedChannel **channels = (RecordedChannel **) call->channels->pdata;

  if (call->id != NULL)
    printf ("Call %u, %s, Call-ID %s\n", number, call->title, call->id);
  else if (call->channels->len > 0 && channels[0]->description != NULL)
    printf ("Call %u, without SIP\n", number);
  else
    return;
  for (guint i = 0; i < call->channels->len && channels[i]->description != NULL;
       i++) {
    printf (
        "  channel %u: %s", channels[i]->number + 1, channels[i]->description);
    if (channels[i]->n_lost > 0)
      printf (", %.2f s missing",
          (gdouble) channels[i]->n_lost / ECALL_SAMPLE_RATE);
    if (channels[i]->copy_of > 0)
      printf (", the same signal as channel %u", channels[i]->copy_of);
    putchar ('\n');
  }
  putchar ('\n');
}

void
listing_print (const Inventory *inventory, gboolean json)
{
  g_autoptr (GPtrArray) all = json ? listing_merge (inventory) : NULL;
  g_autofree gchar *name = tool_printable (inventory->name);

  if (json)
    print_timeline (all, TRUE);
  else
    printf ("%s:\n", name);
  for (guint i = 0; i < inventory->calls->len; i++) {
    const RecordedCall *call = inventory->calls->pdata[i];
    const Shortfall shortfall = shortfall_of (inventory, call);
    g_autofree gchar *subject = inventory->calls->len > 1
        ? g_strdup_printf ("Call %u%s%s: ", i + 1, call->id != NULL ? ", " : "",
              call->id != NULL ? call->id : "")
        : g_strdup ("");

    if (!json) {
      putchar ('\n');
      print_heading (call, i + 1);
      print_timeline (call->events, FALSE);
    }
    print_diagnosis (call->events, &shortfall, subject, json);
  }
  if (!json && inventory->passed_over != NULL)
    printf ("\nPackets with no audio: %s.\n", inventory->passed_over);
}
