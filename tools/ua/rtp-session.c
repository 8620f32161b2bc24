/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "ua/rtp-session.h"

#include <glib-unix.h>
#include <gst/net/gstnetaddressmeta.h>

#include "rtp/amr-packing.h"
#include "rtp/packet.h"
#include "ua/network.h"
#include "ua/rtp-clock.h"

#define HEADER_BYTES 12
#define MAX_PAYLOAD_BYTES 2000
#define MAX_BIND_TRIES 64
/* Another source may take over after this long without the present one. */
#define TAKEOVER_US (500 * G_TIME_SPAN_MILLISECOND)
#define MAX_SEQUENCE_STEP 500

/* Where a stream was last seen. */
typedef struct {
  Endpoint from;
  guint32 ssrc, timestamp;
  guint16 sequence;
  gint64 time;
  /* The length of that packet's audio, at the modem's rate. */
  guint n_samples;
} StreamPosition;

struct RtpSession {
  GSocket *socket;
  guint16 port;
  guint early_media_watch;

  /* Guards the rest, which the streaming threads use too. */
  GMutex lock;
  NegotiatedMedia negotiated;
  gboolean has_media;
  Endpoint destination;
  StreamPosition source, candidate;
  /* Added to what comes, to make it go on from what came before. */
  guint32 timestamp_offset;
  guint16 sequence_offset;
  guint64 n_taken, n_refused;
};

/* What comes before the call has connected is early media, such as a ringing
 * tone. If it waited in the socket, it would be heard after its time. */
static gboolean
discard_early_media (gint fd, GIOCondition condition, gpointer socket)
{
  gchar byte;

  g_socket_receive_with_blocking (socket, &byte, 1, FALSE, NULL, NULL);
  return G_SOURCE_CONTINUE;
}

/* The far end's RTCP goes to the next port up, which must be no other call's.
 */
RtpSession *
rtp_session_new (const Endpoint *host, guint low, guint high, GError **error)
{
  static guint turn;
  const guint first = GST_ROUND_UP_2 (low),
              n_ports = low == 0 ? MAX_BIND_TRIES : (high + 2 - first) / 2;
  g_autoptr (GError) fault = NULL;
  Endpoint endpoint = *host;

  for (guint i = 0; i < n_ports; i++) {
    endpoint.port = (guint16) (low == 0 ? 0 : first + 2 * (turn++ % n_ports));
    g_clear_error (&fault);

    g_autoptr (GSocket) socket =
        network_bind (&endpoint, G_SOCKET_TYPE_DATAGRAM, &fault);
    g_autoptr (GSocketAddress) bound =
        socket != NULL ? g_socket_get_local_address (socket, NULL) : NULL;

    if (bound == NULL || network_endpoint_of (bound).port % 2 != 0)
      continue;

    RtpSession *rtp = g_new0 (RtpSession, 1);

    rtp->socket = g_steal_pointer (&socket);
    rtp->port = network_endpoint_of (bound).port;
    /* The low priority lets a SIP answer overtake the packets that follow it.
     */
    rtp->early_media_watch =
        g_unix_fd_add_full (G_PRIORITY_LOW, g_socket_get_fd (rtp->socket),
            G_IO_IN, discard_early_media, rtp->socket, NULL);
    g_mutex_init (&rtp->lock);
    return rtp;
  }
  gst_ecall_refuse (error, "no port for RTP: %s",
      fault != NULL ? fault->message : "none is even");
  return NULL;
}

void
rtp_session_free (RtpSession *rtp)
{
  g_clear_handle_id (&rtp->early_media_watch, g_source_remove);
  g_object_unref (rtp->socket);
  g_mutex_clear (&rtp->lock);
  g_free (rtp);
}

guint16
rtp_session_port (const RtpSession *rtp)
{
  return rtp->port;
}

gboolean
rtp_session_set_media (RtpSession *rtp, const NegotiatedMedia *negotiated)
{
  GST_ECALL_LOCK_UNTIL_RETURN (&rtp->lock);
  const gboolean is_new = !rtp->has_media ||
      negotiated->codec != rtp->negotiated.codec ||
      negotiated->payload_type != rtp->negotiated.payload_type ||
      negotiated->amr_mode != rtp->negotiated.amr_mode;

  g_clear_handle_id (&rtp->early_media_watch, g_source_remove);
  if (!endpoint_equal (&negotiated->peer, &rtp->negotiated.peer))
    rtp->destination = negotiated->peer;
  rtp->negotiated = *negotiated;
  rtp->has_media = TRUE;
  return is_new;
}

