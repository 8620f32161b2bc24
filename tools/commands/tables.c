/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* "gst-ecall-1.0 tables" parses its options and runs a subcommand. This file
 * also has "tables show". */
#include "commands/tables.h"

#include "profile/text-form.h"

static gchar *output;

static const GOptionEntry entries[] = {
  { "output", 'o', 0, G_OPTION_ARG_FILENAME, &output,
      "Write the profile here, and install nothing", "FILE" },
  TABLES_OPTION, RAW_OPTIONS, { 0 }
};

GstStructure *
tables_describe (const EcallConventions *conventions, EcallConvention which)
{
  gchar value[ECALL_CONVENTION_TEXT_BYTES];

  ecall_convention_format (conventions, which, value);
  return gst_structure_new ("convention", "convention", G_TYPE_STRING,
      ecall_convention_forms[which].name, "value", G_TYPE_STRING, value, NULL);
}

static gboolean
tables_show (GError **error)
{
  static const gchar *const reasons[][2] = {
    [GST_ECALL_TABLES_GIVEN] = { "option", "--tables names it" },
    [GST_ECALL_TABLES_ENVIRONMENT] = { "environment",
        GST_ECALL_TABLES_VARIABLE " names it" },
    [GST_ECALL_TABLES_INSTALLED] = { "installed",
        "it is installed, and " GST_ECALL_TABLES_VARIABLE " is not set" },
    [GST_ECALL_TABLES_COMPILED] = { "compiled",
        "it is compiled in, no profile is installed, "
        "and " GST_ECALL_TABLES_VARIABLE " is not set" },
    [GST_ECALL_TABLES_FALLBACK] = { "fallback",
        "no profile is installed or compiled in, and " GST_ECALL_TABLES_VARIABLE
        " is not set" },
  };
  g_autoptr (GstEcallTables) tables = tool_open_tables (error);

  if (tables == NULL)
    return FALSE;

  g_autofree gchar *name = tool_printable (tables->name);
  GstStructure *head = gst_structure_new ("tables", "tables", G_TYPE_STRING,
      tables->name, "reason", G_TYPE_STRING, reasons[tables->reason][0], NULL);

  print_record (head, FALSE, "In force: %s, because %s.\n%s\n", name,
      reasons[tables->reason][1],
      tables->profile == ecall_profile_lab ()
          ? "Real equipment does not understand it; see \"" TOOL_NAME
            " tables --help\".\n"
          : "");
  for (EcallConvention which = 0; which < ECALL_N_CONVENTIONS; which++) {
    GstStructure *line = tables_describe (tables->profile->conventions, which);

    print_record (line, FALSE, "%-22s %s\n",
        gst_structure_get_string (line, "convention"),
        gst_structure_get_string (line, "value"));
  }
  return TRUE;
}

static gboolean
run (gchar **words, GError **error)
{
  guint n_words = g_strv_length (words);
  const gboolean install = g_strcmp0 (words[0], "install") == 0,
                 show = g_strcmp0 (words[0], "show") == 0;

  if (output != NULL && (!install || output[0] == '\0'))
    return tool_usage_error (
        error, "--output names the file that \"tables install\" writes");
  if (options.tables != NULL && !show)
    return tool_usage_error (error, "--tables goes with \"tables show\"");
  if (install && n_words > 1)
    return tables_install (words + 1, output, error);
  if (show && n_words == 2 && options.tables == NULL)
    options.tables = words[--n_words];
  if (show && n_words == 1)
    return tables_show (error);
  if (g_strcmp0 (words[0], "check") == 0 && n_words >= 2 && n_words <= 3 &&
      words[1][0] != '\0')
    return tables_check (words[1], words[2], error);
  return tool_usage_error (error,
      "expected \"tables install FILE...\", \"tables show\" or \"tables check "
      "FILE [RECORDING]\"");
}

const Command tables_command = { "tables",
  "install FILE... | show | check FILE [RECORDING]",
  "Make a profile from 3GPP's downloads, show the one in force, or check one",
  "install takes the archives of TS 26.268 and TS 26.269 as downloaded, or "
  "folders,\n"
  "C files and recordings. It works out the code tables and conventions, and\n"
  "installs them for the elements and this tool.\n"
  "show says which profile is in force, and why.\n"
  "check validates a profile, ecall_rom.c or lab. With a recording of an "
  "uplink, it\n"
  "compares each stage of the code: sync, CRC, parity 1, parity 2, "
  "tails.\n\nExamples:\n"
  "  " TOOL_NAME " tables install 26268.zip 26269.zip\n"
  "  " TOOL_NAME " tables show\n"
  "  " TOOL_NAME " tables check ecall_rom.c real-call.wav\n",
  { entries }, .run = run };
