/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "sip/sdp.h"

#include <gst/rtp/gstrtppayloads.h>

#define OLD_COMFORT_NOISE_TYPE 19

static Codec
find_codec (const gchar *name, guint64 rate)
{
  if (g_ascii_strcasecmp (name, "telephone-event") == 0 ||
      g_ascii_strcasecmp (name, "CN") == 0)
    return CODEC_NOT_SPEECH;
  if (g_ascii_strcasecmp (name, "G729A") == 0 ||
      g_ascii_strcasecmp (name, "G729B") == 0)
    return CODEC_G729;
  for (Codec codec = 0; codec < N_CODECS; codec++) {
    /* G.722's clock rate is 8000, but many give its sample rate of 16000. */
    if (g_ascii_strcasecmp (name, codec_table[codec].name) == 0 &&
        (rate == codec_table[codec].clock_rate || codec == CODEC_G722))
      return codec;
  }
  return CODEC_UNSUPPORTED;
}

SdpFormat
sdp_static_format (guint8 payload_type)
{
  const GstRTPPayloadInfo *info = gst_rtp_payload_info_for_pt (
      payload_type == OLD_COMFORT_NOISE_TYPE ? GST_RTP_PAYLOAD_CN
                                             : payload_type);
  SdpFormat format = { payload_type, .codec = CODEC_UNDECLARED };

  if (info != NULL) {
    format.codec = find_codec (info->encoding_name, info->clock_rate);
    g_strlcpy (format.name, info->encoding_name, sizeof format.name);
  }
  return format;
}

const gchar *
sdp_find_attribute (
    const GstSDPMedia *media, const gchar *key, guint payload_type)
{
  for (guint i = 0; i < gst_sdp_media_attributes_len (media); i++) {
    const GstSDPAttribute *attribute = gst_sdp_media_get_attribute (media, i);
    gchar *rest;

    if (g_ascii_strcasecmp (attribute->key, key) == 0 &&
        attribute->value != NULL &&
        g_ascii_strtoull (attribute->value, &rest, 10) == payload_type &&
        *rest == ' ')
      return rest + strspn (rest, " ");
  }
  return NULL;
}

static SdpFormat
read_format (const GstSDPMedia *media, guint8 payload_type)
{
  const gchar *map = sdp_find_attribute (media, "rtpmap", payload_type),
              *parameters = sdp_find_attribute (media, "fmtp", payload_type);
  g_auto (GStrv) parts = g_strsplit (map != NULL ? map : "", "/", 3);
  SdpFormat format = { .payload_type = payload_type };

  if (g_strv_length (parts) < 2)
    return sdp_static_format (payload_type);
  format.codec = find_codec (parts[0], g_ascii_strtoull (parts[1], NULL, 10));
  g_strlcpy (format.name, map, sizeof format.name);
  if (format.codec < N_CODECS && format.codec != CODEC_OPUS &&
      parts[2] != NULL && g_ascii_strtoull (parts[2], NULL, 10) != 1)
    format.codec = CODEC_UNSUPPORTED;
  if (!codec_is_amr (format.codec))
    return format;
  if (text_matches (
          parameters, "\\b(crc *= *1|robust-sorting *= *1|interleaving)")) {
    g_snprintf (format.name, sizeof format.name, "%s with CRCs or reordering",
        codec_table[format.codec].name);
    format.codec = CODEC_UNSUPPORTED;
  } else if (!text_matches (parameters, "\\boctet-align( *= *1| *;| *$)")) {
    format.codec = codec_other_packing (format.codec);
  }
  return format;
}

static const gchar *
find_direction (const GstSDPMessage *sdp, const GstSDPMedia *media)
{
  static const gchar *const directions[] = { "sendrecv", "sendonly", "recvonly",
    "inactive" };
  const gchar *found = directions[0];

  for (gsize i = 0; i < G_N_ELEMENTS (directions); i++) {
    if (gst_sdp_media_get_attribute_val (media, directions[i]) != NULL)
      return directions[i];
    if (gst_sdp_message_get_attribute_val (sdp, directions[i]) != NULL)
      found = directions[i];
  }
  return found;
}

