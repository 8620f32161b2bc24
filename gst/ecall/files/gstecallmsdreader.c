/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "files/gstecallmsdreader.h"

#include <math.h>

#include "files/gstecallcrashreader.h"
#include "files/gstecallfile.h"
#include "files/gstecallmsdfields.h"

/* A recent position is -512 to 511 steps from the next. These limits allow for
 * rounding to the nearest step. */
#define MIN_DELTA_DEGREES (-0.01423)
#define MAX_DELTA_DEGREES 0.0142
#define PROPULSION_KINDS \
  "gasoline, diesel, cng, lpg, electric, hydrogen or other"

typedef GstEcallFieldReader Reader;

/* The tool's JSON names the message. On the bus, every message has a side. */
static gboolean
is_bus_message (Reader *reader)
{
  return gst_ecall_field_reader_value (reader, "message") != NULL ||
      gst_ecall_field_reader_value (reader, "side") != NULL;
}

static void
read_vehicle_type (Reader *reader, EcallMsd *msd)
{
  const gchar *type = gst_ecall_field_reader_string (reader, "vehicle-type"),
              *name;
  guint64 index;

  if (type == NULL)
    return;
  for (; (name = ecall_msd_vehicle_type_name (
              msd->version, msd->vehicle_type)) != NULL;
       msd->vehicle_type++) {
    if (g_ascii_strcasecmp (name, type) == 0)
      return;
  }
  msd->vehicle_type_extended =
      g_str_has_prefix (type, GST_ECALL_EXTENDED_TYPE_PREFIX) &&
      g_ascii_string_to_unsigned (
          type + strlen (GST_ECALL_EXTENDED_TYPE_PREFIX), 10, 0, 63, &index,
          NULL);
  if (msd->vehicle_type_extended)
    msd->vehicle_type = (guint8) index;
  else
    gst_ecall_field_reader_refuse (reader, "vehicle-type",
        "M1 to M3, N1 to N3 or L1e to L7e, or in version 3 also O, R, S, T, G, "
        "SA to SD or other");
}

static void
read_vin (Reader *reader, EcallMsd *msd)
{
  const gchar *given = gst_ecall_field_reader_string (reader, "vin");
  g_autofree gchar *vin = g_strstrip (
      g_ascii_strup (given != NULL ? given : "00000000000000000", -1));

  if (!g_regex_match_simple ("^[0-9A-HJ-NPR-Z]{17}$", vin, 0, 0))
    gst_ecall_field_reader_refuse (
        reader, "vin", "17 digits or letters other than I, O and Q");
  g_strlcpy (msd->vin, vin, sizeof msd->vin);
}

static gboolean
set_propulsion (EcallMsd *msd, const gchar *name, EcallFlag flag)
{
  for (EcallPropulsion kind = 0; kind < ECALL_PROPULSION_COUNT; kind++) {
    if (g_ascii_strcasecmp (name, ecall_msd_propulsion_name (kind)) == 0 ||
        (kind == ECALL_PROPULSION_GASOLINE &&
            g_ascii_strcasecmp (name, "petrol") == 0)) {
      /* If any field says that the vehicle has this kind, that wins, since a
       * person may have added it to a decoded MSD. */
      msd->propulsion[kind] = MAX (msd->propulsion[kind], flag);
      return TRUE;
    }
  }
  return FALSE;
}

static gboolean
set_propulsion_flags (EcallMsd *msd, const GstStructure *flags, EcallFlag flag)
{
  gboolean valid = flags != NULL, has_kind;

  for (gint i = 0; valid && i < gst_structure_n_fields (flags); i++) {
    const gchar *name = gst_structure_nth_field_name (flags, (guint) i);

    valid = gst_structure_get_boolean (flags, name, &has_kind) &&
        set_propulsion (msd, name, has_kind ? flag : ECALL_FLAG_FALSE);
  }
  return valid;
}

/* Takes "a,b", ["a", "b"] or {"a": true, "b": false}. */
static void
read_propulsion (
    Reader *reader, const gchar *key, EcallMsd *msd, EcallFlag flag)
{
  const GValue *value = gst_ecall_field_reader_value (reader, key);
  g_auto (GStrv) names = gst_ecall_field_reader_names (reader, key, ", +");
  gboolean valid = TRUE;

  if (value == NULL)
    return;
  if (GST_VALUE_HOLDS_STRUCTURE (value)) {
    valid = set_propulsion_flags (msd, gst_value_get_structure (value), flag);
  } else {
    for (gchar **name = names; *name != NULL; name++)
      valid &= **name == '\0' || set_propulsion (msd, *name, flag);
  }
  if (!valid)
    gst_ecall_field_reader_refuse (reader, key, "a list of " PROPULSION_KINDS);
}

/* Returns NULL if @value is no time. */
static GDateTime *
to_date_time (const GValue *value)
{
  if (G_VALUE_HOLDS (value, G_TYPE_DATE_TIME))
    return g_value_dup_boxed (value);
  if (GST_VALUE_HOLDS_DATE_TIME (value)) {
    GstDateTime *time = g_value_get_boxed (value);

    return time != NULL ? gst_date_time_to_g_date_time (time) : NULL;
  }

  g_autofree gchar *text = g_strstrip (g_value_dup_string (value));
  g_autoptr (GTimeZone) utc = g_time_zone_new_utc ();

  return g_str_equal (text, "now") ? g_date_time_new_now_utc ()
                                   : g_date_time_new_from_iso8601 (text, utc);
}

