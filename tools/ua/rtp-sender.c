/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "ua/rtp-sender.h"

#include <gst/rtp/gstrtpbuffer.h>

#include "rtp/amr-packing.h"
#include "ua/amr-modes.h"
#include "ua/codec-chain.h"

/* What the main thread wants sent. */
typedef struct {
  RtpFormat format;
  guint modes;
  gboolean is_on, is_leaving;
} SendSettings;

struct RtpSender {
  RtpReceiver *receiver;
  GstElement *session;
  guint32 ssrc;

  /* The lock guards @settings. */
  GMutex lock;
  SendSettings settings;

  /* Once the pipeline runs, only the modem's thread uses the rest. */
  CodecChain *encoder;
  RtpFormat format;
  guint mode;
  guint64 n_frames;
  guint16 next_sequence;
  guint32 timestamp_offset;
  gboolean has_paused, has_left;
};

/* A payloader's timestamp is its offset plus the running time. */
static gboolean
use_encoder (RtpSender *sender, const RtpFormat *format, GstClockTime now)
{
  const CodecInfo *info = &codec_table[format->codec];
  g_autofree gchar *mode = codec_is_amr (format->codec)
      ? g_strdup_printf ("band-mode=%u", sender->mode)
      : g_strdup ("");

  sender->timestamp_offset +=
      (guint32) (gst_util_uint64_scale (
                     now, sender->format.clock_rate, GST_SECOND) -
          gst_util_uint64_scale (now, format->clock_rate, GST_SECOND));
  sender->format = *format;
  sender->has_paused = FALSE;
  return codec_chain_replace (sender->encoder,
      "audioresample ! %s name=encoder %s ! %s pt=%u ssrc=%u seqnum-offset=%u "
      "timestamp-offset=%u min-ptime=20000000 max-ptime=20000000",
      info->live.encoder, mode, info->live.payloader, format->payload_type,
      sender->ssrc, sender->next_sequence, sender->timestamp_offset);
}

static guint
wanted_mode (const RtpSender *sender, const SendSettings *settings)
{
  return amr_highest_mode (settings->modes,
      rtp_receiver_get_reception (sender->receiver).mode_request);
}

/* A change goes to a neighbouring mode, and only at every second frame. That
 * suits any mode-change-neighbor and mode-change-period (RFC 4867, clause 8.1).
 */
static void
adapt_mode (RtpSender *sender, const SendSettings *settings)
{
  const guint mode = amr_step_towards (
      settings->modes, sender->mode, wanted_mode (sender, settings));
  const gboolean may_stay = (settings->modes >> sender->mode & 1) != 0;

  if ((sender->n_frames++ % 2 != 0 && may_stay) || mode == sender->mode)
    return;

  g_autoptr (GstElement) encoder =
      codec_chain_get_element (sender->encoder, "encoder");

  sender->mode = mode;
  g_object_set (encoder, "band-mode", (gint) mode, NULL);
}

/* rtpsession sends no RTCP until it has seen a packet, but a stream that starts
 * on hold must have RTCP too (RFC 3264, clause 5.1). */
static void
pause_stream (RtpSender *sender)
{
  g_autoptr (GObject) internal = NULL;
  gboolean is_scheduled;

  if (sender->has_paused)
    return;
  sender->has_paused = TRUE;
  g_object_get (sender->session, "internal-session", &internal, NULL);
  g_signal_emit_by_name (
      internal, "send-rtcp-full", (guint64) 0, &is_scheduled);
}

static void
leave (RtpSender *sender)
{
  g_autoptr (GstPad) sink =
      gst_element_get_static_pad (sender->session, "send_rtp_sink");

  if (!sender->has_left)
    gst_pad_send_event (sink, gst_event_new_eos ());
  sender->has_left = TRUE;
}

static SendSettings
get_settings (RtpSender *sender)
{
  GST_ECALL_LOCK_UNTIL_RETURN (&sender->lock);

  return sender->settings;
}

/* On hold the audio is dropped before the payloader, so that it uses up no
 * sequence numbers. */
