/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "core/call-log.h"

GstStructure *
detail_new (const gchar *name, GstClockTime time)
{
  return gst_structure_new (name, "stream-time", G_TYPE_UINT64, time, NULL);
}

GPtrArray *
timeline_new (void)
{
  return g_ptr_array_new_with_free_func ((GDestroyNotify) gst_structure_free);
}

void
event_mark_route (GstStructure *event)
{
  if (gst_structure_has_name (event, "ecall-msd") &&
      !gst_structure_has_field (event, "via"))
    gst_structure_set (event, "via", G_TYPE_STRING, "in-band", NULL);
}

void
timeline_add (GPtrArray *timeline, GstStructure *event)
{
  event_mark_route (event);
  g_ptr_array_add (timeline, event);
}

gpointer
timeline_copy_event (gconstpointer event, gpointer unused)
{
  return gst_structure_copy (event);
}

gboolean
event_has (const GstStructure *event, const gchar *field, const gchar *value)
{
  return g_strcmp0 (gst_structure_get_string (event, field), value) == 0;
}

gboolean
event_is_received_msd (const GstStructure *event)
{
  return gst_structure_has_name (event, "ecall-msd") &&
      event_has (event, "direction", "received");
}

gdouble
event_seconds (const GstStructure *event, const gchar *field)
{
  guint64 time = 0;

  gst_structure_get_uint64 (event, field, &time);
  return (gdouble) time / GST_SECOND;
}

/* The same for events of one element, or one receiver of a recording. */
static guint
origin_of (const GstStructure *event)
{
  guint channel = 0;

  gst_structure_get_uint (event, "channel", &channel);
  return 4 * channel + 2 * (guint) event_has (event, "side", "psap") +
      (guint) !event_has (event, "direction", "received");
}

static gint
compare_events (gconstpointer first, gconstpointer second)
{
  const GstStructure *a = *(const GstStructure *const *) first,
                     *b = *(const GstStructure *const *) second;
  const gdouble lateness =
      event_seconds (a, "stream-time") - event_seconds (b, "stream-time");

  if (lateness != 0)
    return lateness > 0 ? 1 : -1;
  /* What was sent comes before its reception. */
  if (origin_of (a) % 2 != origin_of (b) % 2)
    return origin_of (a) % 2 ? -1 : 1;
  return (gint) origin_of (a) - (gint) origin_of (b);
}

void
timeline_sort (GPtrArray *timeline)
{
  g_ptr_array_sort (timeline, compare_events);
}

gchar *
event_label (const GstStructure *event, gboolean brief)
{
  const gchar *name = gst_structure_get_name (event) + strlen ("ecall-");
  guint value;

  if (gst_structure_get_uint (event, "value", &value))
    return g_strdup_printf (brief ? "HL-ACK %u" : "higher-layer ACK %u", value);
  if (g_str_equal (name, "sync-lost"))
    return g_strdup ("sync lost");
  if (g_str_equal (name, "repeat"))
    return g_strdup ("same MSD");
  if (g_str_equal (name, "ack") && event_has (event, "via", "sip"))
    return g_strdup (name);
  if (g_str_equal (name, "request") || g_str_equal (name, "voice") ||
      g_str_equal (name, "push") || g_str_equal (name, "sync") ||
      g_str_equal (name, "done"))
    return g_strdup (name);
  return g_ascii_strup (name, -1);
}

const GstStructure *
timeline_find (const GPtrArray *timeline, const gchar *side, const gchar *name)
{
  for (guint i = timeline->len; i-- > 0;) {
    const GstStructure *event = timeline->pdata[i];

    if (gst_structure_has_name (event, name) &&
        event_has (event, "side", side) &&
        event_has (event, "direction", "received"))
      return event;
  }
  return NULL;
}

static gboolean
is_same_event (const GstStructure *a, const GstStructure *b)
{
  return gst_structure_has_name (a, gst_structure_get_name (b)) &&
      event_has (a, "msd", gst_structure_get_string (b, "msd")) &&
      ABS (event_seconds (a, "stream-time") -
          event_seconds (b, "stream-time")) < MESSAGE_SECONDS / 2;
}

gboolean
timeline_contains (const GPtrArray *whole, const GPtrArray *part)
{
  guint n_found = 0;

  for (guint i = 0; i < whole->len && n_found < part->len; i++)
    n_found += (guint) is_same_event (whole->pdata[i], part->pdata[n_found]);
  return n_found == part->len;
}

static gboolean
continues (const EventRun *run, const GstStructure *event)
{
  g_autofree gchar *label = event_label (event, TRUE);
  g_autofree gchar *run_label = event_label (run->last, TRUE);

  return g_str_equal (label, run_label) &&
      !gst_structure_has_field (event, "inverted") &&
      !gst_structure_has_field (event, "via") &&
      event_seconds (event, "stream-time") -
          event_seconds (run->last, "stream-time") <
      1.5 * MESSAGE_SECONDS;
}

gdouble
timeline_muted_seconds (const GPtrArray *timeline)
{
  gdouble seconds = 0, since = 0;
  gint n_muted = 0;

  for (guint i = 0; i < timeline->len; i++) {
    const gdouble time = event_seconds (timeline->pdata[i], "stream-time");
    gboolean muted;

    if (!gst_structure_get_boolean (timeline->pdata[i], "muted", &muted))
      continue;
    seconds += n_muted > 0 ? time - since : 0;
    n_muted += muted ? 1 : -1;
    since = time;
  }
  return seconds;
}

GArray *
timeline_runs (const GPtrArray *timeline)
{
  GArray *runs = g_array_new (FALSE, FALSE, sizeof (EventRun));
  /* From an origin to the number of its last run, counted from 1. */
  g_autoptr (GHashTable) open_runs = g_hash_table_new (NULL, NULL);

  for (guint i = 0; i < timeline->len; i++) {
    const GstStructure *event = timeline->pdata[i];
    gpointer origin = GUINT_TO_POINTER (origin_of (event));
    const guint number =
        GPOINTER_TO_UINT (g_hash_table_lookup (open_runs, origin));
    EventRun *run =
        number > 0 ? &g_array_index (runs, EventRun, number - 1) : NULL;

    if (gst_structure_has_name (event, "ecall-voice"))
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