static guint32
read_timestamp (Reader *reader)
{
  const GValue *value = gst_ecall_field_reader_value (reader, "timestamp");

  if (value == NULL ||
      !(G_VALUE_HOLDS_STRING (value) || GST_VALUE_HOLDS_DATE_TIME (value) ||
          G_VALUE_HOLDS (value, G_TYPE_DATE_TIME)))
    return (guint32) gst_ecall_field_reader_integer (
        reader, "timestamp", 0, G_MAXUINT32, ECALL_MSD_TIMESTAMP_UNKNOWN);

  g_autoptr (GDateTime) time = to_date_time (value);
  const gint64 seconds = time != NULL ? g_date_time_to_unix (time) : -1;

  if (seconds < 0 || seconds > G_MAXUINT32)
    gst_ecall_field_reader_refuse (reader, "timestamp",
        "an ISO 8601 time from 1970 to 2106 such as \"2024-05-17T08:30:00Z\", "
        "or \"now\"");
  return (guint32) seconds;
}

static gint32
read_coordinate (
    Reader *reader, const gchar *key, const gchar *raw_key, gint max_degrees)
{
  const gint64 raw = gst_ecall_field_reader_integer (
      reader, raw_key, G_MININT32, G_MAXINT32, ECALL_MSD_POSITION_UNKNOWN);
  gdouble degrees;

  if (gst_ecall_field_reader_number (
          reader, key, -max_degrees, max_degrees, &degrees))
    return (gint32) lround (degrees * ECALL_MSD_UNITS_PER_DEGREE);
  return (gint32) raw;
}

static guint8
read_heading (Reader *reader)
{
  const gint64 raw = gst_ecall_field_reader_integer (
      reader, "heading-raw", 0, G_MAXUINT8, ECALL_MSD_DIRECTION_UNKNOWN);
  /* EN 15722 calls the heading "direction". A bus message uses that name for
   * "sent" or "received". */
  const GValue *direction = gst_ecall_field_reader_value (reader, "direction");
  const gboolean as_direction =
      gst_ecall_field_reader_value (reader, "heading") == NULL &&
      direction != NULL &&
      !(G_VALUE_HOLDS_STRING (direction) && is_bus_message (reader));
  gdouble degrees;

  if (gst_ecall_field_reader_number (
          reader, as_direction ? "direction" : "heading", 0, 360, &degrees))
    return (guint8) (lround (degrees / 2) % 180);
  return (guint8) raw;
}

static EcallMsdStep
read_step (Reader *reader, const gchar *north_key, const gchar *east_key)
{
  gdouble north = 0, east = 0;
  const gboolean has_north = gst_ecall_field_reader_number (
      reader, north_key, MIN_DELTA_DEGREES, MAX_DELTA_DEGREES, &north);
  const gboolean has_east = gst_ecall_field_reader_number (
      reader, east_key, MIN_DELTA_DEGREES, MAX_DELTA_DEGREES, &east);

  if (reader->error != NULL)
    return (EcallMsdStep){ .present = false };
  return (EcallMsdStep){ has_north || has_east,
    (gint16) lround (north * ECALL_MSD_STEPS_PER_DEGREE),
    (gint16) lround (east * ECALL_MSD_STEPS_PER_DEGREE) };
}

static gboolean
parse_hex_or_nothing (const gchar *hex, EcallBytes *bytes)
{
  const EcallStatus status = ecall_hex_parse (bytes, hex, strlen (hex), NULL);

  return status == ECALL_OK || status == ECALL_ERROR_MISSING;
}

static gboolean
read_hex (Reader *reader, const gchar *key, EcallBytes *bytes)
{
  const gchar *hex = gst_ecall_field_reader_string (reader, key);

  if (hex != NULL && !parse_hex_or_nothing (hex, bytes))
    gst_ecall_field_reader_refuse (reader, key, "up to 140 bytes in hex");
  return hex != NULL;
}

static void
read_additional (Reader *reader, EcallMsd *msd)
{
  const gchar *oid = gst_ecall_field_reader_string (reader, "additional-oid");
  const gboolean has_data =
      read_hex (reader, "additional-data", &msd->additional_data);

  msd->has_additional =
      read_hex (reader, "additional-oid-raw", &msd->additional_oid) ||
      oid != NULL;
  if (oid != NULL
          ? ecall_msd_oid_parse (&msd->additional_oid, oid, NULL) != ECALL_OK
          : has_data && !msd->has_additional)
    gst_ecall_field_reader_refuse (
        reader, "additional-oid", "numbers joined by dots, such as \"1.4.2\"");
  gst_ecall_crash_read_fields (reader, msd, has_data);
}

