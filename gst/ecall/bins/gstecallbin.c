/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "bins/gstecallbin.h"

#include "bins/gstecalldownmix.h"
#include "bins/gstecallhostpipeline.h"
#include "bins/gstecalloutputpad.h"
#include "bins/gstecallproxy.h"
#include "bins/gstecallspeakerpath.h"
#include "bins/gstecallspeechmixer.h"
#include "bins/gstecallsplitter.h"
#include "bins/gstecallwatchdog.h"
#include "gstecalltypes.h"

#define GST_CAT_DEFAULT gst_ecall_debug
/* An application has this long to link pads that appear only as it starts: 2
 * s. */
#define LINK_CHECK_FRAME 100

enum {
  PROP_AUTO_BEGIN = 1,
  FIRST_PROXIED_PROP
};

typedef struct {
  /* The bin owns these, and they never change. */
  GstEcallBaseSrc *source;
  GstElement *sink, *gate, *splitter;
  GstPad *send_src, *recv_sink, *recv_src;
  /* A stock element that is not installed, or NULL. */
  const gchar *missing_element;
  /* The pipeline whose clock the bin has chosen, if any. */
  GWeakRef clocked_pipeline;
  /* Runs while the bin plays. Guarded by the state lock. */
  GstEcallWatchdog *watchdog;
} GstEcallBinPrivate;

G_DEFINE_ABSTRACT_TYPE_WITH_PRIVATE (GstEcallBin, gst_ecall_bin, GST_TYPE_BIN)

static GstEcallBinPrivate *
private_of (gpointer bin)
{
  return gst_ecall_bin_get_instance_private (GST_ECALL_BIN (bin));
}

static GObject *
get_source (GObject *bin)
{
  return G_OBJECT (private_of (bin)->source);
}

static GstEcallBaseSrc *
new_source (GType type)
{
  GstEcallBaseSrc *source = g_object_new (type, "name", "source", NULL);

  gst_ecall_base_src_configure_for_bin (source);
  return source;
}

static void
warn_unless_linked (GstEcallBin *bin, GstPad *pad, const gchar *consequence)
{
  if (!gst_pad_is_linked (pad))
    GST_ELEMENT_WARNING (bin, CORE, PAD,
        ("%s is not linked to the network, so %s.", GST_PAD_NAME (pad),
            consequence),
        (NULL));
}

static GstPadProbeReturn
check_links (GstPad *pad, GstPadProbeInfo *info, gpointer bin)
{
  GstEcallBinPrivate *priv = private_of (bin);

  if (GST_BUFFER_OFFSET (GST_PAD_PROBE_INFO_BUFFER (info)) ==
      LINK_CHECK_FRAME * ECALL_FRAME_SAMPLES) {
    warn_unless_linked (bin, priv->send_src, "nothing is sent");
    warn_unless_linked (bin, priv->recv_sink, "nothing is received");
  }
  return GST_PAD_PROBE_OK;
}

static void
on_source_notify (GObject *source, GParamSpec *spec, gpointer bin)
{
  if (g_str_equal (spec->name, "muted") || g_str_has_prefix (spec->name, "msd"))
    g_object_notify (bin, spec->name);
}

static void
on_output_linked (GstPad *pad, GstPad *peer, gpointer unused)
{
  gst_ecall_host_pipeline_disable_preroll (pad);
}

static GstElement *
add_child (GstEcallBin *bin, gpointer child)
{
  gst_bin_add (GST_BIN (bin), child);
  return child;
}

static GstElement *
add_stock_element (GstEcallBin *bin, const gchar *factory, const gchar *name)
{
  GstElement *element = gst_element_factory_make (factory, name);

  if (element == NULL) {
    private_of (bin)->missing_element = factory;
    return NULL;
  }
  /* Dither would add noise to the modem's signal, and to silence. */
  if (g_str_equal (factory, "audioconvert"))
    gst_util_set_object_arg (G_OBJECT (element), "dithering", "none");
  return add_child (bin, element);
}

