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

static GBytes *
bytes_of (const gchar *text)
{
  return g_bytes_new (text, strlen (text));
}

int
LLVMFuzzerTestOneInput (const uint8_t *data, size_t size)
{
  static const Codec ours[] = { CODEC_PCMA, CODEC_AMR_BE, CODEC_AMR_WB_OA };
  g_autoptr (GArray) codecs = g_array_append_vals (
      g_array_new (FALSE, FALSE, sizeof (Codec)), ours, G_N_ELEMENTS (ours));
  g_autoptr (GBytes) offer = g_bytes_new_static (data, size);
  const Endpoint own = { .port = 5004 };
  g_autoptr (OfferAnswer) answerer = offer_answer_new (&own, &own, codecs);
  g_autoptr (OfferAnswer) offerer = offer_answer_new (&own, &own, codecs);

  gst_init (NULL, NULL);
  g_log_set_always_fatal (G_LOG_LEVEL_CRITICAL | G_LOG_LEVEL_WARNING);
  for (Codec codec = CODEC_AMR_OA; codec <= CODEC_AMR_WB_BE; codec++)
    repack (codec, data, size);

  offer_answer_use_preconditions (answerer);
  if (!offer_answer_take_offer (answerer, offer, NULL))
    return 0;

  /* Whatever the offer was, we can read our own answer to it, and our next
   * offer. */
  g_autoptr (GBytes) answer = bytes_of (offer_answer_make_answer (answerer));
  g_autoptr (GBytes) next_offer = bytes_of (offer_answer_make_offer (answerer));

  offer_answer_make_offer (offerer);
  require (offer_answer_take_answer (offerer, answer, NULL) &&
      offer_answer_media (offerer)->sent.codec ==
          offer_answer_media (answerer)->sent.codec &&
      offer_answer_take_offer (offerer, next_offer, NULL));
  return 0;
}
