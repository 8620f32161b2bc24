/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "report/text.h"

#include <stdio.h>

static gboolean
append_field (GQuark quark, const GValue *value, gpointer text)
{
  static const gchar *const envelope[] = { "call", "side", "direction",
    "stream-time", "modulation", "msd", "tables", "redundancy-versions",
    "transfer-time", "file", "channel", "via", "method", "status", "content-id",
    "sip-error", NULL };
  const gchar *field = g_quark_to_string (quark);
  g_autofree gchar *number = NULL;

  if (g_strv_contains (envelope, field))
    return TRUE;
  g_string_append_printf (text, "  %-20s ", field);
  if (G_VALUE_HOLDS_STRING (value))
    g_string_append (text, g_value_get_string (value));
  else if (G_VALUE_HOLDS_BOOLEAN (value))
    g_string_append (text, g_value_get_boolean (value) ? "yes" : "no");
  else if (G_VALUE_HOLDS_DOUBLE (value))
    g_string_append_printf (text, "%.6f", g_value_get_double (value));
  else
    g_string_append (text, number = gst_value_serialize (value));
  g_string_append (text,
      G_VALUE_HOLDS_DOUBLE (value) || g_str_equal (field, "heading")
          ? " degrees\n"
          : "\n");
  return TRUE;
}

/* A message may end in zeros of its own. */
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
append_details (GString *text, const GstStructure *event)
{
  static const gchar *const fields[] = { "modulation", "action", "datatype",
    "reason", "result", "timer" };
  gboolean inverted = FALSE, received;
  guint versions, status;

  if (gst_structure_get_uint (event, "status", &status))
    g_string_append_printf (text, " in the %u to", status);
  if (gst_structure_has_field (event, "method"))
    g_string_append_printf (text, "%s %s",
        gst_structure_has_field (event, "status") ? "" : " in",
        gst_structure_get_string (event, "method"));
  if (gst_structure_get_boolean (event, "received", &received))
    g_string_append (text, received ? ", received" : ", not received");

  for (gsize i = 0; i < G_N_ELEMENTS (fields); i++) {
    if (gst_structure_has_field (event, fields[i]))
      g_string_append_printf (
          text, ", %s", gst_structure_get_string (event, fields[i]));
  }
  if (gst_structure_get_boolean (event, "inverted", &inverted) && inverted)
    g_string_append (text, ", inverted");
  if (gst_structure_has_field (event, "muted-time"))
    g_string_append_printf (
        text, ", voice off for %.2f s", event_seconds (event, "muted-time"));
  if (event_is_received_msd (event) &&
      gst_structure_get_uint (event, "redundancy-versions", &versions))
    g_string_append_printf (text, ", after %.2f s and %u redundancy version%s",
        event_seconds (event, "transfer-time"), versions,
        versions == 1 ? "" : "s");
}

void
append_run (GString *text, const EventRun *run)
{
  const GstStructure *event = run->first;
  const gchar *direction = gst_structure_get_string (event, "direction");
  const gboolean at_psap = event_has (event, "side", "psap");
  g_autofree gchar *label = event_label (event, FALSE);
  guint channel;

  g_string_append_printf (
      text, "%8.2f s  ", event_seconds (event, "stream-time"));
  if (event_has (event, "via", "sip") &&
      gst_structure_has_field (event, "file"))
    g_string_append_printf (
        text, "%-9s  %-8s  %s", "SIP", at_psap ? "uplink" : "downlink", label);
  else if (gst_structure_get_uint (event, "channel", &channel))
    g_string_append_printf (text, "channel %u  %-8s  %s", channel,
        at_psap ? "uplink" : "downlink", label);
  else
    g_string_append_printf (text, "%-4s  %-8s  %s", at_psap ? "PSAP" : "IVS",
        direction != NULL ? direction : "", label);
  if (run->count > 1)
    g_string_append_printf (text, " x%u, until %.2f s", run->count,
        event_seconds (run->last, "stream-time"));
  append_details (text, event);
  g_string_append_c (text, '\n');
}

void
print_msd (const GstStructure *fields)
{
  g_autoptr (GString) text = g_string_new (NULL);

  append_msd (text, fields);
  fputs (text->str, stdout);
}

void
append_timeline (GString *text, const GPtrArray *timeline)
{
  g_autoptr (GArray) runs = timeline_runs (timeline);

  for (guint i = 0; i < runs->len; i++)
    append_run (text, &g_array_index (runs, EventRun, i));
  for (guint i = 0; i < timeline->len; i++) {
    const GstStructure *event = timeline->pdata[i];

    if (!event_is_received_msd (event))
      continue;
    g_string_append_printf (text, "\nMSD received at %.2f s, ",
        event_seconds (event, "stream-time"));
    if (event_has (event, "via", "sip"))
      g_string_append (text, "by SIP:\n");
    else
      g_string_append_printf (text, "with the code tables \"%s\":\n",
          gst_structure_get_string (event, "tables"));
    append_msd (text, event);
  }
}

void
print_timeline (const GPtrArray *timeline, gboolean json)
{
  g_autoptr (GString) text = g_string_new (NULL);

  for (guint i = 0; json && i < timeline->len; i++)
    print_json (timeline->pdata[i], TRUE);
  if (!json)
    append_timeline (text, timeline);
  fputs (text->str, stdout);
}

gboolean
print_diagnosis (const GPtrArray *timeline, const Shortfall *shortfall,
    const gchar *subject, gboolean json)
{
  if (timeline_find (timeline, "psap", "ecall-msd") != NULL)
    return FALSE;

  g_autofree gchar *diagnosis = diagnose (timeline, shortfall);

  fflush (stdout);
  fprintf (json ? stderr : stdout, "%sNo MSD. %s\n",
      json                    ? subject
          : timeline->len > 0 ? "\n"
                              : "",
      diagnosis);
  return TRUE;
}
