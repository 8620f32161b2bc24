/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "report/text.h"

#include <stdio.h>

static gchar *
format_value (const GValue *value)
{
  if (G_VALUE_HOLDS_STRING (value))
    return g_value_dup_string (value);
  if (G_VALUE_HOLDS_BOOLEAN (value))
    return g_strdup (g_value_get_boolean (value) ? "yes" : "no");
  if (G_VALUE_HOLDS_DOUBLE (value))
    return g_strdup_printf ("%.6f", g_value_get_double (value));
  return gst_value_serialize (value);
}

static gboolean
append_field (GQuark quark, const GValue *value, gpointer text)
{
  static const gchar *const not_of_the_msd[] = { "call", "side", "direction",
    "stream-time", "modulation", "msd", "tables", "redundancy-versions",
    "transfer-time", "file", "channel", "via", "method", "status", "content-id",
    "sip-error", NULL };
  const gchar *field = g_quark_to_string (quark);

  if (g_strv_contains (not_of_the_msd, field))
    return TRUE;

  g_autofree gchar *shown = format_value (value);

  g_string_append_printf (text, "  %-20s %s%s\n", field, shown,
      G_VALUE_HOLDS_DOUBLE (value) || g_str_equal (field, "heading")
          ? " degrees"
          : "");
  return TRUE;
}

/* The zeros at the end are padding, except those that belong to the MSD. */
static gsize
count_unpadded_digits (const gchar *hex)
{
  gsize n_bytes = 1, n_digits = strlen (hex);
  EcallBytes bytes;
  EcallMsd msd;

  if (ecall_hex_parse (&bytes, hex, n_digits, NULL) != ECALL_OK ||
      ecall_msd_decode (&msd, bytes.bytes, bytes.n_bytes, &n_bytes, NULL) !=
          ECALL_OK)
    n_bytes = 1;
  while (n_digits > 2 * n_bytes && strncmp (hex + n_digits - 2, "00", 2) == 0)
    n_digits -= 2;
  return n_digits;
}

void
append_msd (GString *text, const GstStructure *fields)
{
  const gchar *hex = gst_structure_get_string (fields, "msd");
  gdouble latitude, longitude;

  gst_structure_foreach (fields, append_field, text);
  if (gst_structure_get_double (fields, "latitude", &latitude) &&
      gst_structure_get_double (fields, "longitude", &longitude))
    g_string_append_printf (text,
        "  %-20s https://www.openstreetmap.org/?mlat=%.6f&mlon=%.6f\n", "map",
        latitude, longitude);
  else if (!gst_structure_has_field (fields, "msd-error"))
    g_string_append_printf (text, "  %-20s unknown\n", "position");
  if (hex != NULL)
    g_string_append_printf (text, "  %-20s %.*s\n", "bytes",
        (gint) count_unpadded_digits (hex), hex);
}

static void
append_details (GString *text, const Event *event)
{
  static const gchar *const fields[] = { "modulation", "action", "datatype",
    "reason", "result", "timer" };
  const GstStructure *message = event->message;
  gboolean inverted = FALSE;
  guint64 muted_time;
  guint versions;

  if (event->sip_status != 0)
    g_string_append_printf (text, " in the %u to", event->sip_status);
  if (event_has (event, FLAG_BY_SIP))
    g_string_append_printf (text, "%s %s", event->sip_status != 0 ? "" : " in",
        gst_structure_get_string (message, "method"));
  if (event_has (event, FLAG_CONFIRMS))
    g_string_append (text, ", received");
  if (event_has (event, FLAG_DENIES))
    g_string_append (text, ", not received");
  for (gsize i = 0; i < G_N_ELEMENTS (fields); i++) {
    if (gst_structure_has_field (message, fields[i]))
      g_string_append_printf (
          text, ", %s", gst_structure_get_string (message, fields[i]));
  }
  if (gst_structure_get_boolean (message, "inverted", &inverted) && inverted)
    g_string_append (text, ", inverted");
  if (gst_structure_get_uint64 (message, "muted-time", &muted_time))
    g_string_append_printf (
        text, ", voice off for %.2f s", (gdouble) muted_time / GST_SECOND);
  if (event->type == EVENT_MSD &&
      gst_structure_get_uint (message, "redundancy-versions", &versions))
    g_string_append_printf (text, ", after %.2f s and %u redundancy version%s",
        event->transfer_seconds, versions, versions == 1 ? "" : "s");
}

