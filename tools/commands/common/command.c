/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "commands/common/command.h"

#include <stdio.h>

#include "files/gstecallmsdfile.h"

/* GOption hands a lone "--" on to the caller. */
static void
remove_first (gchar **arguments, const gchar *text)
{
  while (*arguments != NULL && !g_str_equal (*arguments, text))
    arguments++;
  if (*arguments == NULL)
    return;
  g_free (*arguments);
  memmove ((gpointer) arguments, (gpointer) (arguments + 1),
      g_strv_length (arguments + 1) * sizeof *arguments + sizeof *arguments);
}

GStrv
tool_parse_options (const Command *command, gchar **arguments,
    const GOptionEntry *entries, gboolean *json)
{
  const GOptionEntry common[] = {
    { "json", 'j', 0, G_OPTION_ARG_NONE, json, "Print JSON, one object a line",
        NULL },
    { 0 },
  };
  g_autofree gchar *program = g_strconcat (TOOL_NAME " ", command->name, NULL);
  g_autoptr (GOptionContext) context =
      g_option_context_new (command->arguments);
  g_auto (GStrv) rest = g_strdupv (arguments);
  g_autoptr (GError) error = NULL;

  g_set_prgname (program);
  g_option_context_set_summary (context, command->summary);
  g_option_context_set_description (context, command->help);
  if (entries != NULL)
    g_option_context_add_main_entries (context, entries, NULL);
  g_option_context_add_main_entries (context, common, NULL);
  if (!g_option_context_parse_strv (context, &rest, &error)) {
    tool_usage_error (command, "%s", error->message);
    return NULL;
  }
  remove_first (rest, "--");
  return g_strdupv (rest + 1);
}

Status
tool_usage_error (const Command *command, const gchar *format, ...)
{
  va_list arguments;

  va_start (arguments, format);
  tool_print_problem ("", format, arguments);
  va_end (arguments);
  fprintf (stderr, "Try \"" TOOL_NAME " %s%s--help\".\n",
      command != NULL ? command->name : "", command != NULL ? " " : "");
  return STATUS_USAGE;
}

Status
tool_fail (const GError *error)
{
  tool_print_error (error);
  return STATUS_FAILED;
}

gboolean
tool_parse_acks (const gchar *text, gint *n_acks, GError **error)
{
  guint64 number = 0;
  const gboolean parses = text == NULL ||
      g_ascii_string_to_unsigned (
          text, 10, 0, GST_ECALL_MAX_REPEATS, &number, NULL);

  *n_acks = text != NULL ? (gint) number : -1;
  return parses ||
      gst_ecall_refuse (
          error, "--acks is 0 to %d, not \"%s\"", GST_ECALL_MAX_REPEATS, text);
}

Status
tool_check_raw_options (const Command *command, const RawOptions *options)
{
  g_autoptr (GError) error = NULL;

  return raw_options_check (options, &error)
      ? STATUS_OK
      : tool_usage_error (command, "%s", error->message);
}

GstEcallTables *
tool_open_tables (const gchar *choice, GError **error)
{
  GstEcallTables *tables = gst_ecall_tables_open (choice, error);

  for (guint i = 0; tables != NULL && i < tables->warnings->len; i++)
    tool_warn (
        "%s: %s", tables->name, (const gchar *) tables->warnings->pdata[i]);
  return tables;
}

gboolean
tool_read_msd (const gchar *hex_or_path, EcallBytes *msd, GError **error)
{
  EcallError fault;

  if (g_str_equal (hex_or_path, "-"))
    return gst_ecall_msd_load ("/dev/stdin", msd, error);
  if (g_file_test (hex_or_path, G_FILE_TEST_EXISTS))
    return gst_ecall_msd_load (hex_or_path, msd, error);
  return ecall_hex_parse (msd, hex_or_path, strlen (hex_or_path), &fault) ==
      ECALL_OK ||
      gst_ecall_refuse (error, "%.60s: no such file, and no MSD in hex: %s",
          hex_or_path, fault.message);
}