const NegotiatedMedia *
rtp_session_media (const RtpSession *rtp)
{
  return &rtp->negotiated;
}

void
rtp_session_report (const RtpSession *rtp, guint call_number)
{
  if (rtp->n_refused > rtp->n_taken)
    tool_warn (
        "call %u: %" G_GUINT64_FORMAT " of %" G_GUINT64_FORMAT
        " packets on its port were not the far end's RTP in the agreed codec",
        call_number, rtp->n_refused, rtp->n_taken + rtp->n_refused);
}

static gboolean
is_same_stream (const StreamPosition *a, const StreamPosition *b)
{
  return a->time != 0 && a->ssrc == b->ssrc &&
      endpoint_equal (&a->from, &b->from);
}

/* A new stream must show two packets in order, so that a stray one harms
 * nothing. If it comes from an unknown address, the old stream must also have
 * stopped. */
static gboolean
accepts_new_source (RtpSession *rtp, const StreamPosition *seen)
{
  const gboolean announced =
      endpoint_equal (&seen->from, &rtp->negotiated.peer);
  const gboolean in_order = is_same_stream (&rtp->candidate, seen) &&
      sequence_step (rtp->candidate.sequence, seen->sequence) == 1;

  rtp->candidate = *seen;
  if (rtp->source.time == 0)
    return announced || in_order;
  return in_order &&
      (announced || endpoint_equal (&seen->from, &rtp->source.from) ||
          seen->time - rtp->source.time > TAKEOVER_US);
}

static gboolean
follow (RtpSession *rtp, const StreamPosition *seen)
{
  const StreamPosition *last = &rtp->source;
  const gint64 rate = codec_table[rtp->negotiated.codec].clock_rate,
               frame_ticks = rate / 50;
  const gint64 elapsed = (seen->time - last->time) * rate / G_USEC_PER_SEC;
  const gint64 n_ticks = (gint32) (seen->timestamp - last->timestamp);
  const gint step = sequence_step (last->sequence, seen->sequence);
  /* Packets in order are never dated earlier, nor far ahead of the clock. */
  const gboolean goes_on = is_same_stream (last, seen) &&
      ABS (step) < MAX_SEQUENCE_STEP &&
      (step > 0 ? n_ticks >= 0 && n_ticks < elapsed + rate
                : n_ticks <= 0 && n_ticks > -rate);

  if (goes_on && step <= 0)
    return TRUE;
  if (!goes_on && !accepts_new_source (rtp, seen))
    return FALSE;
  /* Some senders never advance their timestamp. */
  if (goes_on && n_ticks == 0)
    rtp->timestamp_offset +=
        (guint32) (rate / ECALL_SAMPLE_RATE * step * last->n_samples);
  if (!goes_on && last->time != 0) {
    rtp->timestamp_offset +=
        (guint32) (MAX ((elapsed + frame_ticks / 2) / frame_ticks, 2) *
                frame_ticks -
            n_ticks);
    rtp->sequence_offset = (guint16) (rtp->sequence_offset + 2 - step);
  }
  rtp->source = *seen;
  rtp->destination = seen->from;
  return TRUE;
}

/* GStreamer's elements for AMR know only the octet-aligned packing. */
static Codec
codec_for_elements (Codec codec)
{
  return codec_is_amr (codec) && !codec_is_octet_aligned (codec)
      ? codec_other_packing (codec)
      : codec;
}

static gboolean
append_payload (Codec codec, const RtpPacket *packet, GByteArray *out)
{
  const Codec octets = codec_for_elements (codec);

  if (packet->n_bytes > MAX_PAYLOAD_BYTES)
    return FALSE;
  /* SDP is often wrong about the packing. */
  if (codec_is_amr (codec))
    return amr_repack (codec, octets, packet->payload, packet->n_bytes, out) ||
        amr_repack (codec_other_packing (codec), octets, packet->payload,
            packet->n_bytes, out);
  g_byte_array_append (out, packet->payload, (guint) packet->n_bytes);
  return payload_split (codec, packet->payload, packet->n_bytes, NULL, NULL) >
      0;
}

