/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "gstecallmessage.h"

#include "files/gstecallmsdfields.h"

#define REPEAT_NAME GST_ECALL_MESSAGE_PREFIX "repeat"

static void
set_string (GstStructure *structure, const gchar *field, const gchar *value)
{
  gst_structure_set (structure, field, G_TYPE_STRING, value, NULL);
}

static void
add_msd (GstStructure *structure, const EcallEvent *event,
    const GstEcallOrigin *origin)
{
  gchar hex[2 * ECALL_MSD_BYTES + 1];

  ecall_hex_format (event->msd, ECALL_MSD_BYTES, hex);
  set_string (structure, "msd", hex);
  set_string (structure, "tables", origin->tables_name);
  if (!origin->sent)
    gst_structure_set (structure, "redundancy-versions", G_TYPE_UINT,
        (guint) event->redundancy_versions, "transfer-time", G_TYPE_UINT64,
        (guint64) (event->transfer_samples * GST_ECALL_SAMPLE_TIME), NULL);
  gst_ecall_msd_add_decoded (structure, event->msd, ECALL_MSD_BYTES);
}

static void
add_loss (GstStructure *structure, const EcallEvent *event)
{
  set_string (structure, "reason", ecall_loss_name (event->reason));
  if (event->modulation != ECALL_MODULATION_AUTO)
    gst_structure_set (structure, "redundancy-versions", G_TYPE_UINT,
        (guint) event->redundancy_versions, "tables-suspect", G_TYPE_BOOLEAN,
        (gboolean) event->tables_suspect, NULL);
}

/* A repeat has none of the fields by which applications recognise a new MSD. */
static void
add_repeat (GstStructure *structure, const EcallEvent *event)
{
  gchar hex[2 * ECALL_MSD_BYTES + 1];

  ecall_hex_format (event->msd, ECALL_MSD_BYTES, hex);
  gst_structure_set_name (structure, REPEAT_NAME);
  gst_structure_set (structure, "repeated-msd", G_TYPE_STRING, hex,
      "redundancy-versions", G_TYPE_UINT, (guint) event->redundancy_versions,
      "duration", G_TYPE_UINT64,
      (guint64) (event->transfer_samples * GST_ECALL_SAMPLE_TIME), NULL);
}

static gboolean
read_repeat (const GstStructure *structure, EcallEvent *event)
{
  const gchar *hex = gst_structure_get_string (structure, "repeated-msd");
  const gboolean robust =
      g_strcmp0 (
          gst_structure_get_string (structure, "modulation"), "robust") == 0;
  guint n_versions = 1;
  guint64 duration = 0;
  EcallBytes msd;

  if (hex == NULL ||
      ecall_hex_parse (&msd, hex, strlen (hex), NULL) != ECALL_OK)
    return FALSE;
  gst_structure_get_uint (structure, "redundancy-versions", &n_versions);
  gst_structure_get_uint64 (structure, "duration", &duration);
  *event = (EcallEvent){ .type = ECALL_EVENT_SYNC,
    .modulation = robust ? ECALL_MODULATION_ROBUST : ECALL_MODULATION_FAST,
    .redundancy_versions = (guint8) CLAMP (n_versions, 1, G_MAXUINT8),
    .transfer_samples = duration / GST_ECALL_SAMPLE_TIME };
  memcpy (event->msd, msd.bytes, msd.n_bytes);
  return TRUE;
}

GstStructure *
gst_ecall_message_from_event (const EcallEvent *event,
    const GstEcallOrigin *origin, GstClockTime stream_time)
{
  g_autofree gchar *name = g_strconcat (
      GST_ECALL_MESSAGE_PREFIX, ecall_event_name (event->type), NULL);
  GstStructure *structure = gst_structure_new (name, "call", G_TYPE_STRING,
      origin->call, "side", G_TYPE_STRING, origin->side, NULL);

  if (event->type <= ECALL_EVENT_MSD)
    set_string (structure, "direction", origin->sent ? "sent" : "received");
  gst_structure_set (
      structure, "stream-time", G_TYPE_UINT64, stream_time, NULL);
  if (event->type == ECALL_EVENT_HLACK)
    gst_structure_set (
        structure, "value", G_TYPE_UINT, (guint) event->value, NULL);
  if (event->type <= ECALL_EVENT_HLACK && !origin->sent)
    gst_structure_set (
        structure, "reliable", G_TYPE_BOOLEAN, !event->unreliable, NULL);
  if (event->type == ECALL_EVENT_SYNC || event->type == ECALL_EVENT_SYNC_LOST)
    gst_structure_set (structure, "inverted", G_TYPE_BOOLEAN,
        (gboolean) event->inverted, NULL);
  if (event->modulation != ECALL_MODULATION_AUTO)
    set_string (
        structure, "modulation", ecall_modulation_name (event->modulation));
  if (event->type == ECALL_EVENT_SYNC_LOST)
    add_loss (structure, event);
  if (event->type == ECALL_EVENT_MSD)
    add_msd (structure, event, origin);
  if (ecall_event_is_repeat (event))
    add_repeat (structure, event);
  if (event->type == ECALL_EVENT_VOICE)
    gst_structure_set (
        structure, "muted", G_TYPE_BOOLEAN, (gboolean) event->muted, NULL);
  if (event->type == ECALL_EVENT_DONE)
    gst_structure_set (structure, "result", G_TYPE_STRING,
        ecall_result_name (event->result), "muted-time", G_TYPE_UINT64,
        (guint64) (event->transfer_samples * GST_ECALL_SAMPLE_TIME), NULL);
  if (event->timer != ECALL_TIMER_NONE)
    set_string (structure, "timer", ecall_timer_name (event->timer));
  return structure;
}

GstStructure *
gst_ecall_message_new_fragment (const gchar *call, GstClockTime stream_time)
{
  return gst_structure_new (GST_ECALL_MESSAGE_PREFIX "fragment", "call",
      G_TYPE_STRING, call, "side", G_TYPE_STRING, "psap", "direction",
      G_TYPE_STRING, "received", "stream-time", G_TYPE_UINT64, stream_time,
      NULL);
}

gboolean
gst_ecall_message_to_event (const GstStructure *structure, EcallEvent *event)
{
  const gchar *name =
      structure != NULL ? gst_structure_get_name (structure) : "";
  gboolean reliable = TRUE;
  guint value = 0;
  gint untyped_value;

  if (!g_str_has_prefix (name, GST_ECALL_MESSAGE_PREFIX))
    return FALSE;
  if (g_str_equal (name, REPEAT_NAME))
    return read_repeat (structure, event);
  gst_structure_get_boolean (structure, "reliable", &reliable);
  /* A structure parsed from text, or made in Python, has an int. */
  if (!gst_structure_get_uint (structure, "value", &value) &&
      gst_structure_get_int (structure, "value", &untyped_value))
    value = (guint) untyped_value;

  for (EcallEventType type = ECALL_EVENT_PUSH; type <= ECALL_EVENT_DONE;
       type++) {
    if (g_str_equal (name + strlen (GST_ECALL_MESSAGE_PREFIX),
            ecall_event_name (type))) {
      *event = (EcallEvent){
        .type = type, .unreliable = !reliable, .value = (guint8) value
      };
      return value <= ECALL_HLACK_MAX;
    }
  }
  return FALSE;
}
