/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include <fcntl.h>
#include <locale.h>
#include <stdio.h>
#include <unistd.h>
#ifdef HAVE_SIP
#include <sofia-sip/su_uniqueid.h>
#endif

#include "commands/common/command.h"
#include "commands/common/result-files.h"

GST_PLUGIN_STATIC_DECLARE (ecall);

typedef enum {
  STATUS_OK,
  STATUS_FAILED,
  STATUS_USAGE
} Status;

static const Command *const commands[] = { &call_command, &decode_command,
  &check_command,
#ifdef HAVE_SIP
  &psap_command, &ivs_command,
#endif
  &msd_command, &campaign_command, &tables_command };

static void
print_help (FILE *stream)
{
  fputs ("Usage: " TOOL_NAME " COMMAND [OPTION...]\n\n"
         "Runs and reads calls of the eCall in-band modem (3GPP TS "
         "26.267).\n\nCommands:\n",
      stream);
  for (gsize i = 0; i < G_N_ELEMENTS (commands); i++)
    fprintf (stream, "  %-9s %s\n", commands[i]->name, commands[i]->summary);
  fputs ("\nExamples:\n"
         "  " TOOL_NAME " call --channel amr-5.9 --record call.wav\n"
         "  " TOOL_NAME " decode call.wav\n"
         "  " TOOL_NAME " msd encode car.json\n"
         "  " TOOL_NAME " campaign --calls 50\n"
         "  " TOOL_NAME " tables install 26268.zip 26269.zip\n\n"
         "Each command has its own --help, and takes --json. The exit status "
         "is 0 on\n"
         "success, 1 if no MSD came through, a test did not pass or the input "
         "was refused,\nand 2 on wrong usage.\n",
      stream);
}

/* The elements are linked in, and take the place of any installed ones. Only a
 * registry scan in this very process can have loaded those already. */
static void
register_elements (void)
{
  g_autoptr (GstPlugin) installed =
      gst_registry_find_plugin (gst_registry_get (), "ecall");

  if (installed == NULL || !gst_plugin_is_loaded (installed))
    GST_PLUGIN_STATIC_REGISTER (ecall);
}

static gboolean
parse_and_run (const Command *command, gchar **arguments, GError **error)
{
  static const GOptionEntry json[] = {
    { "json", 'j', 0, G_OPTION_ARG_NONE, &options.json,
        "Print JSON, one object a line", NULL },
    { 0 },
  };
  g_autofree gchar *program = g_strconcat (TOOL_NAME " ", command->name, NULL);
  g_autoptr (GOptionContext) context =
      g_option_context_new (command->arguments);
  gint n_arguments = (gint) g_strv_length (arguments);

  g_set_prgname (program);
  g_option_context_set_summary (context, command->summary);
  g_option_context_set_description (context, command->help);
  for (gsize i = 0;
       i < G_N_ELEMENTS (command->entries) && command->entries[i] != NULL; i++)
    g_option_context_add_main_entries (context, command->entries[i], NULL);
  g_option_context_add_main_entries (context, json, NULL);
  if (!g_option_context_parse (context, &n_arguments, &arguments, error))
    return FALSE;
  /* GOption may leave a lone "--" among the arguments. */
  for (gint i = 1, n_dashes = 0; i < n_arguments; i++) {
    n_dashes = n_dashes > 0 || g_str_equal (arguments[i], "--");
    arguments[i] = arguments[i + n_dashes];
  }
  if (*command->arguments == '\0' && arguments[1] != NULL)
    return tool_usage_error (error, "unexpected argument \"%s\"", arguments[1]);
  return raw_options_check (&options.raw, error) &&
      command->run (arguments + 1, error);
}

/* @command is NULL if none was recognised. @error may be NULL. */
static Status
report_failure (const Command *command, const GError *error)
{
  if (error == NULL)
    return STATUS_FAILED;
  if (error->domain != G_OPTION_ERROR) {
    tool_print_error (error);
    return STATUS_FAILED;
  }

  g_autofree gchar *message = tool_printable (error->message);

  fprintf (stderr, TOOL_NAME ": %s\nTry \"" TOOL_NAME " %s%s--help\".\n",
      message, command != NULL ? command->name : "",
      command != NULL ? " " : "");
  return STATUS_USAGE;
}

static Status
run_command (const Command *command, gchar **arguments)
{
  /* The parser takes the options out of @arguments. */
  g_auto (GStrv) command_line = g_strdupv (arguments);
  g_autoptr (GError) error = NULL;

  gst_init (NULL, NULL);
  register_elements ();
  if (parse_and_run (command, arguments, &error))
    return STATUS_OK;
  if (error != NULL && command->gives_verdicts)
    result_files_note_refusal (command_line, error);
  return report_failure (command, error);
}

static Status
run (gchar **arguments)
{
  const gchar *name = arguments[0];
  g_autoptr (GError) error = NULL;

  if (name == NULL) {
    print_help (stderr);
    return STATUS_USAGE;
  }
  if (g_str_equal (name, "--help") || g_str_equal (name, "-h") ||
      g_str_equal (name, "help")) {
    print_help (stdout);
    return STATUS_OK;
  }
  if (g_str_equal (name, "--version")) {
    printf (TOOL_NAME " %s\n", ecall_version ());
    return STATUS_OK;
  }
  /* --json may also come before the command. */
  if (g_str_equal (name, "--json") && arguments[1] != NULL &&
      arguments[1][0] != '-') {
    arguments[0] = arguments[1];
    arguments[1] = (gchar *) name;
    name = arguments[0];
  }
  for (gsize i = 0; i < G_N_ELEMENTS (commands); i++) {
    if (g_str_equal (name, commands[i]->name))
      return run_command (commands[i], arguments);
  }
  if (g_str_equal (name, "psap") || g_str_equal (name, "ivs"))
    tool_usage_error (
        &error, "%s needs a build with sofia-sip (-Dsip=enabled)", name);
  else
    tool_usage_error (&error, "unknown command \"%s\"", name);
  result_files_note_refusal (arguments, error);
  return report_failure (NULL, error);
}

int
main (int argc, char **argv)
{
  /* Only the character set follows the locale, since programs read our numbers.
   */
  setlocale (LC_CTYPE, "");
#ifdef HAVE_SIP
  /* At exit sofia-sip 1.12.11 deletes its thread key even if it has made none.
   * The key is then GLib's, which aborts. A random number makes it create one.
   */
  su_random ();
#endif
  /* If standard input is closed, the next file to be opened would take its
   * place. */
  if (fcntl (STDIN_FILENO, F_GETFD) < 0)
    open ("/dev/null", O_RDONLY);

  const Status status = run (argv + MIN (argc, 1));

  if (fflush (stdout) == 0 && !ferror (stdout))
    return (int) status;
  perror (TOOL_NAME ": cannot write the output");
  return STATUS_FAILED;
}
