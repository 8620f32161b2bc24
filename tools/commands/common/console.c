/* SPDX-License-Identifier: LGPL-2.1-or-later */
#define _POSIX_C_SOURCE 200809L

#include "commands/common/console.h"

#include <glib-unix.h>
#include <unistd.h>

#include "ua/psap.h"

#define MAX_LINE_BYTES 200

struct Console {
  UserAgent *ua;
  GString *line;
  guint watch;
};

/* 0 is the newest. */
static Call *
find_call (const UserAgent *ua, guint64 number)
{
  for (guint i = ua->calls->len; i-- > 0;) {
    Call *call = ua->calls->pdata[i];

    if (!call->ending && (number == 0 || call->number == number))
      return call;
  }
  return NULL;
}

static void
list_calls (const UserAgent *ua)
{
  for (guint i = 0; i < ua->calls->len; i++) {
    Call *call = ua->calls->pdata[i];

    if (!call->ending)
      call_print_state (call, "up", NULL);
  }
  if (find_call (ua, 0) == NULL && !ua->options->json)
    puts ("No call is up.");
}

/* Returns why it cannot be done, or NULL. */
static const gchar *
obey_for_call (UserAgent *ua, const gchar *command, gchar **arguments)
{
  const gboolean hangs_up = g_str_equal (command, "hangup"),
                 requests = g_str_equal (command, "request");
  guint64 number = 0;
  Via via = VIA_AUTO;

  if (!hangs_up &&
      !(ua->role->is_psap && (requests || g_str_equal (command, "clear-down"))))
    return "there is no such command; try \"help\"";
  for (; *arguments != NULL; arguments++) {
    if (requests &&
        (g_str_equal (*arguments, "sip") ||
            g_str_equal (*arguments, "in-band")))
      via = g_str_equal (*arguments, "sip") ? VIA_SIP : VIA_IN_BAND;
    else if (**arguments != '\0' &&
        !g_ascii_string_to_unsigned (
            *arguments, 10, 1, G_MAXUINT, &number, NULL))
      return "a call's number must follow, or nothing; try \"help\"";
  }

  Call *call = find_call (ua, number);

  if (call == NULL)
    return "no such call is up";
  if (!hangs_up)
    return requests ? psap_request (call, via) : psap_clear_down (call);
  call_end (call, WE_HUNG_UP);
  return NULL;
}

static void
obey (UserAgent *ua, gchar *line)
{
  g_auto (GStrv) words = g_strsplit_set (g_strstrip (line), " \t", -1);
  const gchar *obstacle = NULL;

  if (words[0] == NULL)
    return;
  if (g_str_equal (words[0], "help")) {
    fputs (CONSOLE_HELP, ua->options->json ? stderr : stdout);
  } else if (g_str_equal (words[0], "list")) {
    list_calls (ua);
  } else if (g_str_equal (words[0], "quit")) {
    ua->interrupted = TRUE;
    user_agent_quit (ua);
  } else {
    obstacle = obey_for_call (ua, words[0], words + 1);
  }
  if (obstacle != NULL)
    tool_warn ("\"%s\": %s", line, obstacle);
}

/* The end of the input ends nothing else, so that it can run as a service. */
static gboolean
on_readable (gint fd, GIOCondition condition, gpointer user_data)
{
  Console *console = user_data;
  gchar bytes[MAX_LINE_BYTES];
  const gssize n_read = read (fd, bytes, sizeof bytes);

  for (gssize i = 0; i < MAX (n_read, 1); i++) {
    if (n_read <= 0 || bytes[i] == '\n') {
      obey (console->ua, console->line->str);
      g_string_truncate (console->line, 0);
    } else if (console->line->len < MAX_LINE_BYTES) {
      g_string_append_c (console->line, bytes[i]);
    }
  }
  if (n_read <= 0)
    console->watch = 0;
  return n_read > 0;
}

Console *
console_new (UserAgent *ua)
{
  Console *console = g_new (Console, 1);

  *console = (Console){ ua, g_string_new (NULL),
    g_unix_fd_add (
        STDIN_FILENO, G_IO_IN | G_IO_HUP | G_IO_ERR, on_readable, console) };
  return console;
}

void
console_free (Console *console)
{
  g_clear_handle_id (&console->watch, g_source_remove);
  g_string_free (console->line, TRUE);
  g_free (console);
}
