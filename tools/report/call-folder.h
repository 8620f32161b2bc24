/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Writes a live call into a folder of its own while it goes on; see
 * core/store-format.h. The first write that fails gives a warning. Each
 * function waits for the disk, so live calls go through call-store.h. */
#ifndef REPORT_CALL_FOLDER_H
#define REPORT_CALL_FOLDER_H

#include "core/call-log.h"

typedef struct CallFolder CallFolder;

/* Makes the folder for all calls, and checks that it can be written. */
gboolean call_folder_prepare (const gchar *root, GError **error);

typedef struct {
  guint number;
  gchar *id, *peer;
  gboolean at_psap;
  GDateTime *began;
  /* This is NULL unless the call is judged. */
  LiveTest *test;
} CallManifest;

CallFolder *call_folder_open (const gchar *root, const CallManifest *call);

/* Returns the contents of the file that says how a call has ended. This does
 * not touch the disk. */
GstStructure *call_folder_describe_ending (const CallLog *log);
void call_folder_close (CallFolder *folder, const GstStructure *ending);

/* Appends a line to the events. Returns whether it was written. */
gboolean call_folder_add_message (
    CallFolder *folder, const GstStructure *message);
void call_folder_add_sip (
    CallFolder *folder, gboolean sent, GstClockTime time, GBytes *message);
void call_folder_add_audio (CallFolder *folder, const gint16 *uplink,
    const gint16 *downlink, gsize n_samples);

/* Stores a received MSD as an event and as a file. Call this after storing any
 * SIP message that brought it. Returns whether all of that is on the disk. */
gboolean call_folder_add_msd (CallFolder *folder, const GstStructure *message);

#endif
