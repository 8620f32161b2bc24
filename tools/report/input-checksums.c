/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The list of inputs at the end of a report. */
#include "report/results.h"

static gchar *
checksum_of (const gchar *path)
{
  g_autoptr (GMappedFile) file =
      !g_str_equal (path, "-") && g_file_test (path, G_FILE_TEST_IS_REGULAR)
      ? g_mapped_file_new (path, FALSE, NULL)
      : NULL;

  if (file == NULL)
    return g_strdup ("no plain file, so no checksum");

  g_autoptr (GBytes) bytes = g_mapped_file_get_bytes (file);
  g_autofree gchar *checksum =
      g_compute_checksum_for_bytes (G_CHECKSUM_SHA256, bytes);

  return g_strconcat ("SHA-256 ", checksum, NULL);
}

void
results_add_input (Results *results, const gchar *path)
{
  g_autoptr (GDir) folder = g_dir_open (path, 0, NULL);

  if (folder == NULL) {
    g_ptr_array_add (results->inputs, tool_printable (path));
    g_ptr_array_add (results->inputs, checksum_of (path));
    return;
  }
  for (const gchar *name; (name = g_dir_read_name (folder)) != NULL;) {
    g_autofree gchar *file = g_build_filename (path, name, NULL);

    if (g_file_test (file, G_FILE_TEST_IS_REGULAR))
      results_add_input (results, file);
  }
}
