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
#include "gstecalltypes.h"
#include "gstecallmsdproperty.h"
#include "gstecallproperty.h"
#include "standard.h"

#define GST_CAT_DEFAULT gst_ecall_debug
#define FIELD(member) offsetof (GstEcallIvsSrc, member)

/* The other properties have their offsets as ids, which are larger. */
enum {
  PROP_MSD = 1,
  PROP_LOCATION,
  PROP_MSD_FIELDS
};

struct _GstEcallIvsSrc {
  GstEcallBaseSrc parent;

  GstEcallMsdProperty msd;
  /* Guarded by the object lock. */
  EcallIvsConfig config;
  guint32 n_pushes;
  bool count_messages;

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
warn_unless_countable (GstEcallIvsSrc *self)
{
  GST_OBJECT_LOCK (self);
  const gboolean counts = self->count_messages;
  GST_OBJECT_UNLOCK (self);

  g_autoptr (GstStructure) fields =
      counts ? gst_ecall_msd_property_dup_fields (&self->msd) : NULL;

  if (fields != NULL && gst_structure_has_field (fields, "msd-error"))
    GST_ELEMENT_WARNING (self, RESOURCE, SETTINGS,
        ("count-messages leaves this MSD as it is, since it does not parse: "
         "%s.",
            gst_structure_get_string (fields, "msd-error")),
        (NULL));
}

static gboolean
gst_ecall_ivs_src_start (GstEcallBaseSrc *src, const GstEcallTables *tables)
{
  GstEcallIvsSrc *self = GST_ECALL_IVS_SRC (src);

  if (!gst_ecall_msd_property_load (&self->msd))
    return FALSE;
  warn_unless_countable (self);
  if (gst_base_src_is_live (GST_BASE_SRC (self)))
    gst_ecall_warn_of_fallback_tables (GST_ELEMENT (self), tables);
  return TRUE;
}

static void
gst_ecall_ivs_src_stop (GstEcallBaseSrc *src)
{
  gst_ecall_msd_property_unload (&GST_ECALL_IVS_SRC (src)->msd);
  g_clear_pointer (&GST_ECALL_IVS_SRC (src)->ivs, g_free);
}

static gboolean
gst_ecall_ivs_src_new_modem (
    GstEcallBaseSrc *src, const GstEcallTables *tables, GstEcallModemInfo *info)
{
  GstEcallIvsSrc *self = GST_ECALL_IVS_SRC (src);
  GST_ECALL_LOCK_UNTIL_RETURN (GST_OBJECT_GET_LOCK (self));
  const EcallIvsConfig *config = &self->config;

  g_free (self->ivs);
  self->ivs = ecall_ivs_init (g_malloc (ecall_ivs_size ()), config,
      gst_ecall_base_src_on_modem_event, self);
  ecall_ivs_set_profile (self->ivs, tables->profile);
  ecall_ivs_set_pushes (self->ivs, self->n_pushes);
  ecall_ivs_set_count_messages (self->ivs, self->count_messages);
  info->needs_feedback = config->mode != ECALL_IVS_MODE_BLIND;
  info->longest_timer_ms = MAX (config->t5_ms, config->t6_ms);
  return TRUE;
}

/* The modem copies the MSD again for each sync frame. */
static void
give_msd_to_modem (GstEcallIvsSrc *self)
{
  const EcallBytes msd = gst_ecall_msd_property_get_bytes (&self->msd);

  ecall_ivs_set_msd (self->ivs, msd.bytes, msd.n_bytes);
}

static const gchar *
gst_ecall_ivs_src_run_command (
    GstEcallBaseSrc *src, const GstEcallCommand *command)
{
  GstEcallIvsSrc *self = GST_ECALL_IVS_SRC (src);

  give_msd_to_modem (self);
  if (command->type == GST_ECALL_COMMAND_EVENT)
    ecall_ivs_handle (self->ivs, &command->event);
  else if (command->type == GST_ECALL_COMMAND_RESET)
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

static void
gst_ecall_ivs_src_end_input (GstEcallBaseSrc *src)
{
  ecall_ivs_end_of_input (GST_ECALL_IVS_SRC (src)->ivs);
}

static gboolean
gst_ecall_ivs_src_is_done (GstEcallBaseSrc *src)
{
  return ecall_ivs_is_done (GST_ECALL_IVS_SRC (src)->ivs);
}

static void
gst_ecall_ivs_src_generate (
    GstEcallBaseSrc *src, gint16 *samples, gsize n_samples)
{
  give_msd_to_modem (GST_ECALL_IVS_SRC (src));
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
  gst_ecall_base_src_queue_command (src, GST_ECALL_COMMAND_PUSH, 0);
}

static gboolean
gst_ecall_ivs_src_update_msd (GstEcallIvsSrc *self, const GstStructure *changes)
{
  if (!gst_ecall_msd_property_update (&self->msd, changes))
    return FALSE;
  g_object_notify (G_OBJECT (self), "msd");
  g_object_notify (G_OBJECT (self), "msd-fields");
  return TRUE;
}

static GstEcallMsdForm
form_of_property (guint id)
{
  return id == PROP_MSD ? GST_ECALL_MSD_HEX : GST_ECALL_MSD_LOCATION;
}

static void
gst_ecall_ivs_src_set_property (
    GObject *object, guint id, const GValue *value, GParamSpec *spec)
{
  GstEcallIvsSrc *self = GST_ECALL_IVS_SRC (object);
  gboolean has_new_msd = FALSE;

  if (id == PROP_MSD || id == PROP_LOCATION)
    has_new_msd = gst_ecall_msd_property_set_text (
        &self->msd, form_of_property (id), g_value_get_string (value));
  else if (id == PROP_MSD_FIELDS)
    has_new_msd = gst_ecall_msd_property_set_fields (
        &self->msd, gst_value_get_structure (value));
  else
    gst_ecall_property_set (object, id, value, spec);
  if (has_new_msd)
    warn_unless_countable (self);
}

static void
gst_ecall_ivs_src_get_property (
    GObject *object, guint id, GValue *value, GParamSpec *spec)
{
  GstEcallMsdProperty *msd = &GST_ECALL_IVS_SRC (object)->msd;

  if (id == PROP_MSD || id == PROP_LOCATION)
    g_value_take_string (
        value, gst_ecall_msd_property_dup_text (msd, form_of_property (id)));
  else if (id == PROP_MSD_FIELDS)
    g_value_take_boxed (value, gst_ecall_msd_property_dup_fields (msd));
  else
    gst_ecall_property_get (object, id, value, spec);
}

static void
gst_ecall_ivs_src_finalize (GObject *object)
{
  gst_ecall_msd_property_clear (&GST_ECALL_IVS_SRC (object)->msd);
  G_OBJECT_CLASS (gst_ecall_ivs_src_parent_class)->finalize (object);
}

static void
gst_ecall_ivs_src_init (GstEcallIvsSrc *self)
{
  gst_ecall_msd_property_init (&self->msd, GST_ELEMENT (self));
  self->config = ecall_ivs_default_config ();
  self->n_pushes = ECALL_MESSAGE_REPEATS;
}

static void
install_msd_properties (GObjectClass *klass)
{
  g_object_class_install_property (klass, PROP_MSD,
      g_param_spec_string ("msd", "MSD",
          "The Minimum Set of Data: 1 to 140 bytes in hex, which may have "
          "spaces, colons, commas or 0x. A new value goes out from the next "
          "sync frame on. Replaces location and msd-fields",
          NULL, GST_ECALL_PARAM_PLAYING));
  g_object_class_install_property (klass, PROP_LOCATION,
      g_param_spec_string ("location", "Location",
          "A file with the MSD as binary, hex text or JSON. Replaces msd and "
          "msd-fields",
          NULL, GST_ECALL_PARAM_PLAYING));
  g_object_class_install_property (klass, PROP_MSD_FIELDS,
      g_param_spec_boxed ("msd-fields", "MSD fields",
          "The MSD by the field names of the ecall-msd message, such as "
          "\"msd,latitude=48.1,longitude=11.6\". Replaces msd and location",
          GST_TYPE_STRUCTURE, GST_ECALL_PARAM_PLAYING));
}

static void
install_modem_properties (GObjectClass *klass)
{
  const EcallIvsConfig defaults = ecall_ivs_default_config ();

  gst_ecall_property_install (klass, FIELD (config.mode),
      g_param_spec_enum ("mode", "Mode", "How a call's first transfer begins",
          mode_type (), (gint) defaults.mode, GST_ECALL_PARAM_NEXT_CALL));
  gst_ecall_property_install (klass, FIELD (config.modulation),
      g_param_spec_enum ("modulation", "Modulation",
          "The modulator mode for the MSD", modulation_type (),
          (gint) defaults.modulation, GST_ECALL_PARAM_NEXT_CALL));
  gst_ecall_property_install (klass, FIELD (config.redundancy_versions),
      g_param_spec_uint ("redundancy-versions", "Redundancy versions",
          "How many redundancy versions blind mode sends", 1,
          ECALL_REDUNDANCY_VERSIONS, defaults.redundancy_versions,
          GST_ECALL_PARAM_NEXT_CALL));
  gst_ecall_property_install (klass, FIELD (n_pushes),
      gst_ecall_repeats_spec ("pushes",
          "How many push messages to send (0 = until START, or until T5 from "
          "the first)"));
  gst_ecall_property_install (klass, FIELD (count_messages),
      g_param_spec_boolean ("count-messages", "Count messages",
          "Raise the MSD's message-id for each new transfer, and not for a "
          "restart",
          FALSE, GST_ECALL_PARAM_NEXT_CALL));
  gst_ecall_property_install (klass, FIELD (config.t5_ms),
      gst_ecall_timer_spec ("t5",
          "Timer T5: how many ms to wait for START after the last push (0 = no "
          "limit)",
          defaults.t5_ms));
  gst_ecall_property_install (klass, FIELD (config.t6_ms),
      gst_ecall_timer_spec ("t6",
          "Timer T6: how many ms to wait for the higher-layer ACK after the "
          "link-layer ACK (0 = no limit)",
          defaults.t6_ms));
  gst_ecall_property_install (klass, FIELD (config.t7_ms),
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
  object_class->get_property = gst_ecall_ivs_src_get_property;
  src_class->side = GST_ECALL_SIDE_IVS;
  src_class->start = gst_ecall_ivs_src_start;
  src_class->stop = gst_ecall_ivs_src_stop;
  src_class->new_modem = gst_ecall_ivs_src_new_modem;
  src_class->run_command = gst_ecall_ivs_src_run_command;
  src_class->is_done = gst_ecall_ivs_src_is_done;
  src_class->end_input = gst_ecall_ivs_src_end_input;
  src_class->may_resume = gst_ecall_ivs_src_may_resume;
  src_class->generate = gst_ecall_ivs_src_generate;
  src_class->state_name = gst_ecall_ivs_src_state_name;
  install_msd_properties (object_class);
  install_modem_properties (object_class);

  /**
   * GstEcallIvsSrc::push:
   *
   * Begins a transfer: a push, or in blind mode the MSD.
   */
  gst_ecall_install_action (klass, "push", gst_ecall_ivs_src_push);

  /**
   * GstEcallIvsSrc::update-msd:
   * @changes: some of the fields of the msd-fields property
   *
   * Changes only the given fields of the MSD.
   *
   * Returns: %FALSE if one of them is bad. Nothing has then changed.
   */
  g_signal_new_class_handler ("update-msd", G_TYPE_FROM_CLASS (klass),
      G_SIGNAL_RUN_LAST | G_SIGNAL_ACTION,
      G_CALLBACK (gst_ecall_ivs_src_update_msd), NULL, NULL, NULL,
      G_TYPE_BOOLEAN, 1, GST_TYPE_STRUCTURE | G_SIGNAL_TYPE_STATIC_SCOPE);

  gst_element_class_set_static_metadata (GST_ELEMENT_CLASS (klass),
      "eCall IVS transmitter", "Source/Audio",
      "Sends a vehicle's Minimum Set of Data as in-band modem audio",
      GST_ECALL_AUTHOR);
}