static GstPadTemplate *
template_of (GstEcallBin *bin, const gchar *name)
{
  return gst_element_get_pad_template (GST_ELEMENT (bin), name);
}

/* Without a @child, the pad gets no target. The bin then fails to start. */
static GstPad *
add_pad (
    GstEcallBin *bin, GstPad *ghost, GstElement *child, const gchar *child_pad)
{
  g_autoptr (GstPad) target =
      child != NULL ? gst_element_get_static_pad (child, child_pad) : NULL;

  gst_ghost_pad_set_target (GST_GHOST_PAD (ghost), target);
  gst_element_add_pad (GST_ELEMENT (bin), ghost);
  return ghost;
}

static GstPad *
new_input_pad (GstEcallBin *bin, const gchar *name)
{
  return gst_ghost_pad_new_no_target_from_template (
      name, template_of (bin, name));
}

static void
build_send_path (GstEcallBin *bin)
{
  GstEcallBinPrivate *priv = private_of (bin);
  GstElement *resampler =
      add_stock_element (bin, "audioresample", "send-resampler");
  GstElement *mixer =
      add_child (bin, gst_ecall_speech_mixer_new (priv->source));
  GstElement *converter =
      add_stock_element (bin, "audioconvert", "send-converter");

  if (priv->missing_element == NULL) {
    gst_element_link (GST_ELEMENT (priv->source), resampler);
    gst_element_link_pads (resampler, "src", mixer, "sink");
    gst_element_link (mixer, converter);
  }
  add_pad (bin, new_input_pad (bin, "send_sink"), mixer, "speech");
  priv->send_src =
      add_pad (bin, gst_ecall_network_pad_new (template_of (bin, "send_src")),
          converter, "src");
  g_signal_connect (
      priv->send_src, "linked", G_CALLBACK (on_output_linked), NULL);
}

static void
build_receive_path (GstEcallBin *bin)
{
  GstEcallBinPrivate *priv = private_of (bin);
  GstElement *queue = add_stock_element (bin, "queue", "speaker-queue");
  GstElement *converter =
      add_stock_element (bin, "audioconvert", "speaker-converter");
  GstElement *resampler =
      add_stock_element (bin, "audioresample", "speaker-resampler");

  gst_element_link_pads (priv->splitter, "modem", priv->sink, "sink");
  gst_element_link_pads (priv->splitter, "speaker", priv->gate, "sink");
  if (priv->missing_element == NULL) {
    gst_element_link_many (priv->gate, queue, converter, resampler, NULL);
    gst_ecall_speaker_path_configure (priv->gate, queue, resampler);
  }
  priv->recv_sink =
      add_pad (bin, new_input_pad (bin, "recv_sink"), priv->splitter, "sink");
  priv->recv_src =
      add_pad (bin, gst_ecall_speaker_pad_new (template_of (bin, "recv_src")),
          resampler, "src");
  g_signal_connect (
      priv->recv_src, "linked", G_CALLBACK (on_output_linked), NULL);
}

static void
gst_ecall_bin_constructed (GObject *object)
{
  GstEcallBin *bin = GST_ECALL_BIN (object);
  GstEcallBinClass *klass = GST_ECALL_BIN_GET_CLASS (bin);
  GstEcallBinPrivate *priv = private_of (bin);

  G_OBJECT_CLASS (gst_ecall_bin_parent_class)->constructed (object);
  priv->source = new_source (klass->source_type);
  add_child (bin, priv->source);
  priv->sink =
      add_child (bin, g_object_new (klass->sink_type, "name", "sink", NULL));
  priv->gate = add_child (bin,
      g_object_new (gst_ecall_voice_gate_get_type (), "name", "speaker-gate",
          "side", GST_ECALL_BASE_SRC_GET_CLASS (priv->source)->side, NULL));
  priv->splitter = add_child (bin, gst_ecall_splitter_new ());
  build_send_path (bin);
  build_receive_path (bin);
  gst_pad_add_probe (GST_BASE_SRC_PAD (priv->source), GST_PAD_PROBE_TYPE_BUFFER,
      check_links, bin, NULL);
  g_signal_connect_object (
      priv->source, "notify", G_CALLBACK (on_source_notify), bin, 0);
}

