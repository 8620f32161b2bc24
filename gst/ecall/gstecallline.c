/* SPDX-License-Identifier: LGPL-2.1-or-later */
/**
 * SECTION:element-ecallline
 *
 * A telephone line: delay, gain, noise, polarity, clock drift, slips,
 * dropouts and an adaptive jitter buffer. Drift and slips change the number of
 * samples, and the timestamps show neither them nor a dropout.
 *
 * |[
 * gst-launch-1.0 -m ecallivssrc msd=01 mode=blind ! ecallline drift=300
 * noise=-30 ! ecallpsapsink
 * ]|
 */
#include "channel/line.h"
#include "gstecallchannel.h"
#include "gstecallproperty.h"

#define FIELD(member) offsetof (GstEcallLine, config.member)

G_DECLARE_FINAL_TYPE (
    GstEcallLine, gst_ecall_line, GST, ECALL_LINE, GstEcallChannel)

struct _GstEcallLine {
  GstEcallChannel parent;

  /* Guarded by the object lock. */
  EcallLineConfig config;

  EcallLine *line;
};

G_DEFINE_TYPE (GstEcallLine, gst_ecall_line, GST_TYPE_ECALL_CHANNEL)
GST_ELEMENT_REGISTER_DEFINE (
    ecallline, "ecallline", GST_RANK_NONE, gst_ecall_line_get_type ())

static gboolean
gst_ecall_line_open (GstEcallChannel *channel, GstClockTime *delay)
{
  GstEcallLine *self = GST_ECALL_LINE (channel);

  GST_OBJECT_LOCK (self);
  EcallLineConfig config = self->config;
  GST_OBJECT_UNLOCK (self);

  /* The model only counts samples, and would not delay a gap in the timestamps.
   * So the base class applies the delay. */
  *delay = config.delay_ms * GST_MSECOND;
  config.delay_ms = 0;
  self->line = ecall_line_new (&config);
  return self->line != NULL;
}

static void
gst_ecall_line_close (GstEcallChannel *channel)
{
  g_clear_pointer (&GST_ECALL_LINE (channel)->line, ecall_line_free);
}

static gint16 *
gst_ecall_line_process (GstEcallChannel *channel, const gint16 *samples,
    gsize *n_samples, gboolean draining)
{
  GstEcallLine *self = GST_ECALL_LINE (channel);
  const gsize n_held = draining ? ecall_line_held_samples (self->line) : 0;
  gint16 *output =
      g_new (gint16, ecall_line_max_output (self->line, *n_samples + n_held));

  GST_OBJECT_LOCK (self);
  ecall_line_adjust (self->line, &self->config);
  GST_OBJECT_UNLOCK (self);

  *n_samples = ecall_line_process (self->line, samples, *n_samples, output);
  *n_samples +=
      ecall_line_process (self->line, NULL, n_held, output + *n_samples);
  return output;
}

static void
gst_ecall_line_init (GstEcallLine *self)
{
  self->config = ECALL_LINE_CLEAN;
}

static void
install_ms (GObjectClass *klass, gsize offset, const gchar *name,
    const gchar *blurb, guint max_ms)
{
  gst_ecall_property_install (klass, offset,
      g_param_spec_uint (
          name, name, blurb, 0, max_ms, 0, GST_ECALL_PARAM_READY));
}

static void
install_properties (GObjectClass *klass)
{
  install_ms (klass, FIELD (delay_ms), "delay", "One-way delay in ms",
      ECALL_LINE_MAX_DELAY_MS);
  gst_ecall_property_install (klass, FIELD (gain_db),
      g_param_spec_double ("gain", "Gain",
          "Gain in dB. The output clips at full scale", -120, 60, 0,
          GST_ECALL_PARAM_PLAYING));
  gst_ecall_property_install (klass, FIELD (noise_dbfs),
      g_param_spec_double ("noise", "Noise",
          "RMS level of added white noise in dB below full scale; the MSD "
          "signal is at -17 (-120 = none)",
          ECALL_LINE_NO_NOISE_DBFS, 0, ECALL_LINE_NO_NOISE_DBFS,
          GST_ECALL_PARAM_PLAYING));
  gst_ecall_property_install (klass, FIELD (invert),
      g_param_spec_boolean ("invert", "Invert", "Flip the polarity", FALSE,
          GST_ECALL_PARAM_PLAYING));
  gst_ecall_property_install (klass, FIELD (drift_ppm),
      g_param_spec_double ("drift", "Drift",
          "Clock drift in ppm. Positive gives more samples out than in",
          -ECALL_LINE_MAX_DRIFT_PPM, ECALL_LINE_MAX_DRIFT_PPM, 0,
          GST_ECALL_PARAM_READY));
  gst_ecall_property_install (klass, FIELD (slip_samples),
      g_param_spec_int ("slip", "Slip",
          "Samples inserted at slip-time, or removed if negative (0 = no "
          "slips)",
          -ECALL_LINE_MAX_SLIP_SAMPLES, ECALL_LINE_MAX_SLIP_SAMPLES, 0,
          GST_ECALL_PARAM_READY));
  install_ms (klass, FIELD (slips.time_ms), "slip-time",
      "When the first slip comes, in ms", G_MAXUINT);
  install_ms (klass, FIELD (slips.interval_ms), "slip-interval",
      "Mean ms between further slips, which go either way by up to slip "
      "samples (0 = only one)",
      G_MAXUINT);
  install_ms (klass, FIELD (dropout_ms), "dropout",
      "How many ms of signal are lost at dropout-time (0 = no dropouts)",
      G_MAXUINT);
  install_ms (klass, FIELD (dropouts.time_ms), "dropout-time",
      "When the first dropout starts, in ms", G_MAXUINT);
  install_ms (klass, FIELD (dropouts.interval_ms), "dropout-interval",
      "Mean ms between further dropouts (0 = only one)", G_MAXUINT);
  install_ms (klass, FIELD (jitter.interval_ms), "jitter-interval",
      "Mean ms between a jitter buffer's changes of delay, give or take a "
      "fifth (0 = no jitter buffer)",
      G_MAXUINT);
  gst_ecall_property_install (klass, FIELD (jitter.step_ms),
      g_param_spec_uint ("jitter-step", "Jitter step",
          "The most ms that a change repeats or drops. The least is a quarter "
          "of it",
          ECALL_JITTER_MIN_STEP_MS, ECALL_JITTER_MAX_STEP_MS,
          ECALL_LINE_CLEAN.jitter.step_ms, GST_ECALL_PARAM_READY));
  gst_ecall_property_install (
      klass, FIELD (seed), gst_ecall_channel_seed_spec ());
}

static void
gst_ecall_line_class_init (GstEcallLineClass *klass)
{
  GstEcallChannelClass *channel_class = GST_ECALL_CHANNEL_CLASS (klass);

  G_OBJECT_CLASS (klass)->set_property = gst_ecall_property_set;
  G_OBJECT_CLASS (klass)->get_property = gst_ecall_property_get;
  channel_class->block_samples = 1;
  channel_class->open = gst_ecall_line_open;
  channel_class->close = gst_ecall_line_close;
  channel_class->process = gst_ecall_line_process;

  install_properties (G_OBJECT_CLASS (klass));
  gst_element_class_set_static_metadata (GST_ELEMENT_CLASS (klass),
      "eCall line model", "Filter/Effect/Audio",
      "Adds a telephone line's delay, gain, noise, drift, slips, dropouts and "
      "jitter buffer",
      GST_ECALL_AUTHOR);
}
