/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "checks/expectation.h"

#include <math.h>

#include "core/geography.h"
#include "files/gstecalljsonreader.h"
#include "files/gstecallmsdfields.h"
#include "files/gstecallmsdfile.h"

#define HEADING_STEP_DEGREES 2.0
#define FULL_CIRCLE_DEGREES 360.0
/* An MSD has no field for this flag if it is false. */
#define UNKNOWN_OCCUPANTS "occupants-unknown"

/* An MSD has no field for these if they are empty. */
static const gchar *const lists[] = { "propulsion", "propulsion-false",
  "era-diagnostics-false", "era-crash-false", NULL };

/* With these values, a key says that the MSD has no such field. */
static const struct {
  const gchar *key, *field;
  gint value;
} unknowns[] = {
  { "heading-raw", "heading", ECALL_MSD_DIRECTION_UNKNOWN },
  { "latitude-raw", "latitude", ECALL_MSD_POSITION_UNKNOWN },
  { "longitude-raw", "longitude", ECALL_MSD_POSITION_UNKNOWN },
  { "timestamp", "timestamp", ECALL_MSD_TIMESTAMP_UNKNOWN },
};

/* Returns the field that @truth says is unknown, or NULL. */
static const gchar *
find_unknown_field (const gchar *key, const GValue *truth)
{
  for (gsize i = 0; i < G_N_ELEMENTS (unknowns); i++) {
    if (g_str_equal (key, unknowns[i].key) && G_VALUE_HOLDS_INT (truth) &&
        g_value_get_int (truth) == unknowns[i].value)
      return unknowns[i].field;
  }
  return NULL;
}

/* Returns the step to which an MSD rounds a field, or 0 if it does not. */
static gdouble
step_of (const gchar *key)
{
  if (g_str_equal (key, "heading"))
    return HEADING_STEP_DEGREES;
  if (g_str_equal (key, "latitude") || g_str_equal (key, "longitude"))
    return 1.0 / ECALL_MSD_UNITS_PER_DEGREE;
  return g_str_has_suffix (key, "itude-delta")
      ? 1.0 / ECALL_MSD_STEPS_PER_DEGREE
      : 0;
}

/* Returns the key under which the JSON gives the field @key, or NULL. */
static const gchar *
find_given_key (GstEcallFieldReader *reader, const gchar *key)
{
  static const gchar *const other_keys[][2] = { { "heading", "direction" },
    { UNKNOWN_OCCUPANTS, "occupants" }, { "heading", "heading-raw" },
    { "latitude", "latitude-raw" }, { "longitude", "longitude-raw" } };

  if (gst_ecall_field_reader_value (reader, key) != NULL)
    return key;
  for (gsize i = 0; i < G_N_ELEMENTS (other_keys); i++) {
    const GValue *value = g_str_equal (key, other_keys[i][0])
        ? gst_ecall_field_reader_value (reader, other_keys[i][1])
        : NULL;

    /* In a line of --json, "direction" is a word. */
    if (value != NULL && !G_VALUE_HOLDS_STRING (value))
      return other_keys[i][1];
  }
  return NULL;
}

/* Adds the keys that the JSON gives, though its MSD has no field for them. */
static void
add_absent (
    GstStructure *given, const GstStructure *all, GstEcallFieldReader *reader)
{
  if (!gst_structure_has_field (all, UNKNOWN_OCCUPANTS) &&
      gst_ecall_field_reader_value (reader, UNKNOWN_OCCUPANTS) != NULL)
    gst_structure_set (given, UNKNOWN_OCCUPANTS, G_TYPE_BOOLEAN, FALSE, NULL);
  for (const gchar *const *key = lists; *key != NULL; key++) {
    if (!gst_structure_has_field (all, *key) &&
        gst_ecall_field_reader_value (reader, *key) != NULL)
      gst_structure_set (given, *key, G_TYPE_STRING, "", NULL);
  }
  for (gsize i = 0; i < G_N_ELEMENTS (unknowns); i++) {
    if (!gst_structure_has_field (all, unknowns[i].key) &&
        !gst_structure_has_field (all, unknowns[i].field) &&
        gst_ecall_field_reader_value (reader, unknowns[i].key) != NULL)
      gst_structure_set (
          given, unknowns[i].key, G_TYPE_INT, unknowns[i].value, NULL);
  }
}

/* Copies from @all the fields that the JSON gives. A number stays as it was
 * written, since a device may round it the other way. */
static void
copy_given (
    GstStructure *given, const GstStructure *all, GstEcallFieldReader *reader)
{
  for (gint i = 0; i < gst_structure_n_fields (all); i++) {
    const gchar *key = gst_structure_nth_field_name (all, (guint) i),
                *given_key = find_given_key (reader, key);
    gdouble number;

    if (given_key == NULL)
      continue;
    if (step_of (key) > 0 && !g_str_has_suffix (given_key, "-raw") &&
        gst_ecall_field_reader_number (
            reader, given_key, -G_MAXDOUBLE, G_MAXDOUBLE, &number))
      gst_structure_set (given, key, G_TYPE_DOUBLE, number, NULL);
    else
      gst_structure_set_value (given, key, gst_structure_get_value (all, key));
  }
  add_absent (given, all, reader);
}

