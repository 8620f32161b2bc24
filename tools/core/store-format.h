/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The files in the folder of a stored call; docs/live-calls.md describes them.
 * report/call-store.c writes them, and read/stored-call.c and read/stored-log.c
 * read them. */
#ifndef CORE_STORE_FORMAT_H
#define CORE_STORE_FORMAT_H

#define STORE_FORMAT "gst-ecall call"
#define STORE_VERSION 1
#define STORE_MANIFEST "call.json"
#define STORE_AUDIO "audio.wav"
#define STORE_EVENTS "events.jsonl"
#define STORE_SIP "sip.txt"
/* This is written when the call has ended. */
#define STORE_ENDING "ending.json"
/* The values of its key "ending", by Ending. */
#define STORE_ENDING_NAMES \
  { \
    "unknown", "planned", "by-far-end", "cut-short", "out-of-audio", "failed" \
  }
/* The line before each message has "sent" or "received", the time in
 * nanoseconds and the length in bytes. */
#define STORE_SIP_HEADING "# %s %" G_GUINT64_FORMAT " %" G_GSIZE_FORMAT "\n"

#endif
