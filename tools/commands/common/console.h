/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Reads the operator's commands from standard input. */
#ifndef COMMANDS_COMMON_CONSOLE_H
#define COMMANDS_COMMON_CONSOLE_H

#include "ua/user-agent.h"

#define CONSOLE_HELP \
  "Commands on standard input, where N is a call's number (default: the " \
  "newest):\n" \
  "  list                        the calls that are up\n" \
  "  request [N] [sip|in-band]   ask for a new MSD (psap)\n" \
  "  clear-down [N]              tell the vehicle to hang up (psap)\n" \
  "  hangup [N]\n" \
  "  quit\n"

/* Runs the commands while the main loop of @ua runs. */
void console_start (UserAgent *ua);

#endif