/* An MSD that is given as bytes, in any form, gives every value that it has. */
static void
choose_fields (Expectation *expected, const guint8 *contents, gsize n_bytes)
{
  g_autofree gchar *json = gst_ecall_json_from_text (contents, n_bytes);
  g_autoptr (GstStructure) all = gst_structure_new_empty ("expected");
  GstEcallFieldReader reader;

  gst_ecall_msd_add_fields (all, &expected->msd);
  gst_ecall_field_reader_open_json (&reader, json);
  copy_given (expected->fields, all, &reader);
  if (reader.error != NULL ||
      (gst_structure_n_fields (expected->fields) == 0 &&
          gst_ecall_field_reader_value (&reader, "msd") != NULL)) {
    if (!gst_structure_has_field (all, "propulsion"))
      gst_structure_set (all, "propulsion", G_TYPE_STRING, "", NULL);
    gst_structure_free (expected->fields);
    expected->fields = g_steal_pointer (&all);
  }
  gst_ecall_field_reader_close (&reader, NULL);
}

static Expectation
expect_nothing (void)
{
  return (Expectation){ { .latitude = ECALL_MSD_POSITION_UNKNOWN },
    .fields = gst_structure_new_empty ("expected") };
}

gboolean
expectation_parse (Expectation *expected, const guint8 *contents, gsize n_bytes,
    GError **error)
{
  EcallBytes msd;
  EcallError fault;

  *expected = expect_nothing ();
  if (!gst_ecall_msd_parse (contents, n_bytes, &msd, error))
    return FALSE;
  if (ecall_msd_decode (&expected->msd, msd.bytes, msd.n_bytes, NULL, &fault) !=
      ECALL_OK)
    return gst_ecall_refuse (error, "not a valid MSD: %s", fault.message);
  choose_fields (expected, contents, n_bytes);
  expected->is_given = TRUE;
  return TRUE;
}

gboolean
expectation_load (Expectation *expected, const gchar *path, GError **error)
{
  g_autoptr (GBytes) contents = path != NULL
      ? gst_ecall_file_read (path, ECALL_MSD_MAX_TEXT_BYTES, error)
      : NULL;

  if (contents == NULL) {
    *expected = expect_nothing ();
    return path == NULL;
  }
  return expectation_parse (expected, g_bytes_get_data (contents, NULL),
             g_bytes_get_size (contents), error) ||
      gst_ecall_prefix_file_name (error, path);
}

void
expectation_clear (Expectation *expected)
{
  gst_clear_structure (&expected->fields);
}

static gboolean
has_own_rule (const Expectation *expected, const gchar *key)
{
  static const gchar *const keys[] = { "automatic", "vehicle-type", "vin",
    "propulsion", "timestamp", NULL };

  if (g_str_equal (key, "latitude") || g_str_equal (key, "longitude"))
    return location_of (&expected->msd, &(Location){ 0 });
  return g_strv_contains (keys, key);
}

static gdouble
number_in (const GValue *value)
{
  return G_VALUE_HOLDS_DOUBLE (value) ? g_value_get_double (value)
                                      : g_value_get_uint (value);
}

/* @sent is NULL if the MSD has no such field. */
static gboolean
is_as_expected (const gchar *key, const GValue *truth, const GValue *sent)
{
  if (sent == NULL && g_str_equal (key, UNKNOWN_OCCUPANTS))
    return !g_value_get_boolean (truth);
  if (sent == NULL)
    return g_strv_contains (lists, key) && *g_value_get_string (truth) == '\0';
  if (step_of (key) == 0)
    return gst_value_compare (truth, sent) == GST_VALUE_EQUAL;

  /* The factor absorbs the rounding of decimal fractions. */
  return fabs (remainder (number_in (sent) - number_in (truth),
             FULL_CIRCLE_DEGREES)) <= 1.001 * step_of (key);
}

static gchar *
describe_value (const GValue *value)
{
  if (value == NULL)
    return g_strdup ("not sent");
  if (G_VALUE_HOLDS_STRING (value))
    return g_strdup_printf ("\"%s\"", g_value_get_string (value));
  if (G_VALUE_HOLDS_DOUBLE (value))
    return g_strdup_printf ("%.9g", g_value_get_double (value));
  return gst_value_serialize (value);
}

gchar *
expectation_compare (const Expectation *expected, const GstStructure *sent,
    gboolean is_first, guint *n_compared)
{
  GString *differences = g_string_new (NULL);

  *n_compared = 0;
  for (gint i = 0; i < gst_structure_n_fields (expected->fields); i++) {
    const gchar *key =
        gst_structure_nth_field_name (expected->fields, (guint) i);
    const GValue *truth = gst_structure_get_value (expected->fields, key);
    const gchar *unknown = find_unknown_field (key, truth);

    if (unknown != NULL && !gst_structure_has_field (sent, key))
      key = unknown;

    const GValue *value = gst_structure_get_value (sent, key);

    if ((unknown == NULL && has_own_rule (expected, key)) ||
        (!is_first && g_str_equal (key, "message-id")))
      continue;
    ++*n_compared;
    if (unknown != NULL ? value == NULL : is_as_expected (key, truth, value))
      continue;

    g_autofree gchar *is = describe_value (value),
                     *should = unknown != NULL ? g_strdup ("unknown")
                                               : describe_value (truth);

    g_string_append_printf (differences, "%s%s is %s, expected %s",
        differences->len > 0 ? "; " : "", key, is, should);
  }
  return g_string_free (differences, differences->len == 0);
}
