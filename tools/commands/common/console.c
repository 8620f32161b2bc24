/* SPDX-License-Identifier: LGPL-2.1-or-later */
#define _POSIX_C_SOURCE 200809L

#include "commands/common/console.h"

#include <glib-unix.h>
#include <unistd.h>

#include "commands/common/live.h"
#include "ua/psap.h"

#define MAX_LINE_BYTES 200

static GString *pending_line;

/* The number 0 stands for the newest call. */
static Call *
find_call (const UserAgent *ua, guint64 number)
{
  for (guint i = ua->calls->len; i-- > 0;) {
    Call *call = ua->calls->pdata[i];

    if (call_is_up (call) && (number == 0 || call->number == number))
      return call;
  }
  return NULL;
}

static void
list_calls (const UserAgent *ua)
{
  for (guint i = 0; i < ua->calls->len; i++) {
    Call *call = ua->calls->pdata[i];

    if (call_is_up (call))
      live_report_call (call, "up", NULL);
  }
  if (find_call (ua, 0) == NULL && !options.json)
    puts ("No call is up.");
}

/* Returns NULL, or the reason why the command cannot be carried out. */
static const gchar *
run_call_command (UserAgent *ua, const gchar *command, gchar **arguments)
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
run_command (UserAgent *ua, gchar *line)
{
  g_auto (GStrv) words = g_strsplit_set (g_strstrip (line), " \t", -1);
  const gchar *refusal = NULL;

  if (words[0] == NULL)
    return;
  if (g_str_equal (words[0], "help"))
    fputs (CONSOLE_HELP, options.json ? stderr : stdout);
  else if (g_str_equal (words[0], "list"))
    list_calls (ua);
  else if (g_str_equal (words[0], "quit"))
    user_agent_stop (ua, UA_INTERRUPTED);
  else
    refusal = run_call_command (ua, words[0], words + 1);
  if (refusal != NULL)
    tool_warn ("\"%s\": %s", line, refusal);
}

/* The calls go on after the end of the input, so that psap can be a service. */
static gboolean
on_readable (gint fd, GIOCondition condition, gpointer ua)
{
  gchar bytes[MAX_LINE_BYTES];
  const gssize n_read = read (fd, bytes, sizeof bytes);

  for (gssize i = 0; i < MAX (n_read, 1); i++) {
    if (n_read <= 0 || bytes[i] == '\n') {
      run_command (ua, pending_line->str);
      g_string_truncate (pending_line, 0);
    } else if (pending_line->len < MAX_LINE_BYTES) {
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
