/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "core/util.h"

#include <errno.h>
#include <glib/gstdio.h>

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

static void
print_complaint (const gchar *prefix, const gchar *format, va_list arguments)
{
  g_autofree gchar *message = g_strdup_vprintf (format, arguments);
  g_autofree gchar *printable = tool_printable (message);

  fflush (stdout);
  fprintf (stderr, TOOL_NAME ": %s%s\n", prefix, printable);
}

Status
tool_usage_error (const Command *command, const gchar *format, ...)
{
  va_list arguments;

  va_start (arguments, format);
  print_complaint ("", format, arguments);
  va_end (arguments);
  fprintf (stderr, "Try \"" TOOL_NAME " %s%s--help\".\n",
      command != NULL ? command->name : "", command != NULL ? " " : "");
  return STATUS_USAGE;
}

void
tool_warn (const gchar *format, ...)
{
  va_list arguments;

  va_start (arguments, format);
  print_complaint ("warning: ", format, arguments);
  va_end (arguments);
}

Status
tool_fail (const GError *error)
{
  fflush (stdout);
  fprintf (stderr, TOOL_NAME ": %s\n", error->message);
  return STATUS_FAILED;
}

Status
tool_check_acks (const Command *command, const gchar *acks)
{
  if (acks == NULL ||
      g_ascii_string_to_unsigned (
          acks, 10, 0, GST_ECALL_MAX_REPEATS, NULL, NULL))
    return STATUS_OK;
  return tool_usage_error (
      command, "--acks is 0 to %d, not \"%s\"", GST_ECALL_MAX_REPEATS, acks);
}

void
tool_set_acks (GstElement *source, const gchar *acks)
{
  if (acks != NULL)
    g_object_set (
        source, "acks", (guint) g_ascii_strtoull (acks, NULL, 10), NULL);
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

/* Not g_file_set_contents(), which would replace a device or a link. */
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

gboolean
tool_take_bus_error (GstMessage *message, GError **error)
{
  g_autoptr (GError) cause = NULL;

  gst_message_parse_error (message, &cause, NULL);
  g_propagate_error (error, g_steal_pointer (&cause));
  return FALSE;
}
