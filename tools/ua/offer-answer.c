/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "ua/offer-answer.h"

static gboolean
is_wideband (Codec codec)
{
  return codec_table[codec].clock_rate > ECALL_SAMPLE_RATE;
}

/* A bit for each mode that the far end allows, or 0 for any. */
static guint
read_mode_set (const GstSDPMedia *media, const SdpFormat *format)
{
  const gchar *parameters =
      sdp_find_attribute (media, "fmtp", format->payload_type);
  const gchar *list = parameters != NULL && codec_is_amr (format->codec)
      ? strstr (parameters, "mode-set=")
      : NULL;
  guint modes = 0;

  for (const gchar *c = list; c != NULL && *c != '\0' && *c != ';'; c++) {
    if (*c >= '0' && *c <= '7' + is_wideband (format->codec))
      modes |= 1u << (*c - '0');
  }
  return modes;
}

static const SdpFormat *
choose_format (const OfferAnswer *offer_answer, const SdpAudio *audio)
{
  for (guint i = 0; !audio->encrypted && i < audio->formats->len; i++) {
    for (guint k = 0; k < offer_answer->codecs->len; k++) {
      if (g_array_index (audio->formats, SdpFormat, i).codec ==
          g_array_index (offer_answer->codecs, Codec, k))
        return &g_array_index (audio->formats, SdpFormat, i);
    }
  }
  return NULL;
}

/* The first stream and codec of theirs that we have. */
static const SdpAudio *
agree (const OfferAnswer *offer_answer, const GstSDPMessage *sdp,
    const GPtrArray *streams, NegotiatedMedia *negotiated, guint *modes)
{
  for (guint i = 0; i < streams->len; i++) {
    const SdpAudio *audio = streams->pdata[i];
    const SdpFormat *format = choose_format (offer_answer, audio);

    if (format == NULL)
      continue;
    *modes =
        read_mode_set (gst_sdp_message_get_media (sdp, audio->index), format);
    /* 0.0.0.0 is RFC 2543's way to hold. */
    *negotiated = (NegotiatedMedia){ format->codec, format->payload_type,
      *modes != 0 ? (guint) g_bit_nth_msf (*modes, -1)
                  : 7u + (guint) is_wideband (format->codec),
      audio->endpoint,
      audio->receives &&
          (endpoint_is_ipv6 (&audio->endpoint) ||
              !endpoint_is_any (&audio->endpoint)) };
    return audio;
  }
  return NULL;
}

static GString *
begin_description (OfferAnswer *offer_answer)
{
  g_autofree gchar *host = endpoint_host_text (&offer_answer->own);
  const gint family = endpoint_is_ipv6 (&offer_answer->own) ? 6 : 4;
  GString *text = g_string_new (NULL);

  g_string_printf (text,
      "v=0\r\no=- %u %u IN IP%d %s\r\ns=-\r\nc=IN IP%d %s\r\nt=0 0\r\n",
      offer_answer->session, ++offer_answer->version, family, host, family,
      host);
  return text;
}

static void
describe_format (GString *text, Codec codec, guint payload_type, guint modes)
{
  g_string_append_printf (text, "a=rtpmap:%u %s/%u\r\n", payload_type,
      codec_table[codec].name, codec_table[codec].clock_rate);
  if (!codec_is_amr (codec))
    return;
  g_string_append_printf (text, "a=fmtp:%u octet-align=%d", payload_type,
      codec_is_octet_aligned (codec));
  /* RFC 4867, clause 8.3.1: the answer has the same set. */
  for (gint mode = -1; (mode = g_bit_nth_lsf (modes, mode)) >= 0;)
    g_string_append_printf (text, "%s%d",
        mode == g_bit_nth_lsf (modes, -1) ? ";mode-set=" : ",", mode);
  g_string_append (text, "\r\n");
}

gchar *
offer_answer_make_offer (OfferAnswer *offer_answer)
{
  const Codec *codecs =
      (const Codec *) (gconstpointer) offer_answer->codecs->data;
  GString *text = begin_description (offer_answer);

  g_string_append_printf (text, "m=audio %u RTP/AVP", offer_answer->own.port);
  for (guint i = 0; i < offer_answer->codecs->len; i++)
    g_string_append_printf (
        text, " %u", codec_table[codecs[i]].live.payload_type);
  g_string_append (text, "\r\n");
  for (guint i = 0; i < offer_answer->codecs->len; i++)
    describe_format (
        text, codecs[i], codec_table[codecs[i]].live.payload_type, 0);
  g_string_append (text, "a=ptime:20\r\na=sendrecv\r\n");
  return g_string_free (text, FALSE);
}

static gchar *
to_token (const gchar *text)
{
  return g_strcanon (g_strndup (text != NULL && *text != '\0' ? text : "0", 40),
      G_CSET_A_2_Z G_CSET_a_2_z G_CSET_DIGITS "/-", '-');
}

static void
describe_stream (
    GString *text, const GstSDPMedia *offered, guint port, const gchar *format)
{
  g_autofree gchar *kind = to_token (offered->media);
  g_autofree gchar *protocol = to_token (offered->proto);
  g_autofree gchar *first = to_token (format);

  g_string_append_printf (
      text, "m=%s %u %s %s\r\n", kind, port, protocol, first);
}

gchar *
offer_answer_make_answer (
    OfferAnswer *offer_answer, GBytes *offer, NegotiatedMedia *negotiated)
{
  static const gchar *const directions[2][2] = { { "inactive", "recvonly" },
    { "sendonly", "sendrecv" } };
  g_autoptr (GstSDPMessage) sdp = sdp_message_new (offer);
  g_autoptr (GPtrArray) streams = sdp_find_audio (sdp);
  guint modes;
  const SdpAudio *audio =
      agree (offer_answer, sdp, streams, negotiated, &modes);

  if (audio == NULL)
    return NULL;

  GString *text = begin_description (offer_answer);
  g_autofree gchar *type = g_strdup_printf ("%u", negotiated->payload_type);

  for (guint i = 0; i < gst_sdp_message_medias_len (sdp); i++) {
    const GstSDPMedia *media = gst_sdp_message_get_media (sdp, i);

    if (i != audio->index) {
      describe_stream (text, media, 0,
          gst_sdp_media_formats_len (media) > 0
              ? gst_sdp_media_get_format (media, 0)
              : NULL);
      continue;
    }
    describe_stream (text, media, offer_answer->own.port, type);
    describe_format (text, negotiated->codec, negotiated->payload_type, modes);
    g_string_append_printf (text, "a=ptime:20\r\na=%s\r\n",
        directions[negotiated->we_send][audio->sends]);
  }
  return g_string_free (text, FALSE);
}

gboolean
offer_answer_read_answer (const OfferAnswer *offer_answer, GBytes *answer,
    NegotiatedMedia *negotiated)
{
  g_autoptr (GstSDPMessage) sdp = sdp_message_new (answer);
  g_autoptr (GPtrArray) streams = sdp_find_audio (sdp);
  guint modes;

  return agree (offer_answer, sdp, streams, negotiated, &modes) != NULL;
}
