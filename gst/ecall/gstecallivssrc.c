/* SPDX-License-Identifier: LGPL-2.1-or-later */
/**
 * SECTION:element-ecallivssrc
 *
 * The vehicle's transmitter. It pushes, and sends the MSD when the answering
 * point asks for it. docs/elements.md lists its messages and signals.
 *
 * |[
 * gst-launch-1.0 ecallivssrc msd=0102 mode=blind ! wavenc ! filesink
 * location=msd.wav
 * ]|
 */
#include "gstecallbasesrc.h"
#include "gstecallfield.h"
#include "files/gstecallmsdfile.h"
#include "standard.h"

#define GST_CAT_DEFAULT gst_ecall_debug
#define FIELD(member) offsetof (GstEcallIvsSrc, member)

G_DECLARE_FINAL_TYPE (
    GstEcallIvsSrc, gst_ecall_ivs_src, GST, ECALL_IVS_SRC, GstEcallBaseSrc)

struct _GstEcallIvsSrc {
  GstEcallBaseSrc parent;

  /* Guarded by the object lock. At most one of @hex and @location is set. */
  gchar *hex, *location;
  EcallIvsConfig config;
  guint32 n_pushes;
  bool count_messages;
  gboolean running;
  /* Read, and not yet given to the modem; empty otherwise. */
  EcallBytes next_msd;

  EcallIvs *ivs;
};

G_DEFINE_TYPE (GstEcallIvsSrc, gst_ecall_ivs_src, GST_TYPE_ECALL_BASE_SRC)
GST_ELEMENT_REGISTER_DEFINE (
    ecallivssrc, "ecallivssrc", GST_RANK_NONE, gst_ecall_ivs_src_get_type ())

static GType
mode_type (void)
{
  static const GEnumValue values[] = {
    { ECALL_IVS_MODE_PUSH, "Ask the answering point for START", "push" },
    { ECALL_IVS_MODE_PULL, "Wait for START", "pull" },
    { ECALL_IVS_MODE_BLIND, "Send at once, without feedback", "blind" },
    { 0, NULL, NULL },
  };
  static gsize type;

  return gst_ecall_enum_type (&type, "GstEcallIvsMode", values);
}

static GType
modulation_type (void)
{
  static const GEnumValue values[] = {
    { ECALL_MODULATION_AUTO, "Fast, and robust on a restart after 10 NACKs",
        "auto" },
    { ECALL_MODULATION_FAST, "1500 bit/s", "fast" },
    { ECALL_MODULATION_ROBUST, "750 bit/s", "robust" },
    { 0, NULL, NULL },
  };
  static gsize type;

  return gst_ecall_enum_type (&type, "GstEcallModulation", values);
}

static void
warn_unless_countable (GstEcallIvsSrc *self, const EcallBytes *bytes)
{
  guint8 padded[ECALL_MSD_BYTES] = { 0 };
  EcallError fault;
  EcallMsd msd;

  memcpy (padded, bytes->bytes, bytes->n_bytes);
  if (ecall_msd_decode (&msd, padded, sizeof padded, NULL, &fault) != ECALL_OK)
    GST_ELEMENT_WARNING (self, RESOURCE, SETTINGS,
        ("count-messages leaves this MSD as it is, since it does not parse: "
         "%s.",
            fault.message),
        (NULL));
}

/* Runs in the application's thread, so that streaming never waits for a file.
 */
static gboolean
read_msd (GstEcallIvsSrc *self)
{
  g_autoptr (GError) error = NULL;
  EcallError hex_error;
  EcallBytes msd;

  GST_OBJECT_LOCK (self);
  g_autofree gchar *hex = g_strdup (self->hex);
  g_autofree gchar *location = g_strdup (self->location);
  const gboolean counts = self->count_messages;
  GST_OBJECT_UNLOCK (self);

  if (hex == NULL && location == NULL) {
    GST_ELEMENT_ERROR (self, RESOURCE, SETTINGS,
        ("There is no MSD to send. Set msd to 1 to 140 bytes in hex, or "
         "location to a file."),
        (NULL));
  } else if (hex != NULL &&
      ecall_hex_parse (&msd, hex, strlen (hex), &hex_error) != ECALL_OK) {
    GST_ELEMENT_ERROR (self, RESOURCE, SETTINGS,
        ("Bad msd property: %s. Give 1 to 140 bytes in hex.",
            hex_error.message),
        (NULL));
  } else if (hex == NULL && !gst_ecall_msd_load (location, &msd, &error)) {
    GST_ELEMENT_ERROR (self, RESOURCE, READ,
        ("Cannot use the MSD at location %s.", error->message), (NULL));
  } else {
    GST_OBJECT_LOCK (self);
    self->next_msd = msd;
    GST_OBJECT_UNLOCK (self);
    if (counts)
      warn_unless_countable (self, &msd);
    return TRUE;
  }
  return FALSE;
}

