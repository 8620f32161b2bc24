/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The files in the folder of a stored call; docs/live-calls.md describes them.
 * report/call-store.c writes them, and read/stored-call.c reads them. */
#ifndef CORE_STORE_FORMAT_H
#define CORE_STORE_FORMAT_H

#define STORE_FORMAT "gst-ecall call"
#define STORE_VERSION 1
#define STORE_MANIFEST "call.json"
#define STORE_AUDIO "audio.wav"
#define STORE_EVENTS "events.jsonl"
#define STORE_SIP "sip.txt"
/* The line before each message has "sent" or "received", the time in
 * nanoseconds and the length in bytes. */
#define STORE_SIP_HEADING "# %s %" G_GUINT64_FORMAT " %" G_GSIZE_FORMAT "\n"

#endif
