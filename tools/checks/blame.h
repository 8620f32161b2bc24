/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Decides whether what looks like a fault may be put down to the device. The
 * line, the input or our own side can give a log the same look. The functions
 * that take a Finding change only one that fails. */
#ifndef CHECKS_BLAME_H
#define CHECKS_BLAME_H

#include "checks/rule.h"

/* For a fault that lost feedback or lost frames would explain. */
Finding unless_lost (const Test *test, Finding found);

/* For a fault that consists in a signal's absence. This includes
 * unless_lost(). */
Finding unless_missed (const Test *test, Finding found);

/* For a fault that a stall of our own, or a hold, would explain. */
Finding unless_disturbed (const Test *test, Finding found);

/* Returns the finding for something whose end the log does not have. That is an
 * error if we cut short a call that we were judging, and otherwise a skip. */
Finding unfinished (const Test *test, const gchar *format, ...)
    G_GNUC_PRINTF (2, 3);

/* Whether our side stalled for so long that even a pass proves nothing. Sets
 * @error to the finding for that. */
gboolean has_stalled_badly (const CallLog *log, Finding *error);

#endif
