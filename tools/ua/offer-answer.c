/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "ua/offer-answer.h"

#include "ua/network.h"
#include "ua/rtp-codecs.h"

static gboolean
is_wideband (Format format)
{
  return formats[format].clock_rate > ECALL_SAMPLE_RATE;
}

/* A bit for each mode that the far end allows, or 0 for any. */
static guint
read_mode_set (const GstSDPMedia *media, const SdpFormat *format)
{
  const gchar *parameters =
      sdp_find_attribute (media, "fmtp", format->payload_type);
  const gchar *list = parameters != NULL && format_is_amr (format->format)
      ? strstr (parameters, "mode-set=")
      : NULL;
  guint modes = 0;

  for (const gchar *c = list; c != NULL && *c != '\0' && *c != ';'; c++) {
    if (*c >= '0' && *c <= '7' + is_wideband (format->format))
      modes |= 1u << (*c - '0');
  }
  return modes;
}

static const SdpFormat *
choose_format (const Negotiator *negotiator, const SdpAudio *audio)
{
  for (guint i = 0; !audio->encrypted && i < audio->formats->len; i++) {
    for (guint k = 0; k < negotiator->codecs->len; k++) {
      if (g_array_index (audio->formats, SdpFormat, i).format ==
          g_array_index (negotiator->codecs, Format, k))
        return &g_array_index (audio->formats, SdpFormat, i);
    }
  }
  return NULL;
}

/* The first stream and codec of theirs that we have. */
static const SdpAudio *
agree (const Negotiator *negotiator, const GstSDPMessage *sdp,
    const GPtrArray *streams, Terms *terms, guint *modes)
{
  for (guint i = 0; i < streams->len; i++) {
    const SdpAudio *audio = streams->pdata[i];
    const SdpFormat *format = choose_format (negotiator, audio);

    if (format == NULL)
      continue;
    *modes =
        read_mode_set (gst_sdp_message_get_media (sdp, audio->index), format);
    /* 0.0.0.0 is RFC 2543's way to hold. */
    *terms = (Terms){ format->format, format->payload_type,
      *modes != 0 ? (guint) g_bit_nth_msf (*modes, -1)
                  : 7u + (guint) is_wideband (format->format),
      audio->endpoint,
      audio->receives &&
          (network_is_ipv6 (&audio->endpoint) ||
              !network_is_any (&audio->endpoint)) };
    return audio;
  }
  return NULL;
}

static GString *
begin_description (Negotiator *negotiator)
{
  g_autofree gchar *host = endpoint_host_text (&negotiator->own);
  const gint family = network_is_ipv6 (&negotiator->own) ? 6 : 4;
  GString *text = g_string_new (NULL);

  g_string_printf (text,
      "v=0\r\no=- %u %u IN IP%d %s\r\ns=-\r\nc=IN IP%d %s\r\nt=0 0\r\n",
      negotiator->session, ++negotiator->version, family, host, family, host);
  return text;
}

static void
describe_format (GString *text, Format format, guint payload_type, guint modes)
{
  g_string_append_printf (text, "a=rtpmap:%u %s/%u\r\n", payload_type,
      formats[format].name, formats[format].clock_rate);
  if (!format_is_amr (format))
    return;
  g_string_append_printf (text, "a=fmtp:%u octet-align=%d", payload_type,
      format_is_octet_aligned (format));
  /* RFC 4867, clause 8.3.1: the answer has the same set. */
  for (gint mode = -1; (mode = g_bit_nth_lsf (modes, mode)) >= 0;)
    g_string_append_printf (text, "%s%d",
        mode == g_bit_nth_lsf (modes, -1) ? ";mode-set=" : ",", mode);
  g_string_append (text, "\r\n");
}

gchar *
negotiator_offer (Negotiator *negotiator)
{
  const Format *codecs =
      (const Format *) (gconstpointer) negotiator->codecs->data;
  GString *text = begin_description (negotiator);

  g_string_append_printf (text, "m=audio %u RTP/AVP", negotiator->own.port);
  for (guint i = 0; i < negotiator->codecs->len; i++)
    g_string_append_printf (text, " %u", codec_payload_type (codecs[i]));
  g_string_append (text, "\r\n");
  for (guint i = 0; i < negotiator->codecs->len; i++)
    describe_format (text, codecs[i], codec_payload_type (codecs[i]), 0);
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
negotiator_answer (Negotiator *negotiator, GBytes *offer, Terms *terms)
{
  static const gchar *const directions[2][2] = { { "inactive", "recvonly" },
    { "sendonly", "sendrecv" } };
  g_autoptr (GstSDPMessage) sdp = sdp_message_new (offer);
  g_autoptr (GPtrArray) streams = sdp_find_audio (sdp);
  guint modes;
  const SdpAudio *audio = agree (negotiator, sdp, streams, terms, &modes);

  if (audio == NULL)
    return NULL;

  GString *text = begin_description (negotiator);
  g_autofree gchar *type = g_strdup_printf ("%u", terms->payload_type);

  for (guint i = 0; i < gst_sdp_message_medias_len (sdp); i++) {
    const GstSDPMedia *media = gst_sdp_message_get_media (sdp, i);

    if (i != audio->index) {
      describe_stream (text, media, 0,
          gst_sdp_media_formats_len (media) > 0
              ? gst_sdp_media_get_format (media, 0)
              : NULL);
      continue;
    }
    describe_stream (text, media, negotiator->own.port, type);
    describe_format (text, terms->format, terms->payload_type, modes);
    g_string_append_printf (text, "a=ptime:20\r\na=%s\r\n",
        directions[terms->we_send][audio->sends]);
  }
  return g_string_free (text, FALSE);
}

gboolean
negotiator_take_answer (
    const Negotiator *negotiator, GBytes *answer, Terms *terms)
{
  g_autoptr (GstSDPMessage) sdp = sdp_message_new (answer);
  g_autoptr (GPtrArray) streams = sdp_find_audio (sdp);
  guint modes;

  return agree (negotiator, sdp, streams, terms, &modes) != NULL;
}