static void
read_extension (Reader *reader, const gchar *key, EcallMsdExtension *extension)
{
  const gchar *text = gst_ecall_field_reader_string (reader, key);
  /* g_strsplit() finds no slot in "", which is one empty slot. */
  g_auto (GStrv) slots = g_strsplit (text == NULL ? ""
          : text[0] == '\0'                       ? " "
                                                  : text,
      ",", -1);
  EcallBytes *contents = &extension->contents, slot;

  for (guint i = 0; slots[i] != NULL; i++) {
    if (i == G_N_ELEMENTS (extension->slot_bytes) ||
        !parse_hex_or_nothing (slots[i], &slot) ||
        contents->n_bytes + slot.n_bytes > sizeof contents->bytes) {
      gst_ecall_field_reader_refuse (
          reader, key, "up to 64 slots joined by commas, each in hex or \"-\"");
      return;
    }
    extension->n_slots++;
    extension->present |=
        (guint64) !g_str_equal (g_strstrip (slots[i]), GST_ECALL_ABSENT_SLOT)
        << i;
    extension->slot_bytes[i] = (guint8) slot.n_bytes;
    memcpy (contents->bytes + contents->n_bytes, slot.bytes, slot.n_bytes);
    contents->n_bytes += slot.n_bytes;
  }
}

static void
read_fields (Reader *reader, EcallMsd *msd)
{
  const gint64 occupants = gst_ecall_field_reader_integer (
      reader, "occupants", 0, ECALL_MSD_OCCUPANTS_UNKNOWN, -1);

  msd->version =
      (guint8) gst_ecall_field_reader_integer (reader, "version", 1, 3, 3);
  msd->message_id = (guint8) gst_ecall_field_reader_integer (
      reader, "message-id", 0, G_MAXUINT8, 1);
  msd->automatic = gst_ecall_field_reader_boolean (reader, "automatic", FALSE);
  msd->test_call = gst_ecall_field_reader_boolean (reader, "test-call", FALSE);
  read_vehicle_type (reader, msd);
  read_vin (reader, msd);
  read_propulsion (reader, "propulsion", msd, ECALL_FLAG_TRUE);
  read_propulsion (reader, "propulsion-false", msd, ECALL_FLAG_FALSE);
  msd->timestamp = read_timestamp (reader);
  msd->latitude = read_coordinate (
      reader, "latitude", "latitude-raw", GST_ECALL_MAX_LATITUDE);
  msd->longitude = read_coordinate (
      reader, "longitude", "longitude-raw", GST_ECALL_MAX_LONGITUDE);
  msd->position_trusted =
      gst_ecall_field_reader_boolean (reader, "position-trusted",
          msd->latitude != ECALL_MSD_POSITION_UNKNOWN &&
              msd->longitude != ECALL_MSD_POSITION_UNKNOWN);
  msd->direction = read_heading (reader);
  msd->n1 = read_step (reader, "n1-latitude-delta", "n1-longitude-delta");
  msd->n2 = read_step (reader, "n2-latitude-delta", "n2-longitude-delta");
  msd->has_occupants =
      gst_ecall_field_reader_boolean (reader, "occupants-unknown", FALSE) ||
      occupants >= 0;
  msd->occupants =
      occupants >= 0 ? (guint8) occupants : ECALL_MSD_OCCUPANTS_UNKNOWN;
  read_additional (reader, msd);
  read_extension (reader, "propulsion-extension", &msd->propulsion_extension);
  read_extension (reader, "structure-extension", &msd->structure_extension);
  read_extension (reader, "message-extension", &msd->message_extension);
}

gboolean
gst_ecall_msd_read (
    Reader *reader, gboolean is_lenient, EcallBytes *encoded, GError **error)
{
  static const gchar *const message_keys[] = { "call", "side", "stream-time",
    "modulation", "tables", "redundancy-versions", "transfer-time", "msd-error",
    "file", "channel", "via", "method", "content-id", "sip-error", "status" };
  const gchar *message = gst_ecall_field_reader_string (reader, "message");
  const guint n_keys = g_hash_table_size (reader->fields);
  /* The fields win over the bytes, since a person may have edited them. */
  const gboolean bytes_only = read_hex (reader, "msd", encoded) &&
      (n_keys == 1 ||
          (is_bus_message (reader) &&
              gst_ecall_field_reader_value (reader, "version") == NULL));
  EcallMsd msd = { 0 };
  EcallError fault;

  if (message != NULL && !g_str_equal (message, "ecall-msd"))
    gst_ecall_field_reader_refuse (reader, "message", "\"ecall-msd\"");
  read_fields (reader, &msd);
  for (gsize i = 0; (is_lenient || is_bus_message (reader)) &&
       i < G_N_ELEMENTS (message_keys);
       i++)
    gst_ecall_field_reader_value (reader, message_keys[i]);
  if (!gst_ecall_field_reader_close (reader, error))
    return FALSE;
  if (bytes_only)
    return encoded->n_bytes > 0 ||
        gst_ecall_refuse (
            error, "\"msd\" is empty, but must be 1 to 140 bytes in hex");
  return ecall_msd_encode (&msd, encoded, &fault) == ECALL_OK ||
      gst_ecall_refuse (error, "%s", fault.message);
}
