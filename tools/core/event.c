/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "core/event.h"

static const struct {
  const gchar *message, *label;
} types[] = {
  [EVENT_PUSH] = { "ecall-push", "push" },
  [EVENT_START] = { "ecall-start", "START" },
  [EVENT_NACK] = { "ecall-nack", "NACK" },
  [EVENT_ACK] = { "ecall-ack", "ACK" },
  [EVENT_HLACK] = { "ecall-hlack", "higher-layer ACK" },
  [EVENT_UPLINK_SYNC] = { "ecall-sync", "sync" },
  [EVENT_DOWNLINK_SYNC] = { "ecall-sync", "sync" },
  [EVENT_SYNC_LOST] = { "ecall-sync-lost", "sync lost" },
  [EVENT_REPEAT] = { "ecall-repeat", "same MSD" },
  [EVENT_MSD] = { "ecall-msd", "MSD" },
  [EVENT_SIP_ACK] = { "ecall-ack", "ack" },
  [EVENT_SIP_REQUEST] = { "ecall-request", "request" },
  [EVENT_VOICE] = { "ecall-voice", "voice" },
  [EVENT_DONE] = { "ecall-done", "done" },
  [EVENT_OTHER] = { "ecall-other", "other" },
  [EVENT_FRAGMENT] = { "ecall-fragment", NULL },
};

/* An event has a flag if a field of its message has that value. */
static const struct {
  EventFlags flag;
  const gchar *field, *value;
} flag_fields[] = {
  { FLAG_SENT, "direction", "sent" },
  { FLAG_RECEIVED, "direction", "received" },
  { FLAG_BY_SIP, "via", "sip" },
  { FLAG_IN_INVITE, "method", "INVITE" },
  { FLAG_IN_INFO, "method", "INFO" },
  { FLAG_UNRELIABLE, "reliable", "false" },
  { FLAG_ROBUST, "modulation", "robust" },
  { FLAG_MUTED, "muted", "true" },
  { FLAG_TRACKING_FAILED, "reason", "tracking" },
  { FLAG_AUDIO_ENDED, "reason", "ended" },
  { FLAG_TABLES_SUSPECT, "tables-suspect", "true" },
  { FLAG_TIMED_OUT, "result", "timeout" },
  { FLAG_CONFIRMS, "received", "true" },
  { FLAG_DENIES, "received", "false" },
  { FLAG_REFUSES, "success", "false" },
  { FLAG_ASKS_FOR_DATA, "action", "send-data" },
  { FLAG_NAMES_MSD, "datatype", "eCall.MSD" },
};

static gboolean
has_value (const GstStructure *message, const gchar *field, const gchar *value)
{
  gboolean truth;

  return g_strcmp0 (value,
             gst_structure_get_boolean (message, field, &truth)
                 ? (truth ? "true" : "false")
                 : gst_structure_get_string (message, field)) == 0;
}

static gdouble
read_seconds (const GstStructure *message, const gchar *field)
{
  guint64 time = 0;

  gst_structure_get_uint64 (message, field, &time);
  return (gdouble) time / GST_SECOND;
}

static EventType
read_type (const Event *event)
{
  EventType type = 0;

  while (!gst_structure_has_name (event->message, types[type].message)) {
    if (++type == G_N_ELEMENTS (types))
      return EVENT_OTHER;
  }
  if (type == EVENT_ACK && event_has (event, FLAG_BY_SIP))
    return EVENT_SIP_ACK;
  return type == EVENT_UPLINK_SYNC && event->link == DOWNLINK
      ? EVENT_DOWNLINK_SYNC
      : type;
}

