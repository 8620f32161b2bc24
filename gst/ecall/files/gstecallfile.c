/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "files/gstecallfile.h"

#include <errno.h>
#include <glib/gstdio.h>

gboolean
gst_ecall_refuse (GError **error, const gchar *format, ...)
{
  va_list arguments;

  va_start (arguments, format);
  g_autofree gchar *message = g_strdup_vprintf (format, arguments);
  va_end (arguments);

  g_autofree gchar *valid = g_utf8_make_valid (message, -1);

  g_set_error_literal (
      error, GST_RESOURCE_ERROR, GST_RESOURCE_ERROR_READ, valid);
  return FALSE;
}

gboolean
gst_ecall_prefix_file_name (GError **error, const gchar *path)
{
  g_autofree gchar *name = g_filename_display_name (path);

  g_prefix_error (error, "%s: ", name);
  return FALSE;
}

GBytes *
gst_ecall_file_read (const gchar *path, gsize max_bytes, GError **error)
{
  FILE *file = g_fopen (path, "rb");
  g_autoptr (GByteArray) contents = g_byte_array_new ();
  guint8 piece[16384];

  for (gsize n_read = 1; file != NULL && n_read > 0;) {
    n_read = fread (
        piece, 1, MIN (sizeof piece, max_bytes + 1 - contents->len), file);
    g_byte_array_append (contents, piece, (guint) n_read);
  }

  const gint cause = errno;
  const gboolean failed = file == NULL || ferror (file);

  if (file != NULL)
    fclose (file);
  if (!failed)
    return g_byte_array_free_to_bytes (g_steal_pointer (&contents));
  gst_ecall_refuse (error, "%s", g_strerror (cause));
  gst_ecall_prefix_file_name (error, path);
  return NULL;
}