/* Returns the packet as the depayloader is to get it, or NULL. */
static GstBuffer *
admit (RtpSession *rtp, Endpoint from, const GstMapInfo *map)
{
  g_autoptr (GByteArray) out =
      g_byte_array_set_size (g_byte_array_new (), HEADER_BYTES);
  RtpPacket packet;

  if (is_rtcp (map->data, map->size))
    return NULL;
  if (!rtp_packet_parse (&packet, map->data, map->size, 0) ||
      packet.declared.payload_type != rtp->negotiated.payload_type ||
      !append_payload (rtp->negotiated.codec, &packet, out) ||
      !follow (rtp,
          &(StreamPosition){ from, packet.ssrc, packet.timestamp,
              packet.sequence, g_get_monotonic_time (),
              payload_split (codec_for_elements (rtp->negotiated.codec),
                  out->data + HEADER_BYTES, out->len - HEADER_BYTES, NULL,
                  NULL) })) {
    rtp->n_refused++;
    return NULL;
  }

  const guint32 header[] = {
    GUINT32_TO_BE (0x80000000u | (guint32) map->data[1] << 16 |
        (guint16) (packet.sequence + rtp->sequence_offset)),
    GUINT32_TO_BE (packet.timestamp + rtp->timestamp_offset), GUINT32_TO_BE (1)
  };

  rtp->n_taken++;
  memcpy (out->data, header, sizeof header);
  return gst_buffer_new_memdup (out->data, out->len);
}

static GstPadProbeReturn
on_received (GstPad *pad, GstPadProbeInfo *info, gpointer user_data)
{
  RtpSession *rtp = user_data;
  GstBuffer *buffer = info->data;
  const GstNetAddressMeta *sender = gst_buffer_get_net_address_meta (buffer);
  GstMapInfo map;

  if (sender == NULL || !gst_buffer_map (buffer, &map, GST_MAP_READ))
    return GST_PAD_PROBE_DROP;
  g_mutex_lock (&rtp->lock);

  GstBuffer *clean = admit (rtp, network_endpoint_of (sender->addr), &map);

  g_mutex_unlock (&rtp->lock);
  gst_buffer_unmap (buffer, &map);
  if (clean == NULL)
    return GST_PAD_PROBE_DROP;
  gst_buffer_copy_into (
      clean, buffer, GST_BUFFER_COPY_TIMESTAMPS, 0, (gsize) -1);
  gst_buffer_unref (buffer);
  info->data = clean;
  return GST_PAD_PROBE_OK;
}

/* We send packets ourselves, since udpsink would end the call if the
 * destination cannot be reached. */
static void
on_to_send (
    GstElement *sink, GstBuffer *buffer, GstPad *pad, gpointer user_data)
{
  RtpSession *rtp = user_data;
  g_autoptr (GByteArray) packet = g_byte_array_new ();
  GstMapInfo map;

  g_mutex_lock (&rtp->lock);

  const NegotiatedMedia negotiated = rtp->negotiated;
  g_autoptr (GSocketAddress) destination =
      network_address_of (&rtp->destination);

  g_mutex_unlock (&rtp->lock);
  if (!negotiated.we_send || gst_buffer_get_size (buffer) <= HEADER_BYTES ||
      !gst_buffer_map (buffer, &map, GST_MAP_READ))
    return;

  const gboolean repacks =
      codec_for_elements (negotiated.codec) != negotiated.codec;

  g_byte_array_append (
      packet, map.data, repacks ? HEADER_BYTES : (guint) map.size);
  if (!repacks ||
      amr_repack (codec_other_packing (negotiated.codec), negotiated.codec,
          map.data + HEADER_BYTES, map.size - HEADER_BYTES, packet))
    g_socket_send_to (rtp->socket, destination, (const gchar *) packet->data,
        packet->len, NULL, NULL);
  gst_buffer_unmap (buffer, &map);
}

void
rtp_session_attach (RtpSession *rtp, GstBin *pipeline, const gint *in_transfer)
{
  g_autoptr (GstElement) source = gst_bin_get_by_name (pipeline, "rtp-in");
  g_autoptr (GstElement) sink = gst_bin_get_by_name (pipeline, "rtp-out");
  g_autoptr (GstElement) jitter_buffer =
      gst_bin_get_by_name (pipeline, "jitter-buffer");
  g_autoptr (GstPad) received = gst_element_get_static_pad (source, "src");

  rtp->source.time = 0;
  g_object_set (source, "socket", rtp->socket, NULL);
  gst_pad_add_probe (
      received, GST_PAD_PROBE_TYPE_BUFFER, on_received, rtp, NULL);
  rtp_clock_attach (
      jitter_buffer, codec_for_elements (rtp->negotiated.codec), in_transfer);
  g_signal_connect (sink, "handoff", G_CALLBACK (on_to_send), rtp);
}
