/* SPDX-License-Identifier: LGPL-2.1-or-later */
/**
 * SECTION:element-ecallfeedbacksrc
 *
 * The answering point's transmitter. It answers the vehicle with START, NACK
 * and ACK. docs/elements.md lists its messages and signals.
 *
 * |[
 * gst-launch-1.0 -m ecallfeedbacksrc script="start*5 ack*5" ! ecallivssink
 * ]|
 */
#include "gstecalltypes.h"
#include "gstecallproperty.h"
#include "standard.h"

#define GST_CAT_DEFAULT gst_ecall_debug
#define FIELD(member) offsetof (GstEcallFeedbackSrc, member)

struct _GstEcallFeedbackSrc {
  GstEcallBaseSrc parent;

  /* Guarded by the object lock. */
  EcallPsapConfig config;
  guint32 n_acks, n_hlacks;
  gchar *script_text;

  EcallScript *script;
  EcallPsap *psap;
};

G_DEFINE_TYPE (
    GstEcallFeedbackSrc, gst_ecall_feedback_src, GST_TYPE_ECALL_BASE_SRC)
GST_ELEMENT_REGISTER_DEFINE (ecallfeedbacksrc, "ecallfeedbacksrc",
    GST_RANK_NONE, gst_ecall_feedback_src_get_type ())

static GType
mode_type (void)
{
  static const GEnumValue values[] = {
    { ECALL_PSAP_MODE_PUSH, "Wait for the vehicle's push", "push" },
    { ECALL_PSAP_MODE_PULL, "Send START at once", "pull" },
    { 0, NULL, NULL },
  };
  static gsize type;

  return gst_ecall_enum_type (&type, "GstEcallPsapMode", values);
}

static void
gst_ecall_feedback_src_stop (GstEcallBaseSrc *src)
{
  GstEcallFeedbackSrc *self = GST_ECALL_FEEDBACK_SRC (src);

  g_clear_pointer (&self->psap, g_free);
  g_clear_pointer (&self->script, g_free);
}

static gboolean
gst_ecall_feedback_src_new_modem (
    GstEcallBaseSrc *src, const GstEcallTables *tables, GstEcallModemInfo *info)
{
  GstEcallFeedbackSrc *self = GST_ECALL_FEEDBACK_SRC (src);
  EcallError error;

  GST_OBJECT_LOCK (self);
  EcallPsapConfig config = self->config;
  const guint n_acks = self->n_acks, n_hlacks = self->n_hlacks;
  g_autofree gchar *text = g_strdup (self->script_text);
  GST_OBJECT_UNLOCK (self);

  g_autofree EcallScript *script = text != NULL ? g_new (EcallScript, 1) : NULL;

  if (text != NULL && ecall_script_parse (script, text, &error) != ECALL_OK) {
    GST_ELEMENT_ERROR (
        self, RESOURCE, SETTINGS, ("Bad script: %s.", error.message), (NULL));
    return FALSE;
  }
  if (n_acks == 0 && n_hlacks == 0) {
    GST_ELEMENT_ERROR (self, RESOURCE, SETTINGS,
        ("acks and hlacks are both 0, so no MSD would be acknowledged. Raise "
         "one of them."),
        (NULL));
    return FALSE;
  }
  gst_ecall_feedback_src_stop (src);
  config.script = self->script = g_steal_pointer (&script);
  self->psap = ecall_psap_init (g_malloc (ecall_psap_size ()), &config,
      gst_ecall_base_src_on_modem_event, self);
  ecall_psap_set_profile (self->psap, tables->profile);
  ecall_psap_set_acks (self->psap, n_acks, n_hlacks);
  info->needs_feedback = text == NULL;
  info->longest_timer_ms = config.t4_ms;
  return TRUE;
}

static const gchar *
gst_ecall_feedback_src_run_command (
    GstEcallBaseSrc *src, const GstEcallCommand *command)
{
  EcallPsap *psap = GST_ECALL_FEEDBACK_SRC (src)->psap;

  if (command->type == GST_ECALL_COMMAND_EVENT)
    ecall_psap_handle (psap, &command->event);
  else if (command->type == GST_ECALL_COMMAND_RESET)
    ecall_psap_reset (psap);
  else if (command->type == GST_ECALL_COMMAND_REQUEST_MSD &&
      !ecall_psap_request_msd (psap))
    return GST_ECALL_FEEDBACK_SRC (src)->script != NULL
        ? "a script is playing, or an MSD is being asked for"
        : "an MSD is already being asked for";
  else if (command->type == GST_ECALL_COMMAND_SEND_HLACK &&
      !ecall_psap_send_hlack (psap, command->event.value))
    return "it takes a value from 0 to 15, after ecall-msd or a timeout, with "
           "hlacks above 0";
  return NULL;
}

static void
gst_ecall_feedback_src_end_input (GstEcallBaseSrc *src)
{
  ecall_psap_end_of_input (GST_ECALL_FEEDBACK_SRC (src)->psap);
}

static gboolean
gst_ecall_feedback_src_is_done (GstEcallBaseSrc *src)
{
  return ecall_psap_is_done (GST_ECALL_FEEDBACK_SRC (src)->psap);
}

static void
gst_ecall_feedback_src_generate (
    GstEcallBaseSrc *src, gint16 *samples, gsize n_samples)
{
  ecall_psap_generate (GST_ECALL_FEEDBACK_SRC (src)->psap, samples, n_samples);
}

