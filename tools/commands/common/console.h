/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Reads the operator's commands from standard input. */
#ifndef COMMANDS_COMMON_CONSOLE_H
#define COMMANDS_COMMON_CONSOLE_H

#include "ua/user-agent.h"

#define CONSOLE_HELP(own_commands) \
  "Commands on standard input, where N is a call's number (default: the " \
  "newest):\n" \
  "  list                        the calls that are up\n" own_commands \
  "  hangup [N]\n" \
  "  quit\n"
#define PSAP_CONSOLE_HELP \
  CONSOLE_HELP ("  request [N] [sip|in-band]   ask for a new MSD\n" \
                "  clear-down [N]              tell the vehicle to hang up\n" \
                "  call-back [N]               call that vehicle again\n")
#define IVS_CONSOLE_HELP \
  CONSOLE_HELP ("  push [sip|in-band]          send an MSD unasked\n" \
                "  msd HEX-OR-FILE             change the MSD\n")

/* Runs the commands while the main loop of @ua runs. */
void console_start (UserAgent *ua);

#endif
