/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* One SIP message: its parts, SDP, XML and MSD. */
#include "fuzz.h"

#include "read/capture/signalling.h"

int
LLVMFuzzerTestOneInput (const uint8_t *data, size_t size)
{
  g_autoptr (GBytes) message = g_bytes_new_static (data, size);
  g_autoptr (Recording) recording = recording_new ("fuzz", NULL, NULL, NULL);
  Dialogs *dialogs = dialogs_new (recording, NULL);

  gst_init (NULL, NULL);
  g_log_set_always_fatal (G_LOG_LEVEL_CRITICAL | G_LOG_LEVEL_WARNING);
  require (
      (signalling_read (dialogs, recording, message, NULL, &(CaptureClock){ 0 },
           0) == SIP_OF_A_CALL) == (recording->calls->len == 1));
  dialogs_free (dialogs);
  return 0;
}
