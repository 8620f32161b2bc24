/* SPDX-License-Identifier: LGPL-2.1-or-later */
#define _POSIX_C_SOURCE 200809L

#include "commands/common/console.h"

#include <glib-unix.h>
#include <unistd.h>

#include "ua/psap.h"

#define MAX_LINE_BYTES 200

struct Console {
  Station *station;
  GString *line;
  guint watch;
};

/* 0 is the newest. */
static Call *
find_call (const Station *station, guint64 number)
{
  for (guint i = station->calls->len; i-- > 0;) {
    Call *call = station->calls->pdata[i];

    if (!call->ending && (number == 0 || call->number == number))
      return call;
  }
  return NULL;
}

static void
list_calls (const Station *station)
{
  for (guint i = 0; i < station->calls->len; i++) {
    Call *call = station->calls->pdata[i];

    if (!call->ending)
      call_print_state (call, "up", NULL);
  }
  if (find_call (station, 0) == NULL && !station->options->json)
    puts ("No call is up.");
}

/* Returns why it cannot be done, or NULL. */
static const gchar *
obey_for_call (Station *station, const gchar *command, gchar **arguments)
{
  const gboolean hangs_up = g_str_equal (command, "hangup"),
                 requests = g_str_equal (command, "request");
  guint64 number = 0;
  Via via = VIA_AUTO;

  if (!hangs_up &&
      !(station->role->is_psap &&
          (requests || g_str_equal (command, "clear-down"))))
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

  Call *call = find_call (station, number);

  if (call == NULL)
    return "no such call is up";
  if (!hangs_up)
    return requests ? answering_request (call, via)
                    : answering_clear_down (call);
  call_end (call, WE_HUNG_UP);
  return NULL;
}

static void
obey (Station *station, gchar *line)
{
  g_auto (GStrv) words = g_strsplit_set (g_strstrip (line), " \t", -1);
  const gchar *obstacle = NULL;

  if (words[0] == NULL)
    return;
  if (g_str_equal (words[0], "help")) {
    fputs (CONSOLE_HELP, station->options->json ? stderr : stdout);
  } else if (g_str_equal (words[0], "list")) {
    list_calls (station);
  } else if (g_str_equal (words[0], "quit")) {
    station->interrupted = TRUE;
    station_quit (station);
  } else {
    obstacle = obey_for_call (station, words[0], words + 1);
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
      obey (console->station, console->line->str);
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
console_new (Station *station)
{
  Console *console = g_new (Console, 1);

  *console = (Console){ station, g_string_new (NULL),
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