/* The stream's own line holds before that of the whole session. */
static gint
find_bandwidth (const GstSDPMessage *sdp, const GstSDPMedia *media,
    const gchar *type, guint unit)
{
  const guint n_own = gst_sdp_media_bandwidths_len (media);

  for (guint i = 0; i < n_own + gst_sdp_message_bandwidths_len (sdp); i++) {
    const GstSDPBandwidth *line = i < n_own
        ? gst_sdp_media_get_bandwidth (media, i)
        : gst_sdp_message_get_bandwidth (sdp, i - n_own);

    if (line->bwtype != NULL && g_ascii_strcasecmp (line->bwtype, type) == 0)
      return (gint) MIN ((guint64) line->bandwidth * unit, G_MAXINT);
  }
  return -1;
}

/* The attribute has the form "PORT" or "PORT IN IP4 ADDRESS". */
static Endpoint
find_rtcp (const GstSDPMedia *media, Endpoint rtp)
{
  const gchar *value = gst_sdp_media_get_attribute_val (media, "rtcp");
  g_auto (GStrv) words = g_strsplit (value != NULL ? value : "", " ", 5);
  Endpoint rtcp = rtp, named = rtp;
  guint64 port = rtp.port + 1u;

  if (g_strv_length (words) >= 4 && endpoint_parse_host (&named, words[3]))
    rtcp = named;
  if (words[0] != NULL)
    g_ascii_string_to_unsigned (words[0], 10, 1, G_MAXUINT16, &port, NULL);
  rtcp.port = (guint16) port;
  return rtcp;
}

static SdpAudio *
read_audio (const GstSDPMessage *sdp, guint index)
{
  const GstSDPMedia *media = gst_sdp_message_get_media (sdp, index);
  const GstSDPConnection *connection = gst_sdp_media_connections_len (media) > 0
      ? gst_sdp_media_get_connection (media, 0)
      : gst_sdp_message_get_connection (sdp);
  const gchar *direction = find_direction (sdp, media);
  SdpAudio *audio = g_new (SdpAudio, 1);
  guint64 type;

  *audio = (SdpAudio){ index, .endpoint.port = (guint16) media->port,
    .bandwidth = { find_bandwidth (sdp, media, GST_SDP_BWTYPE_AS, 1000),
        find_bandwidth (sdp, media, GST_SDP_BWTYPE_RS, 1),
        find_bandwidth (sdp, media, GST_SDP_BWTYPE_RR, 1) },
    .encrypted = media->proto != NULL && strstr (media->proto, "SAVP") != NULL,
    .sends = strstr (direction, "send") != NULL,
    .receives = strstr (direction, "recv") != NULL,
    .formats = g_array_new (FALSE, FALSE, sizeof (SdpFormat)) };
  if (connection->address != NULL)
    endpoint_parse_host (&audio->endpoint, connection->address);
  audio->rtcp = find_rtcp (media, audio->endpoint);
  for (guint i = 0; i < MIN (gst_sdp_media_formats_len (media), G_MAXINT8);
       i++) {
    if (g_ascii_string_to_unsigned (gst_sdp_media_get_format (media, i), 10, 0,
            G_MAXINT8, &type, NULL)) {
      const SdpFormat format = read_format (media, (guint8) type);

      g_array_append_val (audio->formats, format);
    }
  }
  return audio;
}

void
sdp_audio_free (gpointer audio)
{
  g_array_unref (((SdpAudio *) audio)->formats);
  g_free (audio);
}

GstSDPMessage *
sdp_message_new (GBytes *text)
{
  GstSDPMessage *sdp;

  gst_sdp_message_new (&sdp);
  if (g_bytes_get_size (text) > 0)
    gst_sdp_message_parse_buffer (
        g_bytes_get_data (text, NULL), (guint) g_bytes_get_size (text), sdp);
  return sdp;
}

GPtrArray *
sdp_find_audio (const GstSDPMessage *sdp)
{
  GPtrArray *found = g_ptr_array_new_with_free_func (sdp_audio_free);

  for (guint i = 0; i < gst_sdp_message_medias_len (sdp); i++) {
    const GstSDPMedia *media = gst_sdp_message_get_media (sdp, i);

    if (g_strcmp0 (media->media, "audio") == 0 && media->port > 0 &&
        media->port <= G_MAXUINT16)
      g_ptr_array_add (found, read_audio (sdp, i));
  }
  return found;
}
