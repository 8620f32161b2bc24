/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "ua/password.h"

#define MAX_PASSWORD_BYTES 1024

/* The password is the file's first line, in any encoding that an editor saves.
 */
gboolean
password_read (const gchar *path, gchar **password, GError **error)
{
  if (path == NULL) {
    *password = g_strdup (g_getenv (PASSWORD_VARIABLE));
    return TRUE;
  }

  g_autoptr (GBytes) file =
      gst_ecall_file_read (path, MAX_PASSWORD_BYTES, error);
  gsize n_bytes = 0;
  const gchar *bytes = file != NULL ? g_bytes_get_data (file, &n_bytes) : NULL;

  if (file == NULL)
    return FALSE;

  const gboolean is_utf16 = n_bytes >= 2 &&
      (memcmp (bytes, "\xFF\xFE", 2) == 0 ||
          memcmp (bytes, "\xFE\xFF", 2) == 0);
  g_autofree gchar *text = is_utf16
      ? g_convert (bytes, (gssize) n_bytes, "UTF-8", "UTF-16", NULL, NULL, NULL)
      : g_strndup (n_bytes > 0 ? bytes : "", n_bytes);
  const gchar *start = text == NULL             ? ""
      : g_str_has_prefix (text, "\xEF\xBB\xBF") ? text + 3
                                                : text;

  *password = g_strndup (start, strcspn (start, "\r\n"));
  if (**password != '\0' && n_bytes <= MAX_PASSWORD_BYTES)
    return TRUE;
  gst_ecall_refuse (error,
      "the first line must be the password, in a file of up to %d bytes",
      MAX_PASSWORD_BYTES);
  return gst_ecall_prefix_file_name (error, path);
}