static const gchar *
gst_ecall_feedback_src_state_name (GstEcallBaseSrc *src)
{
  return ecall_psap_state_name (GST_ECALL_FEEDBACK_SRC (src)->psap);
}

static void
gst_ecall_feedback_src_request_msd (GstEcallBaseSrc *src)
{
  gst_ecall_base_src_queue_command (src, GST_ECALL_COMMAND_REQUEST_MSD, 0);
}

static void
gst_ecall_feedback_src_send_hlack (GstEcallBaseSrc *src, guint value)
{
  gst_ecall_base_src_queue_command (src, GST_ECALL_COMMAND_SEND_HLACK, value);
}

static void
gst_ecall_feedback_src_finalize (GObject *object)
{
  g_free (GST_ECALL_FEEDBACK_SRC (object)->script_text);
  G_OBJECT_CLASS (gst_ecall_feedback_src_parent_class)->finalize (object);
}

static void
gst_ecall_feedback_src_init (GstEcallFeedbackSrc *self)
{
  self->config = ecall_psap_default_config ();
  self->n_acks = self->n_hlacks = ECALL_MESSAGE_REPEATS;
}

static void
install_properties (GObjectClass *klass)
{
  const EcallPsapConfig defaults = ecall_psap_default_config ();

  gst_ecall_property_install (klass, FIELD (config.mode),
      g_param_spec_enum ("mode", "Mode", "How a call's first transfer begins",
          mode_type (), (gint) defaults.mode, GST_ECALL_PARAM_NEXT_CALL));
  gst_ecall_property_install (klass, FIELD (config.hlack),
      g_param_spec_int ("hlack", "Higher-layer ACK",
          "The value of the higher-layer ACK that follows the link-layer ACKs "
          "(-1 = wait for the send-hlack signal)",
          ECALL_HLACK_MANUAL, ECALL_HLACK_MAX, defaults.hlack,
          GST_ECALL_PARAM_NEXT_CALL));
  gst_ecall_property_install (klass, FIELD (n_acks),
      gst_ecall_repeats_spec ("acks",
          "How many link-layer ACKs answer an MSD (0 = only higher-layer "
          "ACKs)"));
  gst_ecall_property_install (klass, FIELD (n_hlacks),
      gst_ecall_repeats_spec ("hlacks",
          "How many higher-layer ACKs follow (0 = only link-layer ACKs)"));
  gst_ecall_property_install (klass, FIELD (script_text),
      g_param_spec_string ("script", "Script",
          "Feedback to send as written, whatever the vehicle does, such as "
          "\"start*5 nack*3 silence:200 ack*5 hlack:6*5\". Silence is in ms",
          NULL, GST_ECALL_PARAM_NEXT_CALL));
  gst_ecall_property_install (klass, FIELD (config.t4_ms),
      gst_ecall_timer_spec ("t4",
          "Timer T4: how many ms to wait for the first push (0 = no limit)",
          defaults.t4_ms));
  gst_ecall_property_install (klass, FIELD (config.t8_ms),
      gst_ecall_timer_spec ("t8",
          "Timer T8: how many ms to wait for the MSD from the first START (0 = "
          "no limit)",
          defaults.t8_ms));
}

static void
gst_ecall_feedback_src_class_init (GstEcallFeedbackSrcClass *klass)
{
  GObjectClass *object_class = G_OBJECT_CLASS (klass);
  GstEcallBaseSrcClass *src_class = GST_ECALL_BASE_SRC_CLASS (klass);

  object_class->finalize = gst_ecall_feedback_src_finalize;
  object_class->set_property = gst_ecall_property_set;
  object_class->get_property = gst_ecall_property_get;
  src_class->side = GST_ECALL_SIDE_PSAP;
  src_class->new_modem = gst_ecall_feedback_src_new_modem;
  src_class->stop = gst_ecall_feedback_src_stop;
  src_class->run_command = gst_ecall_feedback_src_run_command;
  src_class->end_input = gst_ecall_feedback_src_end_input;
  src_class->is_done = gst_ecall_feedback_src_is_done;
  src_class->generate = gst_ecall_feedback_src_generate;
  src_class->state_name = gst_ecall_feedback_src_state_name;
  install_properties (object_class);

  /**
   * GstEcallFeedbackSrc::request-msd:
   *
   * Sends START, after any acknowledgements that are still going out.
   */
  gst_ecall_install_action (
      klass, "request-msd", gst_ecall_feedback_src_request_msd);

  /**
   * GstEcallFeedbackSrc::send-hlack:
   * @value: 0 to 15
   *
   * Sends higher-layer ACKs, after any link-layer ACKs. It is allowed once an
   * MSD has come, or T4 or T8 has run out.
   */
  g_signal_new_class_handler ("send-hlack", G_TYPE_FROM_CLASS (klass),
      G_SIGNAL_RUN_LAST | G_SIGNAL_ACTION,
      G_CALLBACK (gst_ecall_feedback_src_send_hlack), NULL, NULL, NULL,
      G_TYPE_NONE, 1, G_TYPE_UINT);

  gst_element_class_set_static_metadata (GST_ELEMENT_CLASS (klass),
      "eCall PSAP transmitter", "Source/Audio",
      "Sends an answering point's START, NACK and ACK as in-band modem audio",
      GST_ECALL_AUTHOR);
}
