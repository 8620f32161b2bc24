/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "ua/rtp-session.h"

#include "rtp/packet.h"
#include "ua/amr-modes.h"
#include "ua/codec-chain.h"
#include "ua/rtp-codecs.h"
#include "ua/rtp-sender.h"

struct RtpSession {
  const RtpSockets *sockets;
  gboolean is_symmetric;
  guint32 ssrc;
  GstElement *session, *jitter_buffer;
  RtpReceiver *receiver;
  RtpSender *sender;

  /* The lock guards the rest. */
  GMutex lock;
  /* The far end's addresses in its SDP. */
  Endpoint rtp_address, rtcp_address;
  /* Where its RTCP comes from, if that differs because of a NAT. */
  Endpoint rtcp_source;
  gboolean sends_rtcp;
  gint64 rtcp_us;
};

/* We send packets ourselves, since udpsink would end the call if the
 * destination cannot be reached. */
static void
send_to (GSocket *socket, const Endpoint *destination, GstBuffer *buffer)
{
  g_autoptr (GSocketAddress) address = network_address_of (destination);
  GstMapInfo map;

  if (!gst_buffer_map (buffer, &map, GST_MAP_READ))
    return;
  g_socket_send_to (
      socket, address, (const gchar *) map.data, map.size, NULL, NULL);
  gst_buffer_unmap (buffer, &map);
}

/* Call this with the lock. */
static Endpoint
rtp_destination (RtpSession *rtp)
{
  return rtp->is_symmetric ? rtp_receiver_get_reception (rtp->receiver).source
                           : rtp->rtp_address;
}

static void
on_rtp_to_send (
    GstElement *sink, GstBuffer *buffer, GstPad *pad, gpointer user_data)
{
  RtpSession *rtp = user_data;

  g_mutex_lock (&rtp->lock);

  const Endpoint destination = rtp_destination (rtp);

  g_mutex_unlock (&rtp->lock);
  send_to (rtp->sockets->rtp, &destination, buffer);
}

static void
on_rtcp_to_send (
    GstElement *sink, GstBuffer *buffer, GstPad *pad, gpointer user_data)
{
  RtpSession *rtp = user_data;
  GST_ECALL_LOCK_UNTIL_RETURN (&rtp->lock);

  if (rtp->sends_rtcp)
    send_to (rtp->sockets->rtcp,
        rtp->rtcp_source.port != 0 ? &rtp->rtcp_source : &rtp->rtcp_address,
        buffer);
}

/* RTCP's source is followed only while that of RTP is, which keeps a late
 * report from undoing a move. */
static GstPadProbeReturn
on_rtcp_received (GstPad *pad, GstPadProbeInfo *info, gpointer user_data)
{
  RtpSession *rtp = user_data;
  GstBuffer *buffer = info->data = gst_buffer_make_writable (info->data);
  const Endpoint rtp_source = rtp_receiver_get_reception (rtp->receiver).source;
  GST_ECALL_LOCK_UNTIL_RETURN (&rtp->lock);
  guint8 header[8];
  Endpoint from;

  if (!network_take_sender (buffer, &from) ||
      !is_rtcp (
          header, gst_buffer_extract (buffer, 0, header, sizeof header)) ||
      read_be32 (header + 4) == rtp->ssrc ||
      !(endpoint_same_host (&from, &rtp_source) ||
          endpoint_same_host (&from, &rtp->rtcp_address)))
    return GST_PAD_PROBE_DROP;
  rtp->rtcp_us = g_get_monotonic_time ();
  if (rtp->is_symmetric && !endpoint_equal (&rtp_source, &rtp->rtp_address))
    rtp->rtcp_source = from;
  return GST_PAD_PROBE_OK;
}

static gint
to_bytes (gint bit_rate)
{
  return bit_rate < 0 ? -1 : bit_rate / 8;
}

/* With a share of 0 rtpsession would stop its RTCP for the rest of the call. So
 * it then keeps its usual shares, and if both are 0, nothing is sent. */
static void
set_bandwidth (RtpSession *rtp, const NegotiatedMedia *media)
{
  const gint senders = to_bytes (media->bandwidth.rtcp_senders),
             receivers = to_bytes (media->bandwidth.rtcp_receivers);
  const gboolean is_given = senders > 0 && receivers > 0;
  const guint bit_rate = codec_bit_rate (media->sent.codec,
      amr_highest_mode (media->sent_modes, AMR_NO_REQUEST), &media->rtp);

  g_object_set (rtp->session, "bandwidth", bit_rate / 8.0, "rtcp-rs-bandwidth",
      is_given ? senders : -1, "rtcp-rr-bandwidth", is_given ? receivers : -1,
      NULL);
}

