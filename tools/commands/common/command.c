/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "commands/common/command.h"

#include <stdio.h>

#include "files/gstecallmsdfile.h"
#include "report/json.h"

Options options;

gboolean
tool_parse_acks (gint *n_acks, GError **error)
{
  const gchar *text = options.acks;
  guint64 number = 0;
  const gboolean parses = text == NULL ||
      g_ascii_string_to_unsigned (
          text, 10, 0, GST_ECALL_MAX_REPEATS, &number, NULL);

  *n_acks = text != NULL ? (gint) number : -1;
  return parses ||
      tool_usage_error (
          error, "--acks is 0 to %d, not \"%s\"", GST_ECALL_MAX_REPEATS, text);
}

GstEcallTables *
tool_open_tables (GError **error)
{
  GstEcallTables *tables = gst_ecall_tables_open (options.tables, error);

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

void
print_record (GstStructure *fields, gboolean named, const gchar *format, ...)
{
  va_list arguments;

  va_start (arguments, format);
  if (options.json)
    print_json (fields, named);
  else
    vprintf (format, arguments);
  va_end (arguments);
  gst_structure_free (fields);
}