static void
update_msd (GstEcallIvsSrc *self)
{
  GST_OBJECT_LOCK (self);
  if (self->next_msd.n_bytes > 0)
    ecall_ivs_set_msd (self->ivs, self->next_msd.bytes, self->next_msd.n_bytes);
  self->next_msd.n_bytes = 0;
  GST_OBJECT_UNLOCK (self);
}

static void
gst_ecall_ivs_src_close (GstEcallBaseSrc *src)
{
  GstEcallIvsSrc *self = GST_ECALL_IVS_SRC (src);

  GST_OBJECT_LOCK (self);
  self->running = FALSE;
  GST_OBJECT_UNLOCK (self);
  g_clear_pointer (&self->ivs, g_free);
}

static gboolean
gst_ecall_ivs_src_open (GstEcallBaseSrc *src, const GstEcallTables *tables,
    gboolean *needs_feedback)
{
  GstEcallIvsSrc *self = GST_ECALL_IVS_SRC (src);

  GST_OBJECT_LOCK (self);
  EcallIvsConfig config = self->config;
  const guint n_pushes = self->n_pushes;
  const bool count_messages = self->count_messages;
  self->running = TRUE;
  GST_OBJECT_UNLOCK (self);

  if (!read_msd (self)) {
    gst_ecall_ivs_src_close (src);
    return FALSE;
  }
  if (gst_base_src_is_live (GST_BASE_SRC (self)))
    gst_ecall_tables_warn_of_fallback (tables, GST_ELEMENT (self));
  self->ivs = ecall_ivs_init (
      g_malloc (ecall_ivs_size ()), &config, gst_ecall_base_src_report, self);
  ecall_ivs_set_profile (self->ivs, tables->profile);
  ecall_ivs_set_pushes (self->ivs, n_pushes);
  ecall_ivs_set_count_messages (self->ivs, count_messages);
  *needs_feedback = config.mode != ECALL_IVS_MODE_BLIND;
  return TRUE;
}

static const gchar *
gst_ecall_ivs_src_obey (GstEcallBaseSrc *src, const GstEcallOrder *order)
{
  GstEcallIvsSrc *self = GST_ECALL_IVS_SRC (src);

  update_msd (self);
  if (order->type == GST_ECALL_ORDER_EVENT)
    ecall_ivs_handle (self->ivs, &order->event);
  else if (order->type == GST_ECALL_ORDER_RESET)
    ecall_ivs_reset (self->ivs);
  else if (!ecall_ivs_push (self->ivs))
    return "a transfer is under way. Wait for ecall-done, or reset first";
  return NULL;
}

static gboolean
gst_ecall_ivs_src_may_resume (GstEcallBaseSrc *src)
{
  return ecall_ivs_may_resume (GST_ECALL_IVS_SRC (src)->ivs);
}

static gboolean
gst_ecall_ivs_src_end_input (GstEcallBaseSrc *src)
{
  ecall_ivs_end_of_input (GST_ECALL_IVS_SRC (src)->ivs);
  return ecall_ivs_is_done (GST_ECALL_IVS_SRC (src)->ivs);
}

static void
gst_ecall_ivs_src_generate (
    GstEcallBaseSrc *src, gint16 *samples, gsize n_samples)
{
  update_msd (GST_ECALL_IVS_SRC (src));
  ecall_ivs_generate (GST_ECALL_IVS_SRC (src)->ivs, samples, n_samples);
}

static const gchar *
gst_ecall_ivs_src_state_name (GstEcallBaseSrc *src)
{
  return ecall_ivs_state_name (GST_ECALL_IVS_SRC (src)->ivs);
}

static void
gst_ecall_ivs_src_push (GstEcallBaseSrc *src)
{
  gst_ecall_base_src_give_order (src, GST_ECALL_ORDER_PUSH, 0);
}

static void
gst_ecall_ivs_src_set_property (
    GObject *object, guint id, const GValue *value, GParamSpec *spec)
{
  GstEcallIvsSrc *self = GST_ECALL_IVS_SRC (object);

  gst_ecall_set_field (object, id, value, spec);
  if ((id != FIELD (hex) && id != FIELD (location)) ||
      g_value_get_string (value) == NULL)
    return;

  GST_OBJECT_LOCK (self);
  const gboolean running = self->running;
  g_clear_pointer (id == FIELD (hex) ? &self->location : &self->hex, g_free);
  GST_OBJECT_UNLOCK (self);

  if (running)
    read_msd (self);
}

static void
gst_ecall_ivs_src_finalize (GObject *object)
{
  GstEcallIvsSrc *self = GST_ECALL_IVS_SRC (object);

  g_free (self->hex);
  g_free (self->location);
  G_OBJECT_CLASS (gst_ecall_ivs_src_parent_class)->finalize (object);
}