static gboolean
check_can_start (GstEcallBin *bin)
{
  const GstEcallBinPrivate *priv = private_of (bin);

  if (priv->missing_element != NULL)
    GST_ELEMENT_ERROR (bin, CORE, MISSING_PLUGIN,
        ("The element %s is missing. Install GStreamer's core and base "
         "plugins.",
            priv->missing_element),
        (NULL));
  else if (!gst_base_src_is_live (GST_BASE_SRC (priv->source)))
    GST_ELEMENT_ERROR (bin, RESOURCE, SETTINGS,
        ("The bin is always live, so is-live must stay true. For a call that "
         "runs faster than real time, use the separate sources and sinks."),
        (NULL));
  else
    return TRUE;
  return FALSE;
}

static void
on_stall (GstElement *bin, gpointer unused)
{
  if (gst_ecall_base_src_report_blocked (private_of (bin)->source))
    GST_ELEMENT_WARNING (bin, STREAM, FAILED,
        ("The element after send_src has taken no audio for %d s. The modem "
         "and its timers stand still until it does.",
            GST_ECALL_WATCHDOG_SECONDS),
        (NULL));
}

static GstStateChangeReturn
gst_ecall_bin_change_state (GstElement *element, GstStateChange transition)
{
  GstEcallBinPrivate *priv = private_of (element);

  if (transition == GST_STATE_CHANGE_READY_TO_PAUSED &&
      !check_can_start (GST_ECALL_BIN (element)))
    return GST_STATE_CHANGE_FAILURE;
  g_clear_pointer (&priv->watchdog, gst_ecall_watchdog_stop);
  if (GST_STATE_TRANSITION_NEXT (transition) == GST_STATE_PLAYING)
    priv->watchdog = gst_ecall_watchdog_start (
        element, GST_BASE_SRC_PAD (priv->source), on_stall);
  if (transition == GST_STATE_CHANGE_NULL_TO_READY) {
    gst_ecall_host_pipeline_disable_preroll (priv->send_src);
    gst_ecall_host_pipeline_disable_preroll (priv->recv_src);
  }
  /* A pipeline chooses its clock each time that it leaves PAUSED. */
  if (GST_STATE_TRANSITION_NEXT (transition) == GST_STATE_PAUSED)
    gst_ecall_host_pipeline_fix_clock (element, &priv->clocked_pipeline);
  else if (transition == GST_STATE_CHANGE_PAUSED_TO_READY)
    gst_ecall_host_pipeline_release_clock (&priv->clocked_pipeline);
  return GST_ELEMENT_CLASS (gst_ecall_bin_parent_class)
      ->change_state (element, transition);
}

/* A converter warns of the last buffer in the old format when its peer is
 * replaced by one with another rate. A failure that lasts is reported as an
 * error. */
static gboolean
is_renegotiation_warning (GstMessage *message)
{
  g_autoptr (GError) warning = NULL;

  if (GST_MESSAGE_TYPE (message) == GST_MESSAGE_WARNING &&
      GST_IS_BASE_TRANSFORM (GST_MESSAGE_SRC (message)))
    gst_message_parse_warning (message, &warning, NULL);
  return g_error_matches (warning, GST_STREAM_ERROR, GST_STREAM_ERROR_FORMAT);
}

/* An application knows only the bin, so what it is told comes from the bin. */
static void
gst_ecall_bin_handle_message (GstBin *bin, GstMessage *message)
{
  const GstMessageType type = GST_MESSAGE_TYPE (message);

  if (is_renegotiation_warning (message)) {
    gst_message_unref (message);
    return;
  }
  if (type == GST_MESSAGE_ELEMENT || type == GST_MESSAGE_WARNING ||
      type == GST_MESSAGE_ERROR) {
    message = gst_message_make_writable (message);
    gst_object_replace (&GST_MESSAGE_SRC (message), GST_OBJECT (bin));
  }
  GST_BIN_CLASS (gst_ecall_bin_parent_class)->handle_message (bin, message);
}

