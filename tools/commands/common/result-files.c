/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "commands/common/result-files.h"

#include <glib/gstdio.h>

#include "commands/common/command.h"

gboolean
result_files_write_report (const Results *results, GError **error)
{
  return options.report == NULL ||
      tool_write_text (options.report, html_report_format (results), error);
}

gboolean
result_files_write_junit (const Results *results, GError **error)
{
  return options.junit == NULL ||
      tool_write_text (options.junit, junit_format (results), error);
}

/* If the name after --report is forgotten, a recording takes its place. */
static gboolean
check_replaceable (const gchar *path, GError **error)
{
  g_autoptr (GBytes) head = gst_ecall_file_read (path, 0, NULL);

  if (head == NULL || g_bytes_get_size (head) == 0 ||
      *(const gchar *) g_bytes_get_data (head, NULL) == '<' ||
      text_matches (path, "\\.(xml|html?)$"))
    return TRUE;
  gst_ecall_refuse (
      error, "it is neither XML nor HTML, so no result is written over it");
  return gst_ecall_prefix_file_name (error, path);
}

/* A pipe or a device keeps nothing older, and must get only one result. */
static gboolean
replace_with_error (const gchar *path,
    GString *(*format) (const Results *results), const gchar *cause,
    GError **error)
{
  g_autoptr (Results) results = results_new (NULL);
  const gboolean is_regular =
      path != NULL && g_file_test (path, G_FILE_TEST_IS_REGULAR);

  if (path == NULL ||
      (g_file_test (path, G_FILE_TEST_EXISTS) && !is_regular &&
          !g_file_test (path, G_FILE_TEST_IS_DIR)))
    return TRUE;
  results_add_error (results, "The run", "run", cause);
  return (!is_regular || check_replaceable (path, error)) &&
      tool_write_text (path, format (results), error);
}

/* Either path may be NULL. */
static gboolean
is_same_file (const gchar *a, const gchar *b)
{
  GStatBuf first, second;

  return a != NULL && b != NULL && g_file_test (a, G_FILE_TEST_IS_REGULAR) &&
      g_stat (a, &first) == 0 && g_stat (b, &second) == 0 &&
      first.st_dev == second.st_dev && first.st_ino == second.st_ino;
}

gboolean
result_files_begin (GError **error)
{
  static const gchar cause[] = "the run has not finished";

  if (!replace_with_error (options.junit, junit_format, cause, error))
    return FALSE;
  if (is_same_file (options.junit, options.report))
    return tool_usage_error (error, "--junit and --report name the same file");
  return replace_with_error (options.report, html_report_format, cause, error);
}

/* Returns the last value of @option, or NULL. The parser is of no use here,
 * since it stops at the first mistake and takes back what it has set. */
static const gchar *
find_value (gchar **command_line, const gchar *option)
{
  const gchar *value = NULL;

  for (gchar **word = command_line; *word != NULL && !g_str_equal (*word, "--");
       word++) {
    if (!g_str_has_prefix (*word, option))
      continue;

    const gchar *rest = *word + strlen (option);

    if (*rest == '=')
      value = rest + 1;
    else if (*rest == '\0' && word[1] != NULL && word[1][0] != '-')
      value = word[1];
  }
  return value;
}

/* The user has been told of @error, and a failure here would only repeat it or
 * distract from it. */
void
result_files_note_refusal (gchar **command_line, const GError *error)
{
  replace_with_error (find_value (command_line, "--report"), html_report_format,
      error->message, NULL);
  replace_with_error (
      find_value (command_line, "--junit"), junit_format, error->message, NULL);
}
