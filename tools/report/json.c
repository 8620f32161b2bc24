/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "report/json.h"

#include <stdio.h>

static void
append_json_string (GString *json, const gchar *text)
{
  g_string_append_c (json, '"');
  for (const guchar *c = (const guchar *) text; *c != '\0'; c++) {
    if (*c < ' ')
      g_string_append_printf (json, "\\u%04x", *c);
    else
      g_string_append_printf (
          json, *c == '"' || *c == '\\' ? "\\%c" : "%c", *c);
  }
  g_string_append_c (json, '"');
}

/* We write JSON ourselves, since json-glib prints 52.22123
 * as 52.221229999999998 and leaves U+001F unescaped. */
static void
append_json_value (GString *json, const GValue *value)
{
  if (G_VALUE_HOLDS_STRING (value)) {
    append_json_string (json, g_value_get_string (value));
  } else if (G_VALUE_HOLDS_DOUBLE (value)) {
    g_string_append_printf (json, "%.12g", g_value_get_double (value));
  } else {
    g_autofree gchar *text = gst_value_serialize (value);

    g_string_append (json, text);
  }
}

gchar *
format_json (const GstStructure *structure, gboolean named)
{
  GString *json = g_string_new ("{");

  if (named)
    g_string_append_printf (
        json, "\"message\":\"%s\"", gst_structure_get_name (structure));
  for (gint i = 0; i < gst_structure_n_fields (structure); i++) {
    const gchar *field = gst_structure_nth_field_name (structure, (guint) i);

    g_string_append_printf (
        json, "%s\"%s\":", named || i > 0 ? "," : "", field);
    append_json_value (json, gst_structure_get_value (structure, field));
  }
  return g_string_free (g_string_append (json, "}\n"), FALSE);
}

void
print_json (const GstStructure *structure, gboolean named)
{
  g_autofree gchar *json = format_json (structure, named);

  fputs (json, stdout);
}