static void
gst_ecall_bin_set_property (
    GObject *object, guint id, const GValue *value, GParamSpec *spec)
{
  GstEcallBinPrivate *priv = private_of (object);

  if (id == PROP_AUTO_BEGIN) {
    gst_ecall_base_src_set_auto_begin (
        priv->source, g_value_get_boolean (value));
    return;
  }
  g_object_set_property (G_OBJECT (priv->source), spec->name, value);
  if (g_str_equal (spec->name, "call")) {
    g_object_set_property (G_OBJECT (priv->sink), spec->name, value);
    g_object_set_property (G_OBJECT (priv->gate), spec->name, value);
  }
}

static void
gst_ecall_bin_get_property (
    GObject *object, guint id, GValue *value, GParamSpec *spec)
{
  if (id == PROP_AUTO_BEGIN)
    g_value_set_boolean (
        value, gst_ecall_base_src_get_auto_begin (private_of (object)->source));
  else
    g_object_get_property (get_source (object), spec->name, value);
}

static void
gst_ecall_bin_finalize (GObject *object)
{
  g_clear_pointer (&private_of (object)->watchdog, gst_ecall_watchdog_stop);
  g_weak_ref_clear (&private_of (object)->clocked_pipeline);
  G_OBJECT_CLASS (gst_ecall_bin_parent_class)->finalize (object);
}

static void
gst_ecall_bin_init (GstEcallBin *bin)
{
  g_weak_ref_init (&private_of (bin)->clocked_pipeline, NULL);
}

static void
gst_ecall_bin_class_init (GstEcallBinClass *klass)
{
  static const gchar *const pad_names[] = { "send_sink", "send_src",
    "recv_sink", "recv_src" };
  GObjectClass *object_class = G_OBJECT_CLASS (klass);
  g_autoptr (GstCaps) caps = gst_caps_from_string (GST_ECALL_BIN_CAPS);

  object_class->constructed = gst_ecall_bin_constructed;
  object_class->finalize = gst_ecall_bin_finalize;
  object_class->set_property = gst_ecall_bin_set_property;
  object_class->get_property = gst_ecall_bin_get_property;
  GST_ELEMENT_CLASS (klass)->change_state = gst_ecall_bin_change_state;
  GST_BIN_CLASS (klass)->handle_message = gst_ecall_bin_handle_message;

  g_object_class_install_property (object_class, PROP_AUTO_BEGIN,
      g_param_spec_boolean ("auto-begin", "Auto begin",
          "Begin the first call when the first audio comes from the network. "
          "Otherwise wait for begin-call",
          TRUE, GST_ECALL_PARAM_PLAYING));

  for (gsize i = 0; i < G_N_ELEMENTS (pad_names); i++)
    gst_element_class_add_pad_template (GST_ELEMENT_CLASS (klass),
        gst_pad_template_new (pad_names[i],
            g_str_has_suffix (pad_names[i], "sink") ? GST_PAD_SINK
                                                    : GST_PAD_SRC,
            GST_PAD_ALWAYS, caps));
  gst_type_mark_as_plugin_api (GST_TYPE_ECALL_BIN, 0);
}

void
gst_ecall_bin_class_set_modem (
    GstEcallBinClass *klass, GType source_type, GType sink_type)
{
  GObjectClass *object_class = G_OBJECT_CLASS (klass);
  g_autoptr (GObject) source = gst_object_ref_sink (new_source (source_type));

  klass->source_type = source_type;
  klass->sink_type = sink_type;
  /* GObject calls the accessors of the class that has installed a property. */
  object_class->set_property = gst_ecall_bin_set_property;
  object_class->get_property = gst_ecall_bin_get_property;
  gst_ecall_proxy_install_properties (object_class, source, FIRST_PROXIED_PROP);
  gst_ecall_proxy_install_actions (object_class, source, get_source);
}
