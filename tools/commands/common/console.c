/* SPDX-License-Identifier: LGPL-2.1-or-later */
#define _POSIX_C_SOURCE 200809L

#include "commands/common/console.h"

#include <glib-unix.h>
#include <unistd.h>

#include "commands/common/live.h"
#include "ua/call-back.h"
#include "ua/ivs.h"
#include "ua/psap.h"

#define MAX_LINE_BYTES 4096
/* A warning repeats this much of the line. */
#define MAX_QUOTED_BYTES 200

typedef struct {
  /* This is NEWEST_CALL if none was given. */
  guint number;
  Via via;
  /* For the arguments ARGUMENTS_TEXT, the rest of the line. */
  const gchar *text;
} Arguments;

typedef struct {
  const gchar *name;
  /* This is NULL if both roles have the command. */
  const Role *role;
  enum {
    ARGUMENTS_NUMBER,
    ARGUMENTS_NUMBER_AND_ROUTE,
    ARGUMENTS_TEXT
  } takes;
  gboolean (*run) (UserAgent *ua, const Arguments *arguments, GError **error);
} ConsoleCommand;

static GString *pending_line;

static Call *
find_call (const UserAgent *ua, guint number, GError **error)
{
  for (guint i = ua->calls->len; i-- > 0;) {
    Call *call = ua->calls->pdata[i];

    if (call_is_up (call) && (number == NEWEST_CALL || call->number == number))
      return call;
  }
  gst_ecall_refuse (error, "no such call is up");
  return NULL;
}

static gboolean
run_list (UserAgent *ua, const Arguments *arguments, GError **error)
{
  for (guint i = 0; i < ua->calls->len; i++) {
    Call *call = ua->calls->pdata[i];

    if (call_is_up (call))
      live_report_call (call, "up", NULL);
  }
  if (user_agent_count_calls_up (ua) == 0 && !options.json)
    puts ("No call is up.");
  return TRUE;
}

static gboolean
run_help (UserAgent *ua, const Arguments *arguments, GError **error)
{
  fputs (ua->role->is_psap ? PSAP_CONSOLE_HELP : IVS_CONSOLE_HELP,
      options.json ? stderr : stdout);
  return TRUE;
}

static gboolean
run_quit (UserAgent *ua, const Arguments *arguments, GError **error)
{
  user_agent_stop (ua, UA_INTERRUPTED);
  return TRUE;
}

static gboolean
run_hangup (UserAgent *ua, const Arguments *arguments, GError **error)
{
  Call *call = find_call (ua, arguments->number, error);

  if (call != NULL)
    call_end (call, ENDING_CUT_SHORT, WE_HUNG_UP);
  return call != NULL;
}

static gboolean
run_request (UserAgent *ua, const Arguments *arguments, GError **error)
{
  Call *call = find_call (ua, arguments->number, error);

  return call != NULL && psap_request (call, arguments->via, error);
}

static gboolean
run_clear_down (UserAgent *ua, const Arguments *arguments, GError **error)
{
  Call *call = find_call (ua, arguments->number, error);

  return call != NULL && psap_clear_down (call, error);
}

static gboolean
run_call_back (UserAgent *ua, const Arguments *arguments, GError **error)
{
  return ua->call_backs != NULL
      ? call_backs_place (ua->call_backs, arguments->number, error)
      : gst_ecall_refuse (error, "sound devices cannot place a call");
}

static gboolean
run_push (UserAgent *ua, const Arguments *arguments, GError **error)
{
  Call *call = find_call (ua, arguments->number, error);

  return call != NULL && ivs_push (call, arguments->via, error);
}

/* Reading a pipe or a terminal would stop the calls. */
static gboolean
run_msd (UserAgent *ua, const Arguments *arguments, GError **error)
{
  const gchar *text = arguments->text;
  EcallBytes msd;

  if (*text == '\0' || g_str_equal (text, "-") ||
      (g_file_test (text, G_FILE_TEST_EXISTS) &&
          !g_file_test (text, G_FILE_TEST_IS_REGULAR)))
    return gst_ecall_refuse (
        error, "an MSD in hex, or the name of a regular file, must follow");
  if (!tool_read_msd (text, &msd, error))
    return FALSE;
  ivs_set_msd (ua, &msd);
  return TRUE;
}

