/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "ua/sdp-writer.h"

#include "ua/amr-modes.h"
#include "ua/rtp-codecs.h"

#define MAX_TOKEN_BYTES 40
/* RFC 3556, clause 2: the shares of RTCP's senders and receivers, in bits for
 * each kilobit of the session. */
#define SENDER_SHARE 12.5
#define RECEIVER_SHARE 37.5

static gchar *
to_token (const gchar *text)
{
  return g_strcanon (
      g_strndup (text != NULL && *text != '\0' ? text : "0", MAX_TOKEN_BYTES),
      G_CSET_A_2_Z G_CSET_a_2_z G_CSET_DIGITS "/-", '-');
}

/* Gives @media the type and the profile of @model. */
static void
copy_kind (GstSDPMedia *media, const GstSDPMedia *model)
{
  g_autofree gchar *type = to_token (model->media),
                   *profile = to_token (model->proto);

  gst_sdp_media_set_media (media, type);
  gst_sdp_media_set_proto (media, profile);
}

static void
write_rejection (GstSDPMedia *media, const GstSDPMedia *model)
{
  g_autofree gchar *format = to_token (gst_sdp_media_formats_len (model) > 0
          ? gst_sdp_media_get_format (model, 0)
          : NULL);

  gst_sdp_media_add_format (media, format);
}

/* We change the mode only at every second frame, and repeat no frames. */
static gchar *
describe_amr (const RtpFormat *format)
{
  GString *text = g_string_new (NULL);
  const gchar *separator = ";mode-set=";

  g_string_printf (text, "%u mode-change-capability=2;max-red=0;octet-align=%d",
      format->payload_type, codec_is_octet_aligned (format->codec));
  for (gint mode = -1; (mode = g_bit_nth_lsf (format->mode_set, mode)) >= 0;
       separator = ",")
    g_string_append_printf (text, "%s%d", separator, mode);
  return g_string_free (text, FALSE);
}

static void
write_format (GstSDPMedia *media, const RtpFormat *format)
{
  const gboolean is_event = format->codec == CODEC_NOT_SPEECH;
  g_autofree gchar *number = g_strdup_printf ("%u", format->payload_type);
  g_autofree gchar *map = g_strdup_printf ("%s %s/%u", number,
      is_event ? "telephone-event" : codec_table[format->codec].name,
      format->clock_rate);
  g_autofree gchar *parameters = is_event ? g_strconcat (number, " 0-15", NULL)
      : codec_is_amr (format->codec)      ? describe_amr (format)
                                          : NULL;

  gst_sdp_media_add_format (media, number);
  gst_sdp_media_add_attribute (media, "rtpmap", map);
  if (parameters != NULL)
    gst_sdp_media_add_attribute (media, "fmtp", parameters);
}

/* TS 26.114, clause 6.2.5: b=AS is what the largest format needs. */
static void
write_bandwidth (GstSDPMedia *media, const SdpContents *contents)
{
  const SdpBandwidth *given = &contents->bandwidth;
  guint bit_rate = 0;

  for (guint i = 0; i < contents->formats->len; i++) {
    const RtpFormat *format = &g_array_index (contents->formats, RtpFormat, i);

    if (format->codec != CODEC_NOT_SPEECH)
      bit_rate = MAX (bit_rate,
          codec_bit_rate (format->codec,
              amr_highest_mode (amr_modes_of (format->codec, format->mode_set),
                  AMR_NO_REQUEST),
              &contents->address));
  }

  const guint kilobits = (bit_rate + 999) / 1000;

  gst_sdp_media_add_bandwidth (media, GST_SDP_BWTYPE_AS, kilobits);
  gst_sdp_media_add_bandwidth (media, GST_SDP_BWTYPE_RS,
      given->rtcp_senders >= 0 ? (guint) given->rtcp_senders
                               : (guint) (kilobits * SENDER_SHARE));
  gst_sdp_media_add_bandwidth (media, GST_SDP_BWTYPE_RR,
      given->rtcp_receivers >= 0 ? (guint) given->rtcp_receivers
                                 : (guint) (kilobits * RECEIVER_SHARE));
}

static void
write_audio (GstSDPMedia *media, const SdpContents *contents)
{
  static const gchar *const directions[2][2] = { { "inactive", "recvonly" },
    { "sendonly", "sendrecv" } };

  gst_sdp_media_set_port_info (media, contents->address.port, 1);
  write_bandwidth (media, contents);
  for (guint i = 0; i < contents->formats->len; i++)
    write_format (media, &g_array_index (contents->formats, RtpFormat, i));
  preconditions_write (contents->preconditions, media);
  gst_sdp_media_add_attribute (media, "ptime", "20");
  gst_sdp_media_add_attribute (media, "maxptime", "240");
  gst_sdp_media_add_attribute (
      media, directions[contents->we_send][contents->we_receive], NULL);
}

GstSDPMessage *
sdp_write (const SdpContents *contents)
{
  static const GstSDPMedia plain_audio = { .media = (gchar *) "audio",
    .proto = (gchar *) "RTP/AVP" };
  const GstSDPMessage *layout = contents->layout;
  const gchar *family = endpoint_is_ipv6 (&contents->address) ? "IP6" : "IP4";
  g_autofree gchar *host = endpoint_host_text (&contents->address);
  g_autofree gchar *id = g_strdup_printf ("%u", contents->session_id);
  GstSDPMessage *sdp;

  gst_sdp_message_new (&sdp);
  gst_sdp_message_set_version (sdp, "0");
  gst_sdp_message_set_origin (sdp, "-", id, "0", "IN", family, host);
  gst_sdp_message_set_session_name (sdp, "-");
  gst_sdp_message_set_connection (sdp, "IN", family, host, 0, 0);
  for (guint i = 0;
       i < (layout != NULL ? gst_sdp_message_medias_len (layout) : 1); i++) {
    const GstSDPMedia *model =
        layout != NULL ? gst_sdp_message_get_media (layout, i) : &plain_audio;
    GstSDPMedia media = { 0 };

    gst_sdp_media_init (&media);
    copy_kind (&media, model);
    if (i == contents->audio_index && contents->formats->len > 0)
      write_audio (&media, contents);
    else
      write_rejection (&media, model);
    /* This takes the contents of @media. */
    gst_sdp_message_add_media (sdp, &media);
  }
  return sdp;
}
