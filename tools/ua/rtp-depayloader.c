/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "ua/rtp-depayloader.h"

#include <gst/rtp/gstrtpbasedepayload.h>

#include "rtp/payload.h"

G_DECLARE_FINAL_TYPE (
    RtpDepayloader, rtp_depayloader, RTP, DEPAYLOADER, GstRTPBaseDepayload)

struct _RtpDepayloader {
  GstRTPBaseDepayload parent;
  Codec codec;
  /* The position up to which frames have been passed on. */
  guint64 end;
};

G_DEFINE_TYPE (RtpDepayloader, rtp_depayloader, GST_TYPE_RTP_BASE_DEPAYLOAD)

enum {
  PROP_CODEC = 1
};

/* The frames of one packet that are new. */
typedef struct {
  RtpDepayloader *depayloader;
  guint64 packet_position;
  guint n_repeated_samples;
  GByteArray *bytes;
} NewFrames;

static void
add_frame (const SpeechFrame *frame, gpointer user_data)
{
  static const guint8 no_data = AMR_NO_DATA;
  NewFrames *frames = user_data;
  const guint64 end =
      frames->packet_position + frame->offset_samples + frame->n_samples;

  if (end <= frames->depayloader->end) {
    frames->n_repeated_samples += frame->n_samples;
    return;
  }
  frames->depayloader->end = end;
  if (frame->n_bytes > 0)
    g_byte_array_append (frames->bytes, frame->bytes, (guint) frame->n_bytes);
  else
    g_byte_array_append (frames->bytes, &no_data, 1);
}

static GstBuffer *
process_rtp_packet (GstRTPBaseDepayload *base, GstRTPBuffer *packet)
{
  RtpDepayloader *depayloader = RTP_DEPAYLOADER (base);
  const guint8 *payload = gst_rtp_buffer_get_payload (packet);
  const gsize n_bytes = gst_rtp_buffer_get_payload_len (packet);
  g_autoptr (GByteArray) bytes = g_byte_array_new ();
  NewFrames frames = { depayloader, GST_BUFFER_OFFSET (packet->buffer),
    .bytes = bytes };
  Codec codec = depayloader->codec;

  if (payload_measure (&codec, payload, n_bytes) > 0)
    payload_split (codec, payload, n_bytes, add_frame, &frames);
  if (bytes->len == 0)
    return NULL;

  GstBuffer *buffer = gst_buffer_new_memdup (bytes->data, bytes->len);

  GST_BUFFER_PTS (buffer) = GST_BUFFER_PTS (packet->buffer) +
      frames.n_repeated_samples * GST_ECALL_SAMPLE_TIME;
  return buffer;
}

static gboolean
set_caps (GstRTPBaseDepayload *base, GstCaps *unused)
{
  const CodecInfo *info = &codec_table[RTP_DEPAYLOADER (base)->codec];
  g_autoptr (GstCaps) caps = gst_caps_from_string (info->caps);

  base->clock_rate = info->clock_rate;
  return gst_pad_set_caps (GST_RTP_BASE_DEPAYLOAD_SRCPAD (base), caps);
}

static void
set_property (GObject *object, guint id, const GValue *value, GParamSpec *spec)
{
  RTP_DEPAYLOADER (object)->codec = (Codec) g_value_get_uint (value);
}

static void
rtp_depayloader_class_init (RtpDepayloaderClass *klass)
{
  static GstStaticPadTemplate sink = GST_STATIC_PAD_TEMPLATE ("sink",
      GST_PAD_SINK, GST_PAD_ALWAYS, GST_STATIC_CAPS ("application/x-rtp"));
  static GstStaticPadTemplate source = GST_STATIC_PAD_TEMPLATE (
      "src", GST_PAD_SRC, GST_PAD_ALWAYS, GST_STATIC_CAPS_ANY);
  GstElementClass *element_class = GST_ELEMENT_CLASS (klass);

  G_OBJECT_CLASS (klass)->set_property = set_property;
  g_object_class_install_property (G_OBJECT_CLASS (klass), PROP_CODEC,
      g_param_spec_uint ("codec", "Codec", "The row of the table of codecs", 0,
          N_CODECS - 1, 0, G_PARAM_WRITABLE | G_PARAM_STATIC_STRINGS));
  gst_element_class_add_static_pad_template (element_class, &sink);
  gst_element_class_add_static_pad_template (element_class, &source);
  gst_element_class_set_static_metadata (element_class, "Speech depayloader",
      "Codec/Depayloader/Network/RTP",
      "Takes each speech frame out of RTP once", "gst-ecall");
  GST_RTP_BASE_DEPAYLOAD_CLASS (klass)->set_caps = set_caps;
  GST_RTP_BASE_DEPAYLOAD_CLASS (klass)->process_rtp_packet = process_rtp_packet;
}

/* The jitter buffer has put the packets in order, so a lower sequence number
 * means that the stream has started again. */
static void
rtp_depayloader_init (RtpDepayloader *depayloader)
{
  g_object_set (depayloader, "max-reorder", 0, NULL);
}

void
rtp_depayloader_register (void)
{
  static gboolean is_registered;

  if (!is_registered)
    is_registered = gst_element_register (
        NULL, RTP_DEPAYLOADER_NAME, GST_RANK_NONE, rtp_depayloader_get_type ());
}
