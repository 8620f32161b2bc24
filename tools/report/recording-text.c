/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "report/recording-text.h"

#include <stdio.h>

#include "report/text.h"

GPtrArray *
listing_merge (const Recording *recording)
{
  GPtrArray *timeline = g_ptr_array_new ();

  for (guint i = 0; i < recording->calls->len; i++)
    g_ptr_array_extend (
        timeline, ((CallLog *) recording->calls->pdata[i])->events, NULL, NULL);
  timeline_sort (timeline);
  return timeline;
}

static Shortfall
shortfall_of (const Recording *recording, const CallLog *call)
{
  Shortfall shortfall = { call->channels->len == 0,
    recording->has_unread || call->has_unread, 0 };

  for (guint i = 0; i < call->channels->len; i++)
    shortfall.missing_seconds = MAX (shortfall.missing_seconds,
        (gdouble) ((AudioChannel *) call->channels->pdata[i])->n_lost /
            ECALL_SAMPLE_RATE);
  return shortfall;
}

/* A plain file is one call, and needs none. */
static void
print_heading (const CallLog *call, guint number)
{
  AudioChannel **channels = (AudioChannel **) call->channels->pdata;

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
listing_print (const Recording *recording, gboolean json)
{
  g_autoptr (GPtrArray) all = json ? listing_merge (recording) : NULL;
  g_autofree gchar *name = tool_printable (recording->name);

  if (json)
    print_timeline (all, TRUE);
  else
    printf ("%s:\n", name);
  for (guint i = 0; i < recording->calls->len; i++) {
    const CallLog *call = recording->calls->pdata[i];
    const Shortfall shortfall = shortfall_of (recording, call);
    g_autofree gchar *subject = recording->calls->len > 1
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
  if (!json && recording->passed_over != NULL)
    printf ("\nPackets with no audio: %s.\n", recording->passed_over);
}