void
append_run (GString *text, const EventRun *run, Labelling labelling)
{
  const Event *event = run->first;
  const gchar *link = event->link == UPLINK ? "uplink" : "downlink";
  const gchar *direction = event_has (event, FLAG_SENT) ? "sent"
      : event_has (event, FLAG_RECEIVED)                ? "received"
                                                        : "";
  g_autofree gchar *label = event_label (event, FALSE);

  g_string_append_printf (text, "%8.2f s  ", event->seconds);
  if (labelling == LABEL_BY_SIDE)
    g_string_append_printf (
        text, "%-4s  %-8s  ", event->at_psap ? "PSAP" : "IVS", direction);
  else if (event_has (event, FLAG_BY_SIP))
    g_string_append_printf (text, "%-9s  %-8s  ", "SIP", link);
  else
    g_string_append_printf (
        text, "channel %u  %-8s  ", event_channel (event), link);
  if (labelling == LABEL_BY_CHANNEL &&
      event_is (event, EVENT_MSD, FLAG_OWN_SIGNAL))
    g_string_append (text, "sending ");
  g_string_append (text, label);
  if (run->count > 1)
    g_string_append_printf (
        text, " x%u, until %.2f s", run->count, run->last->seconds);
  append_details (text, event);
  g_string_append_c (text, '\n');
}

void
print_call (const CallLog *log, Labelling labelling)
{
  g_autoptr (GArray) runs = event_runs_find (log->events);
  const GPtrArray *msds = call_log_all (log, EVENT_MSD);
  g_autoptr (GString) text = g_string_new (NULL);

  for (guint i = 0; i < runs->len; i++)
    append_run (text, &g_array_index (runs, EventRun, i), labelling);
  for (guint i = 0; i < msds->len; i++) {
    const Event *event = msds->pdata[i];

    if (!event_has (event, FLAG_RECEIVED))
      continue;
    g_string_append_printf (text, "\nMSD received at %.2f s, ", event->seconds);
    if (event_has (event, FLAG_BY_SIP))
      g_string_append (text, "by SIP:\n");
    else
      g_string_append_printf (text, "with the code tables \"%s\":\n",
          gst_structure_get_string (event->message, "tables"));
    append_msd (text, event->message);
  }
  fputs (text->str, stdout);
}

void
print_call_heading (const CallLog *log, guint number)
{
  AudioChannel **channels = (AudioChannel **) log->channels->pdata;

  if (log->id != NULL)
    printf ("Call %u, %s, Call-ID %s\n", number, log->title, log->id);
  else if (log->channels->len > 0 && channels[0]->description != NULL)
    printf ("Call %u, without SIP\n", number);
  else
    return;
  for (guint i = 0; i < log->channels->len && channels[i]->description != NULL;
       i++) {
    printf (
        "  channel %u: %s", channels[i]->number + 1, channels[i]->description);
    if (channels[i]->n_lost > 0)
      printf (", %.2f s missing",
          (gdouble) channels[i]->n_lost / ECALL_SAMPLE_RATE);
    if (channels[i]->copy_of > 0)
      printf (", the same signal as channel %u", channels[i]->copy_of);
    if (channels[i]->echo_of > 0)
      printf (", with an echo of channel %u", channels[i]->echo_of);
    putchar ('\n');
  }
  putchar ('\n');
}

void
print_events_as_json (const GPtrArray *events)
{
  for (guint i = 0; i < events->len; i++)
    print_json (((const Event *) events->pdata[i])->message, TRUE);
}

void
print_diagnosis (const CallLog *log, const gchar *diagnosis,
    const gchar *subject, gboolean json)
{
  if (diagnosis == NULL)
    return;
  fflush (stdout);
  if (json)
    fprintf (stderr, "%sNo MSD. %s\n", subject, diagnosis);
  else
    printf ("%sNo MSD. %s\n", log->events->len > 0 ? "\n" : "", diagnosis);
}
