/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Tells apart the calls in a log that has no SIP to do so. They may follow one
 * another, or be on different channels. docs/testing.md gives the criteria. */
#ifndef CORE_CALL_SPLITTER_H
#define CORE_CALL_SPLITTER_H

#include "core/call-log.h"

/* Returns a new CallLog for each call in @log, or NULL if it has only one. */
GPtrArray *call_log_split (const CallLog *log);

#endif