static void
gst_ecall_ivs_src_init (GstEcallIvsSrc *self)
{
  self->config = ecall_ivs_default_config ();
  self->n_pushes = ECALL_MESSAGE_REPEATS;
}

static void
install_properties (GObjectClass *klass)
{
  const EcallIvsConfig defaults = ecall_ivs_default_config ();

  gst_ecall_install_field (klass, FIELD (hex),
      g_param_spec_string ("msd", "MSD",
          "The Minimum Set of Data: 1 to 140 bytes in hex, which may have "
          "spaces, colons, commas or 0x. "
          "A new value goes out from the next sync frame on. Replaces location",
          NULL, GST_ECALL_PARAM_PLAYING));
  gst_ecall_install_field (klass, FIELD (location),
      g_param_spec_string ("location", "Location",
          "A file with the MSD as binary, hex text or JSON. Replaces msd", NULL,
          GST_ECALL_PARAM_PLAYING));
  gst_ecall_install_field (klass, FIELD (config.mode),
      g_param_spec_enum ("mode", "Mode", "How the first transfer begins",
          mode_type (), (gint) defaults.mode, GST_ECALL_PARAM_READY));
  gst_ecall_install_field (klass, FIELD (config.modulation),
      g_param_spec_enum ("modulation", "Modulation",
          "The modulator mode for the MSD", modulation_type (),
          (gint) defaults.modulation, GST_ECALL_PARAM_READY));
  gst_ecall_install_field (klass, FIELD (config.redundancy_versions),
      g_param_spec_uint ("redundancy-versions", "Redundancy versions",
          "How many redundancy versions blind mode sends", 1,
          ECALL_REDUNDANCY_VERSIONS, defaults.redundancy_versions,
          GST_ECALL_PARAM_READY));
  gst_ecall_install_field (klass, FIELD (n_pushes),
      gst_ecall_repeats_spec ("pushes",
          "How many push messages to send (0 = until START, or until T5 from "
          "the first)"));
  gst_ecall_install_field (klass, FIELD (count_messages),
      g_param_spec_boolean ("count-messages", "Count messages",
          "Raise the MSD's message-id for each new transfer, and not for a "
          "restart",
          FALSE, GST_ECALL_PARAM_READY));
  gst_ecall_install_field (klass, FIELD (config.t5_ms),
      gst_ecall_timer_spec ("t5",
          "Timer T5: how many ms to wait for START after the last push (0 = no "
          "limit)",
          defaults.t5_ms));
  gst_ecall_install_field (klass, FIELD (config.t6_ms),
      gst_ecall_timer_spec ("t6",
          "Timer T6: how many ms to wait for the higher-layer ACK after the "
          "link-layer ACK (0 = no limit)",
          defaults.t6_ms));
  gst_ecall_install_field (klass, FIELD (config.t7_ms),
      gst_ecall_timer_spec ("t7",
          "Timer T7: for how many ms to send the MSD, restarts included (0 = "
          "no limit)",
          defaults.t7_ms));
}

static void
gst_ecall_ivs_src_class_init (GstEcallIvsSrcClass *klass)
{
  GObjectClass *object_class = G_OBJECT_CLASS (klass);
  GstEcallBaseSrcClass *src_class = GST_ECALL_BASE_SRC_CLASS (klass);

  object_class->finalize = gst_ecall_ivs_src_finalize;
  object_class->set_property = gst_ecall_ivs_src_set_property;
  object_class->get_property = gst_ecall_get_field;
  src_class->side = GST_ECALL_SIDE_IVS;
  src_class->open = gst_ecall_ivs_src_open;
  src_class->close = gst_ecall_ivs_src_close;
  src_class->obey = gst_ecall_ivs_src_obey;
  src_class->end_input = gst_ecall_ivs_src_end_input;
  src_class->may_resume = gst_ecall_ivs_src_may_resume;
  src_class->generate = gst_ecall_ivs_src_generate;
  src_class->state_name = gst_ecall_ivs_src_state_name;
  install_properties (object_class);

  /**
   * GstEcallIvsSrc::push:
   *
   * Begins a transfer: a push, or in blind mode the MSD.
   */
  g_signal_new_class_handler ("push", G_TYPE_FROM_CLASS (klass),
      G_SIGNAL_RUN_LAST | G_SIGNAL_ACTION, G_CALLBACK (gst_ecall_ivs_src_push),
      NULL, NULL, NULL, G_TYPE_NONE, 0);

  gst_element_class_set_static_metadata (GST_ELEMENT_CLASS (klass),
      "eCall IVS transmitter", "Source/Audio",
      "Sends a vehicle's Minimum Set of Data as in-band modem audio",
      GST_ECALL_AUTHOR);
}
