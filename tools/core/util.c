/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "core/util.h"

#include <errno.h>
#include <glib/gstdio.h>

void
tool_print_error (const GError *error)
{
  fflush (stdout);
  fprintf (stderr, TOOL_NAME ": %s\n", error->message);
}

void
tool_warn (const gchar *format, ...)
{
  va_list arguments;

  va_start (arguments, format);

  g_autofree gchar *message = g_strdup_vprintf (format, arguments);
  g_autofree gchar *text = tool_printable (message);

  va_end (arguments);
  fflush (stdout);
  fprintf (stderr, TOOL_NAME ": warning: %s\n", text);
}

void
tool_warn_of_call_valist (
    guint call_number, const gchar *format, va_list arguments)
{
  g_autofree gchar *text = g_strdup_vprintf (format, arguments);

  tool_warn ("call %u: %s", call_number, text);
}

gboolean
tool_usage_error (GError **error, const gchar *format, ...)
{
  va_list arguments;

  va_start (arguments, format);
  g_propagate_error (error,
      g_error_new_valist (
          G_OPTION_ERROR, G_OPTION_ERROR_BAD_VALUE, format, arguments));
  va_end (arguments);
  return FALSE;
}

/* This avoids g_file_set_contents(), which would replace a device or a link. */
gboolean
tool_write_file (
    const gchar *path, gconstpointer contents, gsize n_bytes, GError **error)
{
  FILE *file = g_fopen (path, "wb");
  gboolean written =
      file != NULL && fwrite (contents, 1, n_bytes, file) == n_bytes;

  if (file != NULL)
    written &= fclose (file) == 0;
  if (written)
    return TRUE;
  gst_ecall_refuse (error, "cannot write: %s", g_strerror (errno));
  return gst_ecall_prefix_file_name (error, path);
}

gboolean
tool_write_text (const gchar *path, GString *text, GError **error)
{
  g_autoptr (GString) owned = text;

  return path == NULL || tool_write_file (path, owned->str, owned->len, error);
}

gint
tool_compare_names (gconstpointer a, gconstpointer b)
{
  return strcmp (*(const gchar *const *) a, *(const gchar *const *) b);
}

gchar *
tool_printable (const gchar *text)
{
  g_autofree gchar *valid = g_utf8_make_valid (text, -1);
  GString *printable = g_string_new (NULL);

  for (const gchar *c = valid; *c != '\0'; c = g_utf8_next_char (c))
    g_string_append_unichar (printable,
        g_unichar_iscntrl (g_utf8_get_char (c)) ? '?' : g_utf8_get_char (c));
  return g_string_free (printable, FALSE);
}