static const ConsoleCommand commands[] = {
  { "help", NULL, ARGUMENTS_TEXT, run_help },
  { "list", NULL, ARGUMENTS_TEXT, run_list },
  { "quit", NULL, ARGUMENTS_TEXT, run_quit },
  { "hangup", NULL, ARGUMENTS_NUMBER, run_hangup },
  { "request", &psap_role, ARGUMENTS_NUMBER_AND_ROUTE, run_request },
  { "clear-down", &psap_role, ARGUMENTS_NUMBER, run_clear_down },
  { "call-back", &psap_role, ARGUMENTS_NUMBER, run_call_back },
  { "push", &ivs_role, ARGUMENTS_NUMBER_AND_ROUTE, run_push },
  { "msd", &ivs_role, ARGUMENTS_TEXT, run_msd },
};

static gboolean
read_arguments (
    const ConsoleCommand *command, Arguments *arguments, GError **error)
{
  const gboolean takes_route = command->takes == ARGUMENTS_NUMBER_AND_ROUTE;
  g_auto (GStrv) words = g_strsplit_set (arguments->text, " \t", -1);
  guint64 number = NEWEST_CALL;

  for (gchar **word = words; command->takes != ARGUMENTS_TEXT && *word != NULL;
       word++) {
    if (takes_route &&
        (g_str_equal (*word, "sip") || g_str_equal (*word, "in-band")))
      arguments->via = g_str_equal (*word, "sip") ? VIA_SIP : VIA_IN_BAND;
    else if (**word != '\0' &&
        !g_ascii_string_to_unsigned (*word, 10, 0, G_MAXINT, &number, NULL))
      return gst_ecall_refuse (error,
          "a call's number%s must follow, or nothing; try \"help\"",
          takes_route ? ", sip or in-band" : "");
  }
  arguments->number = (guint) number;
  return TRUE;
}

static gboolean
run_line (UserAgent *ua, const gchar *line, GError **error)
{
  g_autofree gchar *name = g_strndup (line, strcspn (line, " \t"));
  const gchar *rest = line + strlen (name);
  Arguments arguments = { .text = rest + strspn (rest, " \t") };

  for (gsize i = 0; i < G_N_ELEMENTS (commands); i++) {
    const ConsoleCommand *command = &commands[i];

    if (g_str_equal (name, command->name) &&
        (command->role == NULL || command->role == ua->role))
      return read_arguments (command, &arguments, error) &&
          command->run (ua, &arguments, error);
  }
  return gst_ecall_refuse (error, "there is no such command; try \"help\"");
}

static void
run_command (UserAgent *ua, GString *text)
{
  const gchar *line = g_strstrip (text->str);
  g_autoptr (GError) error = NULL;

  if (text->len > MAX_LINE_BYTES)
    gst_ecall_refuse (
        &error, "the line is longer than %d bytes", MAX_LINE_BYTES);
  else if (*line != '\0')
    run_line (ua, line, &error);
  if (error != NULL)
    tool_warn ("\"%.*s\": %s", MAX_QUOTED_BYTES, line, error->message);
}

/* The calls go on after the end of the input, so that psap can be a service. */
static gboolean
on_readable (gint fd, GIOCondition condition, gpointer ua)
{
  gchar bytes[MAX_LINE_BYTES];
  const gssize n_read = read (fd, bytes, sizeof bytes);

  for (gssize i = 0; i < MAX (n_read, 1); i++) {
    if (n_read <= 0 || bytes[i] == '\n') {
      run_command (ua, pending_line);
      g_string_truncate (pending_line, 0);
    } else if (pending_line->len <= MAX_LINE_BYTES) {
      g_string_append_c (pending_line, bytes[i]);
    }
  }
  return n_read > 0;
}

void
console_start (UserAgent *ua)
{
  pending_line = g_string_new (NULL);
  g_unix_fd_add (STDIN_FILENO, G_IO_IN | G_IO_HUP | G_IO_ERR, on_readable, ua);
}