static GstPadProbeReturn
on_audio (GstPad *pad, GstPadProbeInfo *info, gpointer user_data)
{
  RtpSender *sender = user_data;
  const SendSettings settings = get_settings (sender);

  if (settings.is_leaving) {
    leave (sender);
    return GST_PAD_PROBE_DROP;
  }
  if (!settings.is_on) {
    pause_stream (sender);
    return GST_PAD_PROBE_DROP;
  }
  if (sender->has_paused || settings.format.codec != sender->format.codec ||
      settings.format.payload_type != sender->format.payload_type) {
    sender->mode = wanted_mode (sender, &settings);
    if (!use_encoder (sender, &settings.format, GST_BUFFER_PTS (info->data)))
      return GST_PAD_PROBE_DROP;
  }
  if (codec_is_amr (settings.format.codec))
    adapt_mode (sender, &settings);
  return GST_PAD_PROBE_OK;
}

/* rtpamrpay knows only the octet-aligned packing. */
static GstBuffer *
pack_efficiently (GstRTPBuffer *packet, Codec codec)
{
  g_autoptr (GByteArray) payload = g_byte_array_new ();

  if (!amr_repack (codec_other_packing (codec), codec,
          gst_rtp_buffer_get_payload (packet),
          gst_rtp_buffer_get_payload_len (packet), payload))
    return NULL;
  return gst_buffer_append (
      gst_buffer_copy_region (packet->buffer, GST_BUFFER_COPY_ALL, 0,
          gst_rtp_buffer_get_header_len (packet)),
      gst_buffer_new_memdup (payload->data, payload->len));
}

static GstPadProbeReturn
on_packet (GstPad *pad, GstPadProbeInfo *info, gpointer user_data)
{
  RtpSender *sender = user_data;
  const Codec codec = sender->format.codec;
  GstRTPBuffer packet = GST_RTP_BUFFER_INIT;

  if (!gst_rtp_buffer_map (info->data, GST_MAP_READ, &packet))
    return GST_PAD_PROBE_DROP;
  sender->next_sequence = (guint16) (gst_rtp_buffer_get_seq (&packet) + 1);

  GstBuffer *packed = codec_is_amr (codec) && !codec_is_octet_aligned (codec)
      ? pack_efficiently (&packet, codec)
      : gst_buffer_ref (info->data);

  gst_rtp_buffer_unmap (&packet);
  if (packed == NULL)
    return GST_PAD_PROBE_DROP;
  gst_buffer_unref (info->data);
  info->data = packed;
  return GST_PAD_PROBE_OK;
}

RtpSender *
rtp_sender_new (GstBin *pipeline, const NegotiatedMedia *media, guint32 ssrc,
    RtpReceiver *receiver)
{
  RtpSender *sender =
      NEW (RtpSender, receiver, gst_bin_get_by_name (pipeline, "session"), ssrc,
          .next_sequence = (guint16) g_random_int_range (0, G_MAXINT16),
          .timestamp_offset = g_random_int () >> 1);
  GstPad *audio = find_pad (pipeline, "to-encode", "src");
  GstPad *packets =
      gst_element_request_pad_simple (sender->session, "send_rtp_sink");

  g_mutex_init (&sender->lock);
  rtp_sender_set_media (sender, media);
  gst_pad_add_probe (audio, GST_PAD_PROBE_TYPE_BUFFER, on_audio, sender, NULL);
  gst_pad_add_probe (
      packets, GST_PAD_PROBE_TYPE_BUFFER, on_packet, sender, NULL);
  sender->encoder = codec_chain_new (pipeline, audio, packets);
  sender->mode = wanted_mode (sender, &sender->settings);
  use_encoder (sender, &media->sent, 0);
  return sender;
}

void
rtp_sender_freeze (RtpSender *sender)
{
  codec_chain_freeze (sender->encoder);
}

void
rtp_sender_free (RtpSender *sender)
{
  codec_chain_free (sender->encoder);
  gst_object_unref (sender->session);
  g_mutex_clear (&sender->lock);
  g_free (sender);
}

void
rtp_sender_set_media (RtpSender *sender, const NegotiatedMedia *media)
{
  GST_ECALL_LOCK_UNTIL_RETURN (&sender->lock);

  sender->settings.format = media->sent;
  sender->settings.modes = media->sent_modes;
  sender->settings.is_on = media->we_send;
}

void
rtp_sender_leave (RtpSender *sender)
{
  GST_ECALL_LOCK_UNTIL_RETURN (&sender->lock);

  sender->settings.is_leaving = TRUE;
}
