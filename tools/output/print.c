/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "output/print.h"

#include <stdio.h>

static void
print_json_string (const gchar *text)
{
  putchar ('"');
  for (const guchar *c = (const guchar *) text; *c != '\0'; c++) {
    if (*c < ' ')
      printf ("\\u%04x", *c);
    else
      printf (*c == '"' || *c == '\\' ? "\\%c" : "%c", *c);
  }
  putchar ('"');
}

/* By hand, since json-glib prints 52.22123 as 52.221229999999998 and leaves
 * U+001F unescaped. */
static void
print_json_value (const GValue *value)
{
  if (G_VALUE_HOLDS_STRING (value)) {
    print_json_string (g_value_get_string (value));
  } else if (G_VALUE_HOLDS_DOUBLE (value)) {
    printf ("%.12g", g_value_get_double (value));
  } else {
    g_autofree gchar *text = gst_value_serialize (value);

    fputs (text, stdout);
  }
}

void
print_json (const GstStructure *structure, gboolean named)
{
  putchar ('{');
  if (named)
    printf ("\"message\":\"%s\"", gst_structure_get_name (structure));
  for (gint i = 0; i < gst_structure_n_fields (structure); i++) {
    const gchar *field = gst_structure_nth_field_name (structure, (guint) i);

    printf ("%s\"%s\":", named || i > 0 ? "," : "", field);
    print_json_value (gst_structure_get_value (structure, field));
  }
  puts ("}");
}

static gboolean
print_field (GQuark quark, const GValue *value, gpointer unused)
{
  static const gchar *const envelope[] = { "call", "side", "direction",
    "stream-time", "modulation", "msd", "tables", "redundancy-versions",
    "transfer-time", "file", "channel", "via", "method", "status", "content-id",
    "sip-error", NULL };
  const gchar *field = g_quark_to_string (quark);

  if (g_strv_contains (envelope, field))
    return TRUE;
  printf ("  %-20s ", field);
  if (G_VALUE_HOLDS_STRING (value))
    fputs (g_value_get_string (value), stdout);
  else if (G_VALUE_HOLDS_BOOLEAN (value))
    fputs (g_value_get_boolean (value) ? "yes" : "no", stdout);
  else if (G_VALUE_HOLDS_DOUBLE (value))
    printf ("%.6f", g_value_get_double (value));
  else
    print_json_value (value);
  puts (G_VALUE_HOLDS_DOUBLE (value) || g_str_equal (field, "heading")
          ? " degrees"
          : "");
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
print_msd (const GstStructure *fields)
{
  const gchar *hex = gst_structure_get_string (fields, "msd");
  gdouble latitude, longitude;

  gst_structure_foreach (fields, print_field, NULL);
  if (gst_structure_get_double (fields, "latitude", &latitude) &&
      gst_structure_get_double (fields, "longitude", &longitude))
    printf ("  %-20s https://www.openstreetmap.org/?mlat=%.6f&mlon=%.6f\n",
        "map", latitude, longitude);
  else if (!gst_structure_has_field (fields, "msd-error"))
    printf ("  %-20s unknown\n", "position");
  if (hex != NULL)
    printf ("  %-20s %.*s\n", "bytes", (gint) count_unpadded_digits (hex), hex);
}

static void
print_details (const GstStructure *event)
{
  static const gchar *const fields[] = { "modulation", "action", "datatype",
    "reason", "result", "timer" };
  gboolean inverted = FALSE, received;
  guint versions, status;

  if (gst_structure_get_uint (event, "status", &status))
    printf (" in the %u to", status);
  if (gst_structure_has_field (event, "method"))
    printf ("%s %s", gst_structure_has_field (event, "status") ? "" : " in",
        gst_structure_get_string (event, "method"));
  if (gst_structure_get_boolean (event, "received", &received))
    fputs (received ? ", received" : ", not received", stdout);

  for (gsize i = 0; i < G_N_ELEMENTS (fields); i++) {
    if (gst_structure_has_field (event, fields[i]))
      printf (", %s", gst_structure_get_string (event, fields[i]));
  }
  if (gst_structure_get_boolean (event, "inverted", &inverted) && inverted)
    fputs (", inverted", stdout);
  if (event_is_received_msd (event) &&
      gst_structure_get_uint (event, "redundancy-versions", &versions))
    printf (", after %.2f s and %u redundancy version%s",
        event_seconds (event, "transfer-time"), versions,
        versions == 1 ? "" : "s");
}

static void
print_run (const EventRun *run)
{
  const GstStructure *event = run->first;
  const gchar *direction = gst_structure_get_string (event, "direction");
  const gboolean at_psap = event_has (event, "side", "psap");
  g_autofree gchar *label = event_label (event, FALSE);
  guint channel;

  printf ("%8.2f s  ", event_seconds (event, "stream-time"));
  if (event_has (event, "via", "sip"))
    printf ("%-9s  %-8s  %s", "SIP", at_psap ? "uplink" : "downlink", label);
  else if (gst_structure_get_uint (event, "channel", &channel))
    printf ("channel %u  %-8s  %s", channel, at_psap ? "uplink" : "downlink",
        label);
  else
    printf ("%-4s  %-8s  %s", at_psap ? "PSAP" : "IVS",
        direction != NULL ? direction : "", label);
  if (run->count > 1)
    printf (" x%u, until %.2f s", run->count,
        event_seconds (run->last, "stream-time"));
  print_details (event);
  putchar ('\n');
}

static void
print_received_msd (const GstStructure *event)
{
  printf ("\nMSD received at %.2f s, ", event_seconds (event, "stream-time"));
  if (event_has (event, "via", "sip"))
    puts ("by SIP:");
  else
    printf ("with the code tables \"%s\":\n",
        gst_structure_get_string (event, "tables"));
  print_msd (event);
}

void
print_timeline (const GPtrArray *timeline, gboolean json)
{
  g_autoptr (GArray) runs = json ? NULL : timeline_runs (timeline);

  for (guint i = 0; !json && i < runs->len; i++)
    print_run (&g_array_index (runs, EventRun, i));
  for (guint i = 0; i < timeline->len; i++) {
    if (json)
      print_json (timeline->pdata[i], TRUE);
    else if (event_is_received_msd (timeline->pdata[i]))
      print_received_msd (timeline->pdata[i]);
  }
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
