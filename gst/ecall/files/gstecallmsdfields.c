/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "files/gstecallmsdfields.h"

#include "files/gstecallcrashfields.h"

static void
take_string (GstStructure *structure, const gchar *field, gchar *text)
{
  gst_structure_set (structure, field, G_TYPE_STRING, text, NULL);
  g_free (text);
}

static gchar *
to_hex (const guint8 *bytes, gsize n_bytes)
{
  gchar *hex = g_malloc (2 * n_bytes + 1);

  ecall_hex_format (bytes, n_bytes, hex);
  return hex;
}

static void
add_propulsion (GstStructure *structure, const gchar *field,
    const EcallMsd *msd, EcallFlag flag)
{
  const gchar *names[ECALL_PROPULSION_COUNT + 1] = { NULL };
  guint n_names = 0;

  for (EcallPropulsion kind = 0; kind < ECALL_PROPULSION_COUNT; kind++) {
    if (msd->propulsion[kind] == flag)
      names[n_names++] = ecall_msd_propulsion_name (kind);
  }
  if (n_names > 0)
    take_string (structure, field, g_strjoinv (",", (gchar **) names));
}

/* A coordinate that is out of range goes in a field of its own, so that no
 * application shows it on a map. */
static void
add_coordinate (
    GstStructure *structure, const gchar *field, gint32 units, gint max_degrees)
{
  g_autofree gchar *raw_field = g_strconcat (field, "-raw", NULL);

  if (ABS ((gint64) units) <= (gint64) max_degrees * ECALL_MSD_UNITS_PER_DEGREE)
    gst_structure_set (structure, field, G_TYPE_DOUBLE,
        (gdouble) units / ECALL_MSD_UNITS_PER_DEGREE, NULL);
  else if (units != ECALL_MSD_POSITION_UNKNOWN)
    gst_structure_set (structure, raw_field, G_TYPE_INT, units, NULL);
}

static void
add_step (GstStructure *structure, const gchar *north_field,
    const gchar *east_field, const EcallMsdStep *step)
{
  if (step->present)
    gst_structure_set (structure, north_field, G_TYPE_DOUBLE,
        (gdouble) step->north / ECALL_MSD_STEPS_PER_DEGREE, east_field,
        G_TYPE_DOUBLE, (gdouble) step->east / ECALL_MSD_STEPS_PER_DEGREE, NULL);
}

static void
add_time_and_place (GstStructure *structure, const EcallMsd *msd)
{
  if (msd->timestamp != ECALL_MSD_TIMESTAMP_UNKNOWN) {
    g_autoptr (GDateTime) time = g_date_time_new_from_unix_utc (msd->timestamp);

    take_string (structure, "timestamp", g_date_time_format_iso8601 (time));
  }
  add_coordinate (structure, "latitude", msd->latitude, GST_ECALL_MAX_LATITUDE);
  add_coordinate (
      structure, "longitude", msd->longitude, GST_ECALL_MAX_LONGITUDE);
  if (msd->direction < 180)
    gst_structure_set (
        structure, "heading", G_TYPE_UINT, 2u * msd->direction, NULL);
  else if (msd->direction != ECALL_MSD_DIRECTION_UNKNOWN)
    gst_structure_set (
        structure, "heading-raw", G_TYPE_UINT, (guint) msd->direction, NULL);
  add_step (structure, "n1-latitude-delta", "n1-longitude-delta", &msd->n1);
  add_step (structure, "n2-latitude-delta", "n2-longitude-delta", &msd->n2);
}

static void
add_additional (GstStructure *structure, const EcallMsd *msd)
{
  gchar oid[ECALL_MSD_OID_TEXT_BYTES];

  if (ecall_msd_oid_format (&msd->additional_oid, oid, NULL) == ECALL_OK)
    gst_structure_set (structure, "additional-oid", G_TYPE_STRING, oid, NULL);
  else
    take_string (structure, "additional-oid-raw",
        to_hex (msd->additional_oid.bytes, msd->additional_oid.n_bytes));
  take_string (structure, "additional-data",
      to_hex (msd->additional_data.bytes, msd->additional_data.n_bytes));
  gst_ecall_crash_add_fields (structure, msd);
}

static void
add_extension (GstStructure *structure, const gchar *field,
    const EcallMsdExtension *extension)
{
  g_auto (GStrv) slots = g_new0 (gchar *, extension->n_slots + 1u);
  const guint8 *contents = extension->contents.bytes;

  for (guint slot = 0; slot < extension->n_slots; slot++) {
    slots[slot] = (extension->present >> slot) & 1
        ? to_hex (contents, extension->slot_bytes[slot])
        : g_strdup (GST_ECALL_ABSENT_SLOT);
    contents += extension->slot_bytes[slot];
  }
  if (extension->n_slots > 0)
    take_string (structure, field, g_strjoinv (",", slots));
}

void
gst_ecall_msd_add_fields (GstStructure *structure, const EcallMsd *msd)
{
  gst_structure_set (structure, "version", G_TYPE_UINT, (guint) msd->version,
      "message-id", G_TYPE_UINT, (guint) msd->message_id, "automatic",
      G_TYPE_BOOLEAN, (gboolean) msd->automatic, "test-call", G_TYPE_BOOLEAN,
      (gboolean) msd->test_call, "position-trusted", G_TYPE_BOOLEAN,
      (gboolean) msd->position_trusted, NULL);
  take_string (structure, "vehicle-type",
      msd->vehicle_type_extended
          ? g_strdup_printf (
                GST_ECALL_EXTENDED_TYPE_PREFIX "%u", (guint) msd->vehicle_type)
          : g_strdup (
                ecall_msd_vehicle_type_name (msd->version, msd->vehicle_type)));
  gst_structure_set (structure, "vin", G_TYPE_STRING, msd->vin, NULL);
  add_propulsion (structure, "propulsion", msd, ECALL_FLAG_TRUE);
  add_propulsion (structure, "propulsion-false", msd, ECALL_FLAG_FALSE);
  add_time_and_place (structure, msd);
  if (msd->has_occupants && msd->occupants == ECALL_MSD_OCCUPANTS_UNKNOWN)
    gst_structure_set (
        structure, "occupants-unknown", G_TYPE_BOOLEAN, TRUE, NULL);
  else if (msd->has_occupants)
    gst_structure_set (
        structure, "occupants", G_TYPE_UINT, (guint) msd->occupants, NULL);
  if (msd->has_additional)
    add_additional (structure, msd);
  add_extension (structure, "propulsion-extension", &msd->propulsion_extension);
  add_extension (structure, "structure-extension", &msd->structure_extension);
  add_extension (structure, "message-extension", &msd->message_extension);
}

void
gst_ecall_msd_add_decoded (
    GstStructure *structure, const guint8 *bytes, gsize n_bytes)
{
  EcallError error;
  EcallMsd msd;

  if (ecall_msd_decode (&msd, bytes, n_bytes, NULL, &error) == ECALL_OK)
    gst_ecall_msd_add_fields (structure, &msd);
  else
    gst_structure_set (
        structure, "msd-error", G_TYPE_STRING, error.message, NULL);
}

void
gst_ecall_msd_add_padded (GstStructure *structure, const EcallBytes *msd)
{
  guint8 padded[ECALL_MSD_BYTES] = { 0 };

  memcpy (padded, msd->bytes, msd->n_bytes);
  gst_ecall_msd_add_decoded (structure, padded, sizeof padded);
}
