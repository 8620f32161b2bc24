/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "commands/common/result-files.h"

#include <glib/gstdio.h>

#include "commands/common/command.h"

/* This much of a file shows whether it is XML or HTML. */
#define HEAD_BYTES 64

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

gboolean
result_files_is_stream (const gchar *path)
{
  return path != NULL && g_file_test (path, G_FILE_TEST_EXISTS) &&
      !g_file_test (path, G_FILE_TEST_IS_REGULAR | G_FILE_TEST_IS_DIR);
}

static gboolean
is_empty_or_markup (const gchar *path)
{
  g_autoptr (GBytes) head = gst_ecall_file_read (path, HEAD_BYTES, NULL);
  gsize n_bytes = 0;
  const gchar *bytes = head != NULL ? g_bytes_get_data (head, &n_bytes) : NULL;

  if (n_bytes == 0)
    return TRUE;

  g_autofree gchar *text = g_strndup (bytes, n_bytes);

  return text_matches (
      text, "^(\xEF\xBB\xBF)?\\s*<(\\?xml|testsuite|!doctype html|html)");
}

/* If the name after --report is forgotten, a recording takes its place. */
static gboolean
check_replaceable (const gchar *path, GError **error)
{
  if (is_empty_or_markup (path) || text_matches (path, "\\.(xml|html?)$"))
    return TRUE;
  gst_ecall_refuse (
      error, "it is neither XML nor HTML, so no result is written over it");
  return gst_ecall_prefix_file_name (error, path);
}

static gboolean
replace_with_error (const gchar *path,
    GString *(*format) (const Results *results), const gchar *cause,
    GError **error)
{
  g_autoptr (Results) results = results_new (NULL);

  if (path == NULL || result_files_is_stream (path))
    return TRUE;
  results_add_error (results, "The run", "run", cause);
  return check_replaceable (path, error) &&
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
