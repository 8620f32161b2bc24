/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Binary, hex or JSON, as location= reads it. */
#include "fuzz.h"

#include "files/gstecallmsdfile.h"

int
LLVMFuzzerTestOneInput (const uint8_t *data, size_t size)
{
  g_autoptr (GError) error = NULL;
  EcallBytes msd;

  gst_init (NULL, NULL);
  g_log_set_always_fatal (G_LOG_LEVEL_CRITICAL | G_LOG_LEVEL_WARNING);
  if (gst_ecall_msd_parse (data, size, &msd, &error))
    require (msd.n_bytes >= 1 && msd.n_bytes <= ECALL_MSD_BYTES);
  else
    require (error != NULL && g_utf8_validate (error->message, -1, NULL));
  return 0;
}
