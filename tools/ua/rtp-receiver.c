/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "ua/rtp-receiver.h"

#include "rtp/packet.h"
#include "ua/amr-modes.h"
#include "ua/codec-chain.h"
#include "ua/network.h"
#include "ua/rtp-clock.h"
#include "ua/rtp-depayloader.h"
#include "ua/rtp-source.h"

#define MAX_PAYLOAD_BYTES 2000

struct RtpReceiver {
  guint32 own_ssrc;
  GstElement *jitter_buffer;
  /* Once the pipeline runs, only the jitter buffer's thread uses these two. */
  CodecChain *decoder;
  Codec decoded_codec;

  /* This is held while the jitter buffer is restarted, and guards @is_frozen.
   */
  GMutex restart_lock;
  gboolean is_frozen;

  /* The lock guards the rest. */
  GMutex lock;
  NegotiatedMedia media;
  RtpSource source;
  RtpReception reception;
};

/* RFC 4867, clause 4.3.1: a request for a mode outside the mode-set is ignored.
 */
static void
note_mode_request (RtpReceiver *receiver, Codec codec, const RtpPacket *packet)
{
  const RtpFormat *sent = &receiver->media.sent;
  const guint request = packet->payload[0] >> 4;

  if (codec_is_amr (codec) &&
      codec_table[codec].clock_rate == sent->clock_rate &&
      receiver->source.sequence == packet->sequence &&
      (request == AMR_NO_REQUEST ||
          (amr_modes_of (codec, sent->mode_set) >> request & 1)))
    receiver->reception.mode_request = request;
}

/* Gives @buffer the positions at which its audio starts and ends as offsets. */
static PacketVerdict
admit (RtpReceiver *receiver, const Endpoint *from, const RtpPacket *packet,
    GstBuffer *buffer)
{
  const RtpFormat *format =
      &receiver->media.received[packet->declared.payload_type];
  const gboolean has_speech = format->codec != CODEC_NOT_SPEECH;
  Codec codec = format->codec;
  RtpArrival arrival = { *from, g_get_monotonic_time (), packet->ssrc,
    packet->timestamp, packet->sequence, format->clock_rate,
    .may_repeat = codec_is_amr (codec) };
  gint64 position;

  if (format->clock_rate == 0 || packet->n_bytes > MAX_PAYLOAD_BYTES ||
      packet->ssrc == receiver->own_ssrc)
    return PACKET_REFUSED;
  if (has_speech &&
      (arrival.n_samples =
              payload_measure (&codec, packet->payload, packet->n_bytes)) == 0)
    return PACKET_REFUSED;

  const PacketVerdict verdict =
      rtp_source_admit (&receiver->source, &arrival, &position);

  if (verdict != PACKET_REFUSED ||
      (!has_speech && rtp_source_is_known (&receiver->source, from)))
    receiver->reception.heard_us = arrival.time_us;
  if (verdict != PACKET_REFUSED && has_speech) {
    note_mode_request (receiver, codec, packet);
    receiver->reception.n_mispacked += codec != format->codec;
  }
  GST_BUFFER_OFFSET (buffer) = (guint64) position;
  GST_BUFFER_OFFSET_END (buffer) = (guint64) position + arrival.n_samples;
  return verdict;
}

static PacketVerdict
judge (RtpReceiver *receiver, const Endpoint *from, const GstMapInfo *map,
    GstBuffer *buffer)
{
  GST_ECALL_LOCK_UNTIL_RETURN (&receiver->lock);
  RtpPacket packet;

  if (is_rtcp (map->data, map->size))
    return PACKET_REFUSED;

  const PacketVerdict verdict =
      rtp_packet_parse (&packet, map->data, map->size, 0)
      ? admit (receiver, from, &packet, buffer)
      : PACKET_REFUSED;

  if (verdict == PACKET_REFUSED)
    receiver->reception.n_refused++;
  else
    receiver->reception.n_taken++;
  return verdict;
}

/* The jitter buffer would otherwise take a new stream's packets as late or as
 * far too early. The flush goes no further than it. */
static void
restart_jitter_buffer (RtpReceiver *receiver)
{
  GST_ECALL_LOCK_UNTIL_RETURN (&receiver->restart_lock);
  g_autoptr (GstPad) sink =
      gst_element_get_static_pad (receiver->jitter_buffer, "sink");
  g_autoptr (GstEvent) segment =
      gst_pad_get_sticky_event (sink, GST_EVENT_SEGMENT, 0);

  if (receiver->is_frozen || segment == NULL)
    return;
  gst_pad_send_event (sink, gst_event_new_flush_start ());
  gst_pad_send_event (sink, gst_event_new_flush_stop (FALSE));
  gst_pad_send_event (sink, gst_event_ref (segment));
}

static GstPadProbeReturn
drop_flush (GstPad *pad, GstPadProbeInfo *info, gpointer unused)
{
  return GST_EVENT_TYPE (info->data) == GST_EVENT_FLUSH_START ||
          GST_EVENT_TYPE (info->data) == GST_EVENT_FLUSH_STOP
      ? GST_PAD_PROBE_DROP
      : GST_PAD_PROBE_OK;
}