static void
set_addresses (RtpSession *rtp, const NegotiatedMedia *media)
{
  GST_ECALL_LOCK_UNTIL_RETURN (&rtp->lock);

  if (!endpoint_equal (&media->rtp, &rtp->rtp_address) ||
      !endpoint_equal (&media->rtcp, &rtp->rtcp_address))
    rtp->rtcp_source.port = 0;
  rtp->rtp_address = media->rtp;
  rtp->rtcp_address = media->rtcp;
  rtp->sends_rtcp = media->has_address &&
      (media->bandwidth.rtcp_senders != 0 ||
          media->bandwidth.rtcp_receivers != 0);
}

void
rtp_session_set_media (RtpSession *rtp, const NegotiatedMedia *media)
{
  set_addresses (rtp, media);
  set_bandwidth (rtp, media);
  rtp_receiver_set_media (rtp->receiver, media);
  rtp_sender_set_media (rtp->sender, media);
  g_signal_emit_by_name (rtp->session, "clear-pt-map");
}

static void
connect_socket (RtpSession *rtp, GstBin *pipeline, const gchar *name,
    GSocket *socket, const gchar *session_pad)
{
  g_autoptr (GstElement) source = gst_bin_get_by_name (pipeline, name);

  g_object_set (source, "socket", socket, NULL);
  gst_element_link_pads_full (
      source, "src", rtp->session, session_pad, GST_PAD_LINK_CHECK_NOTHING);
}

static void
connect_output (RtpSession *rtp, GstBin *pipeline, const gchar *session_pad,
    const gchar *name, GCallback on_buffer)
{
  g_autoptr (GstElement) sink = gst_bin_get_by_name (pipeline, name);

  g_signal_connect (sink, "handoff", on_buffer, rtp);
  gst_element_link_pads_full (
      rtp->session, session_pad, sink, "sink", GST_PAD_LINK_CHECK_NOTHING);
}

RtpSession *
rtp_session_new (GstBin *pipeline, RtpSockets *sockets,
    const NegotiatedMedia *media, gboolean is_symmetric,
    const gint *in_transfer)
{
  RtpSession *rtp = NEW (RtpSession, sockets, is_symmetric,
      .session = gst_bin_get_by_name (pipeline, "session"),
      .jitter_buffer = gst_bin_get_by_name (pipeline, "jitter-buffer"));
  g_autoptr (GstPad) reports = find_pad (pipeline, "rtcp-in", "src");
  g_autoptr (GObject) internal = NULL;

  g_mutex_init (&rtp->lock);
  g_object_get (rtp->session, "internal-session", &internal, NULL);
  g_object_get (internal, "internal-ssrc", &rtp->ssrc, NULL);
  rtp->receiver = rtp_receiver_new (pipeline, media, rtp->ssrc, in_transfer);
  rtp->sender = rtp_sender_new (pipeline, media, rtp->ssrc, rtp->receiver);
  set_addresses (rtp, media);
  set_bandwidth (rtp, media);

  rtp_sockets_stop_discarding (sockets);
  connect_socket (rtp, pipeline, "rtp-in", sockets->rtp, "recv_rtp_sink");
  connect_socket (rtp, pipeline, "rtcp-in", sockets->rtcp, "recv_rtcp_sink");
  gst_element_link_pads_full (rtp->session, "recv_rtp_src", rtp->jitter_buffer,
      "sink", GST_PAD_LINK_CHECK_NOTHING);
  connect_output (
      rtp, pipeline, "send_rtp_src", "rtp-out", G_CALLBACK (on_rtp_to_send));
  connect_output (
      rtp, pipeline, "send_rtcp_src", "rtcp-out", G_CALLBACK (on_rtcp_to_send));
  g_signal_connect (rtp->session, "request-pt-map",
      G_CALLBACK (rtp_receiver_map_payload_type), rtp->receiver);
  gst_pad_add_probe (
      reports, GST_PAD_PROBE_TYPE_BUFFER, on_rtcp_received, rtp, NULL);
  return rtp;
}

void
rtp_session_freeze (RtpSession *rtp)
{
  rtp_receiver_freeze (rtp->receiver);
  rtp_sender_freeze (rtp->sender);
}

void
rtp_session_free (RtpSession *rtp)
{
  rtp_sender_free (rtp->sender);
  rtp_receiver_free (rtp->receiver);
  gst_object_unref (rtp->session);
  gst_object_unref (rtp->jitter_buffer);
  g_mutex_clear (&rtp->lock);
  g_free (rtp);
}

void
rtp_session_leave (RtpSession *rtp)
{
  rtp_sender_leave (rtp->sender);
}

RtpActivity
rtp_session_get_activity (RtpSession *rtp)
{
  const RtpReception reception = rtp_receiver_get_reception (rtp->receiver);
  GST_ECALL_LOCK_UNTIL_RETURN (&rtp->lock);

  return (RtpActivity){ reception.heard_us, rtp->rtcp_us, reception.n_taken,
    reception.n_refused, reception.n_mispacked };
}