static void
read_message (Event *event)
{
  const GstStructure *message = event->message;

  event->flags = FLAGS_NONE;
  for (gsize i = 0; i < G_N_ELEMENTS (flag_fields); i++) {
    if (has_value (message, flag_fields[i].field, flag_fields[i].value))
      event->flags |= flag_fields[i].flag;
  }
  event->at_psap = has_value (message, "side", "psap");
  event->link =
      event->at_psap == event_has (event, FLAG_RECEIVED) ? UPLINK : DOWNLINK;
  event->type = read_type (event);
  event->seconds = read_seconds (message, "stream-time");
  event->missing_seconds = read_seconds (message, "missing-time");
  event->transfer_seconds = read_seconds (message, "transfer-time");
  gst_structure_get_uint (message, "channel", &event->channel);
  gst_structure_get_uint (message, "value", &event->hlack_value);
  gst_structure_get_uint (message, "status", &event->sip_status);
  event->msd_hex = gst_structure_get_string (message, "msd");
  event->msd_error = gst_structure_get_string (message, "msd-error");
  event->content_id = gst_structure_get_string (message, "content-id");
  event->sip_ref = gst_structure_get_string (message, "ref");
  event->sip_action = gst_structure_get_string (message, "action");
  event->sip_error = gst_structure_get_string (message, "sip-error");
  if (event->type <= EVENT_MSD && !event_has (event, FLAG_BY_SIP))
    event->flags |= FLAG_IN_BAND;
  if (event->hlack_value == HLACK_CLEAR_DOWN)
    event->flags |= FLAG_CLEAR_DOWN;
}

Event *
event_new (GstStructure *message)
{
  Event *event = g_rc_box_new0 (Event);
  EcallBytes bytes;
  EcallMsd msd;

  event->message = message;
  read_message (event);
  if (event->type == EVENT_FRAGMENT)
    gst_clear_structure (&event->message);
  if (event->msd_hex != NULL &&
      ecall_hex_parse (&bytes, event->msd_hex, strlen (event->msd_hex), NULL) ==
          ECALL_OK &&
      ecall_msd_decode (&msd, bytes.bytes, bytes.n_bytes, NULL, NULL) ==
          ECALL_OK)
    event->msd = g_memdup2 (&msd, sizeof msd);
  if (event_is (event, EVENT_MSD, FLAG_IN_BAND))
    event_set (event, "via", G_TYPE_STRING, "in-band", NULL);
  return event;
}

Event *
event_new_plain (EventType type, gdouble seconds)
{
  Event event = { type, .seconds = seconds };

  return g_rc_box_dup (sizeof event, &event);
}

Event *
event_ref (const Event *event)
{
  return g_rc_box_acquire ((Event *) event);
}

static void
event_clear (gpointer event)
{
  gst_clear_structure (&((Event *) event)->message);
  g_free (((Event *) event)->msd);
}

void
event_unref (gpointer event)
{
  g_rc_box_release_full (event, event_clear);
}

void
event_set (Event *event, const gchar *field, ...)
{
  va_list arguments;

  va_start (arguments, field);
  gst_structure_set_valist (event->message, field, arguments);
  va_end (arguments);
  read_message (event);
}

gchar *
event_label (const Event *event, gboolean brief)
{
  const gchar *label = types[event->type].label;

  return event->type == EVENT_HLACK
      ? g_strdup_printf ("%s %u", brief ? "HL-ACK" : label, event->hlack_value)
      : g_strdup (label);
}

guint
event_origin (const Event *event)
{
  return 4 * event->channel + 2 * (guint) event->at_psap +
      (guint) !event_has (event, FLAG_RECEIVED);
}

static gint
compare_events (gconstpointer first, gconstpointer second)
{
  const Event *a = *(const Event *const *) first,
              *b = *(const Event *const *) second;

  if (a->seconds != b->seconds)
    return a->seconds > b->seconds ? 1 : -1;
  /* What was sent comes before its reception. */
  if (event_has (a, FLAG_RECEIVED) != event_has (b, FLAG_RECEIVED))
    return event_has (a, FLAG_RECEIVED) ? 1 : -1;
  return (gint) event_origin (a) - (gint) event_origin (b);
}

void
events_sort (GPtrArray *events)
{
  g_ptr_array_sort (events, compare_events);
}

const Event *
events_find (const GPtrArray *events, EventType type, EventFlags flags)
{
  for (guint i = 0; i < events->len; i++) {
    if (event_is (events->pdata[i], type, flags))
      return events->pdata[i];
  }
  return NULL;
}

guint
events_count_until (const GPtrArray *events, gdouble seconds)
{
  guint low = 0, high = events->len;

  while (low < high) {
    const guint middle = low + (high - low) / 2;

    if (((const Event *) events->pdata[middle])->seconds <= seconds)
      low = middle + 1;
    else
      high = middle;
  }
  return low;
}
