/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "report/markup.h"

/* Most control characters and U+FFFF become "?", since XML has no way to write
 * them. */
void
markup_append (GString *markup, const gchar *format, ...)
{
  va_list arguments;

  va_start (arguments, format);

  g_autofree gchar *escaped = g_markup_vprintf_escaped (format, arguments);

  va_end (arguments);
  for (const gchar *c = escaped; *c != '\0'; c = g_utf8_next_char (c)) {
    const gboolean is_control = g_str_has_prefix (c, "&#x") ||
        !(g_unichar_isprint (g_utf8_get_char (c)) || *c == '\n');

    g_string_append_unichar (markup, is_control ? '?' : g_utf8_get_char (c));
    if (g_str_has_prefix (c, "&#x"))
      c += strcspn (c, ";");
  }
}
