/* SPDX-License-Identifier: LGPL-2.1-or-later */
/**
 * SECTION:element-ecallradio
 *
 * A radio link: encodes to AMR-NB and decodes again. Unlike amrnbenc and
 * amrnbdec it has DTX, and conceals lost frames. The codec delays the signal by
 * 40 samples.
 *
 * |[
 * gst-launch-1.0 -m ecallivssrc msd=01 mode=blind ! ecallradio band-mode=MR59
 * frame-loss=0.1 ! ecallpsapsink
 * ]|
 */
#include "channel/radio.h"
#include "gstecallchannel.h"
#include "gstecallproperty.h"

#define FIELD(member) offsetof (GstEcallRadio, config.member)
#define DEFAULT_BAND_MODE 7

G_DECLARE_FINAL_TYPE (
    GstEcallRadio, gst_ecall_radio, GST, ECALL_RADIO, GstEcallChannel)

struct _GstEcallRadio {
  GstEcallChannel parent;

  /* Guarded by the object lock. */
  EcallRadioConfig config;

  EcallRadio radio;
};

G_DEFINE_TYPE (GstEcallRadio, gst_ecall_radio, GST_TYPE_ECALL_CHANNEL)
GST_ELEMENT_REGISTER_DEFINE (
    ecallradio, "ecallradio", GST_RANK_NONE, gst_ecall_radio_get_type ())

/* The names are those of amrnbenc's band-mode. */
static GType
band_mode_type (void)
{
  static const GEnumValue values[] = {
    { 0, "4.75 kbit/s", "MR475" },
    { 1, "5.15 kbit/s", "MR515" },
    { 2, "5.9 kbit/s", "MR59" },
    { 3, "6.7 kbit/s", "MR67" },
    { 4, "7.4 kbit/s", "MR74" },
    { 5, "7.95 kbit/s", "MR795" },
    { 6, "10.2 kbit/s", "MR102" },
    { 7, "12.2 kbit/s", "MR122" },
    { 0, NULL, NULL },
  };
  static gsize type;

  return gst_ecall_enum_type (&type, "GstEcallBandMode", values);
}

static EcallRadioConfig
config_of (GstEcallRadio *self)
{
  GST_OBJECT_LOCK (self);
  const EcallRadioConfig config = self->config;
  GST_OBJECT_UNLOCK (self);

  return config;
}

static gboolean
gst_ecall_radio_open (GstEcallChannel *channel, GstClockTime *delay)
{
  const EcallRadioConfig config = config_of (GST_ECALL_RADIO (channel));

  return ecall_radio_open (&GST_ECALL_RADIO (channel)->radio, &config);
}

static void
gst_ecall_radio_close (GstEcallChannel *channel)
{
  ecall_radio_close (&GST_ECALL_RADIO (channel)->radio);
}

static gint16 *
gst_ecall_radio_process (GstEcallChannel *channel, const gint16 *samples,
    gsize *n_samples, gboolean draining)
{
  GstEcallRadio *self = GST_ECALL_RADIO (channel);
  gint16 *output = g_memdup2 (samples, *n_samples * sizeof *samples);

  self->radio.config = config_of (self);
  for (gsize start = 0; start < *n_samples; start += ECALL_FRAME_SAMPLES)
    ecall_radio_process (&self->radio, output + start);
  return output;
}

static void
gst_ecall_radio_init (GstEcallRadio *self)
{
  self->config = (EcallRadioConfig){
    .band_mode = DEFAULT_BAND_MODE, .dtx = true, .burst_length = 1
  };
}

static void
gst_ecall_radio_class_init (GstEcallRadioClass *klass)
{
  GObjectClass *object_class = G_OBJECT_CLASS (klass);
  GstEcallChannelClass *channel_class = GST_ECALL_CHANNEL_CLASS (klass);

  object_class->set_property = gst_ecall_property_set;
  object_class->get_property = gst_ecall_property_get;
  channel_class->block_samples = ECALL_FRAME_SAMPLES;
  channel_class->open = gst_ecall_radio_open;
  channel_class->close = gst_ecall_radio_close;
  channel_class->process = gst_ecall_radio_process;

  gst_ecall_property_install (object_class, FIELD (band_mode),
      g_param_spec_enum ("band-mode", "Band mode", "The AMR-NB bit rate",
          band_mode_type (), DEFAULT_BAND_MODE, GST_ECALL_PARAM_PLAYING));
  gst_ecall_property_install (object_class, FIELD (dtx),
      g_param_spec_boolean ("dtx", "DTX",
          "Discontinuous transmission: send comfort noise where the encoder "
          "hears no voice",
          TRUE, GST_ECALL_PARAM_READY));
  gst_ecall_property_install (object_class, FIELD (frame_loss),
      g_param_spec_double ("frame-loss", "Frame loss",
          "The share of frames that are lost and concealed; 0.15 is 15 %", 0, 1,
          0, GST_ECALL_PARAM_PLAYING));
  gst_ecall_property_install (object_class, FIELD (burst_length),
      g_param_spec_double ("burst-length", "Burst length",
          "The mean number of frames lost in a row (1 = independent losses)", 1,
          1000, 1, GST_ECALL_PARAM_PLAYING));
  gst_ecall_property_install (
      object_class, FIELD (seed), gst_ecall_channel_seed_spec ());

  gst_element_class_set_static_metadata (GST_ELEMENT_CLASS (klass),
      "eCall radio model", "Filter/Effect/Audio",
      "Passes audio through AMR-NB with DTX and concealed frame loss",
      GST_ECALL_AUTHOR);
}
