/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What a live call parses beyond the SIP message: an offer, and AMR payloads.
 */
#include "fuzz.h"

#include "rtp/amr-packing.h"
#include "ua/offer-answer.h"

static void
repack (Format format, const guint8 *payload, gsize n_bytes)
{
  g_autoptr (GByteArray) there = g_byte_array_new (),
                         back = g_byte_array_new ();
  const Format other = format_other_packing (format);

  if (amr_repack (format, other, payload, n_bytes, there))
    require (amr_repack (other, format, there->data, there->len, back) &&
        back->len == n_bytes);
}

int
LLVMFuzzerTestOneInput (const uint8_t *data, size_t size)
{
  static const Format ours[] = { FORMAT_PCMA, FORMAT_AMR_BITS,
    FORMAT_AMR_WB_OCTETS };
  g_autoptr (GArray) codecs = g_array_append_vals (
      g_array_new (FALSE, FALSE, sizeof (Format)), ours, G_N_ELEMENTS (ours));
  g_autoptr (GBytes) offer = g_bytes_new_static (data, size);
  Negotiator negotiator = { .own.port = 5004, .codecs = codecs };
  Terms terms, again;

  gst_init (NULL, NULL);
  g_log_set_always_fatal (G_LOG_LEVEL_CRITICAL | G_LOG_LEVEL_WARNING);
  for (Format format = FORMAT_AMR_OCTETS; format <= FORMAT_AMR_WB_BITS;
       format++)
    repack (format, data, size);

  g_autofree gchar *text = negotiator_answer (&negotiator, offer, &terms);
  g_autoptr (GBytes) answer =
      text != NULL ? g_bytes_new_static (text, strlen (text)) : NULL;

  require (answer == NULL ||
      (negotiator_take_answer (&negotiator, answer, &again) &&
          again.format == terms.format));
  return 0;
}
