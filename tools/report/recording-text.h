/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Prints the calls of a recording. */
#ifndef REPORT_RECORDING_TEXT_H
#define REPORT_RECORDING_TEXT_H

#include "read/recording.h"

/* The events of all its calls in one sorted timeline, which borrows them. */
GPtrArray *listing_merge (const Recording *recording);

void listing_print (const Recording *recording, gboolean json);

#endif
