/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What a live call parses beyond the SIP message: an offer, and AMR payloads.
 */
#include "fuzz.h"

#include "rtp/amr-packing.h"
#include "ua/offer-answer.h"

static void
repack (Codec codec, const guint8 *payload, gsize n_bytes)
{
  g_autoptr (GByteArray) there = g_byte_array_new (),
                         back = g_byte_array_new ();
  const Codec other = codec_other_packing (codec);

  if (amr_repack (codec, other, payload, n_bytes, there))
    require (amr_repack (other, codec, there->data, there->len, back) &&
        back->len == n_bytes);
}

int
LLVMFuzzerTestOneInput (const uint8_t *data, size_t size)
{
  static const Codec ours[] = { CODEC_PCMA, CODEC_AMR_BE, CODEC_AMR_WB_OA };
  g_autoptr (GArray) codecs = g_array_append_vals (
      g_array_new (FALSE, FALSE, sizeof (Codec)), ours, G_N_ELEMENTS (ours));
  g_autoptr (GBytes) offer = g_bytes_new_static (data, size);
  OfferAnswer offer_answer = { .own.port = 5004, .codecs = codecs };
  NegotiatedMedia negotiated, again;

  gst_init (NULL, NULL);
  g_log_set_always_fatal (G_LOG_LEVEL_CRITICAL | G_LOG_LEVEL_WARNING);
  for (Codec codec = CODEC_AMR_OA; codec <= CODEC_AMR_WB_BE; codec++)
    repack (codec, data, size);

  g_autofree gchar *text =
      offer_answer_make_answer (&offer_answer, offer, &negotiated);
  g_autoptr (GBytes) answer =
      text != NULL ? g_bytes_new_static (text, strlen (text)) : NULL;

  require (answer == NULL ||
      (offer_answer_read_answer (&offer_answer, answer, &again) &&
          again.codec == negotiated.codec));
  return 0;
}