static GstPadProbeReturn
on_datagram (GstPad *pad, GstPadProbeInfo *info, gpointer user_data)
{
  RtpReceiver *receiver = user_data;
  GstBuffer *buffer = info->data = gst_buffer_make_writable (info->data);
  Endpoint from;
  GstMapInfo map;

  if (!network_take_sender (buffer, &from) ||
      !gst_buffer_map (buffer, &map, GST_MAP_READ))
    return GST_PAD_PROBE_DROP;

  const PacketVerdict verdict = judge (receiver, &from, &map, buffer);

  gst_buffer_unmap (buffer, &map);
  if (verdict == PACKET_RESTARTS)
    restart_jitter_buffer (receiver);
  return verdict == PACKET_REFUSED ? GST_PAD_PROBE_DROP : GST_PAD_PROBE_OK;
}

static RtpFormat
format_of (RtpReceiver *receiver, guint payload_type)
{
  GST_ECALL_LOCK_UNTIL_RETURN (&receiver->lock);

  return receiver->media.received[payload_type % N_PAYLOAD_TYPES];
}

static gboolean
use_decoder (RtpReceiver *receiver, Codec codec)
{
  receiver->decoded_codec = codec;
  return codec_chain_replace (receiver->decoder,
      RTP_DEPAYLOADER_NAME " codec=%u ! %s", (guint) codec,
      codec_table[codec].live.decoder);
}

/* Packets with no speech have passed the jitter buffer only so that it does not
 * wait for their sequence numbers. */
static GstPadProbeReturn
on_ordered_packet (GstPad *pad, GstPadProbeInfo *info, gpointer user_data)
{
  RtpReceiver *receiver = user_data;
  guint8 payload_type = 0;

  gst_buffer_extract (info->data, 1, &payload_type, 1);

  const RtpFormat format = format_of (receiver, payload_type);

  return format.clock_rate != 0 && format.codec != CODEC_NOT_SPEECH &&
          (format.codec == receiver->decoded_codec ||
              use_decoder (receiver, format.codec))
      ? GST_PAD_PROBE_OK
      : GST_PAD_PROBE_DROP;
}

/* A packet may outlast its payload type, and must not stop the pipeline then.
 */
GstCaps *
rtp_receiver_map_payload_type (
    GstElement *element, guint payload_type, gpointer user_data)
{
  return gst_caps_new_simple ("application/x-rtp", "payload", G_TYPE_INT,
      (gint) payload_type, "clock-rate", G_TYPE_INT,
      MAX ((gint) format_of (user_data, payload_type).clock_rate,
          ECALL_SAMPLE_RATE),
      NULL);
}

RtpReceiver *
rtp_receiver_new (GstBin *pipeline, const NegotiatedMedia *media,
    guint32 own_ssrc, const gint *in_transfer)
{
  RtpReceiver *receiver = NEW (RtpReceiver, own_ssrc,
      gst_bin_get_by_name (pipeline, "jitter-buffer"),
      .reception.mode_request = AMR_NO_REQUEST);
  g_autoptr (GstPad) datagrams = find_pad (pipeline, "rtp-in", "src");
  GstPad *ordered = find_pad (pipeline, "jitter-buffer", "src");

  g_mutex_init (&receiver->lock);
  g_mutex_init (&receiver->restart_lock);
  rtp_depayloader_register ();
  rtp_receiver_set_media (receiver, media);
  rtp_clock_attach (receiver->jitter_buffer, in_transfer);
  g_signal_connect (receiver->jitter_buffer, "request-pt-map",
      G_CALLBACK (rtp_receiver_map_payload_type), receiver);
  gst_pad_add_probe (
      datagrams, GST_PAD_PROBE_TYPE_BUFFER, on_datagram, receiver, NULL);
  gst_pad_add_probe (
      ordered, GST_PAD_PROBE_TYPE_BUFFER, on_ordered_packet, receiver, NULL);
  gst_pad_add_probe (ordered,
      GST_PAD_PROBE_TYPE_EVENT_DOWNSTREAM | GST_PAD_PROBE_TYPE_EVENT_FLUSH,
      drop_flush, NULL, NULL);
  receiver->decoder = codec_chain_new (
      pipeline, ordered, find_pad (pipeline, "decoded", "sink"));
  use_decoder (receiver, media->sent.codec);
  return receiver;
}

void
rtp_receiver_freeze (RtpReceiver *receiver)
{
  GST_ECALL_LOCK_UNTIL_RETURN (&receiver->restart_lock);

  receiver->is_frozen = TRUE;
  codec_chain_freeze (receiver->decoder);
}

void
rtp_receiver_free (RtpReceiver *receiver)
{
  codec_chain_free (receiver->decoder);
  gst_object_unref (receiver->jitter_buffer);
  g_mutex_clear (&receiver->restart_lock);
  g_mutex_clear (&receiver->lock);
  g_free (receiver);
}

void
rtp_receiver_set_media (RtpReceiver *receiver, const NegotiatedMedia *media)
{
  GST_ECALL_LOCK_UNTIL_RETURN (&receiver->lock);

  if (media->sent.codec != receiver->media.sent.codec)
    receiver->reception.mode_request = AMR_NO_REQUEST;
  receiver->media = *media;
  rtp_source_announce (&receiver->source, &media->rtp);
}

RtpReception
rtp_receiver_get_reception (RtpReceiver *receiver)
{
  GST_ECALL_LOCK_UNTIL_RETURN (&receiver->lock);

  receiver->reception.source = receiver->source.seen;
  return receiver->reception;
}
