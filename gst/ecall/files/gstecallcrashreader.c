/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "files/gstecallcrashreader.h"

#include "files/gstecallcrashfields.h"

typedef GstEcallFieldReader Reader;

static const gchar *const ncap_keys[] = { "ncap-impact", "ncap-rollover",
  "ncap-range-limit", "ncap-delta-v-x", "ncap-delta-v-y", NULL };
static const gchar *const era_keys[] = { "era-severity", "era-diagnostics",
  "era-diagnostics-false", "era-crash", "era-crash-false", "era-coordinates",
  NULL };

static const gchar *
first_given (Reader *reader, const gchar *const *keys)
{
  const gchar *first = NULL;

  for (; *keys != NULL; keys++) {
    if (gst_ecall_field_reader_value (reader, *keys) != NULL && first == NULL)
      first = *keys;
  }
  return first;
}

/* "WGS 84" is wgs84, and "low_battery" is low-battery. */
static gboolean
is_same_name (const gchar *given, const gchar *name)
{
  for (;; given++, name++) {
    given += strspn (given, " -_");
    name += *name == '-';
    if (g_ascii_tolower (*given) != *name || *name == '\0')
      return *given == *name;
  }
}

static guint
find_name (
    Reader *reader, const gchar *key, GstEcallNames names, const gchar *given)
{
  g_autoptr (GString) expectation = g_string_new ("among");
  const gchar *name;

  for (guint i = 0; (name = gst_ecall_crash_name (names, i)) != NULL; i++) {
    if (is_same_name (given, name))
      return i;
    g_string_append_printf (expectation, "%s %s", i > 0 ? "," : "", name);
  }
  gst_ecall_field_reader_refuse (reader, key, expectation->str);
  return 0;
}

static guint
read_choice (
    Reader *reader, const gchar *key, GstEcallNames names, guint fallback)
{
  const gchar *given = gst_ecall_field_reader_string (reader, key);

  return given != NULL ? find_name (reader, key, names, given) : fallback;
}

/* Sets @flag for the names that the field @key lists, and clears it for all
 * others. Returns FALSE if the field is absent. */
static gboolean
read_list (Reader *reader, const gchar *key, GstEcallNames names,
    EcallFlag *flags, EcallFlag flag)
{
  g_auto (GStrv) items = gst_ecall_field_reader_names (reader, key, ",");

  if (items == NULL)
    return FALSE;
  for (guint i = 0; gst_ecall_crash_name (names, i) != NULL; i++)
    flags[i] = flags[i] == flag ? ECALL_FLAG_ABSENT : flags[i];
  for (gchar **item = items; *item != NULL; item++) {
    if (*g_strstrip (*item) != '\0')
      flags[find_name (reader, key, names, *item)] = flag;
  }
  return TRUE;
}

static void
read_ncap (Reader *reader, EcallNcap *ncap)
{
  const gint most = ECALL_NCAP_MAX_DELTA_V;

  ncap->impact =
      read_choice (reader, "ncap-impact", GST_ECALL_NAMES_IMPACT, ncap->impact);
  if (gst_ecall_field_reader_value (reader, "ncap-rollover") != NULL)
    ncap->rollover =
        gst_ecall_field_reader_boolean (reader, "ncap-rollover", FALSE)
        ? ECALL_FLAG_TRUE
        : ECALL_FLAG_FALSE;
  ncap->range_limit = (guint8) gst_ecall_field_reader_integer (reader,
      "ncap-range-limit", ECALL_NCAP_MIN_RANGE_LIMIT, most, ncap->range_limit);
  ncap->delta_v_x = (gint16) gst_ecall_field_reader_integer (
      reader, "ncap-delta-v-x", -most, most, ncap->delta_v_x);
  ncap->delta_v_y = (gint16) gst_ecall_field_reader_integer (
      reader, "ncap-delta-v-y", -most, most, ncap->delta_v_y);
}

static void
read_era (Reader *reader, EcallEra *era)
{
  era->has_severity |=
      gst_ecall_field_reader_value (reader, "era-severity") != NULL;
  era->severity = (guint16) gst_ecall_field_reader_integer (
      reader, "era-severity", 0, ECALL_ERA_MAX_SEVERITY, era->severity);
  era->has_diagnostics |= read_list (reader, "era-diagnostics-false",
      GST_ECALL_NAMES_FAULT, era->diagnostics, ECALL_FLAG_FALSE);
  era->has_diagnostics |= read_list (reader, "era-diagnostics",
      GST_ECALL_NAMES_FAULT, era->diagnostics, ECALL_FLAG_TRUE);
  era->has_crash |= read_list (reader, "era-crash-false", GST_ECALL_NAMES_CRASH,
      era->crash, ECALL_FLAG_FALSE);
  era->has_crash |= read_list (
      reader, "era-crash", GST_ECALL_NAMES_CRASH, era->crash, ECALL_FLAG_TRUE);
  era->has_coordinates |=
      gst_ecall_field_reader_value (reader, "era-coordinates") != NULL;
  era->coordinates = read_choice (
      reader, "era-coordinates", GST_ECALL_NAMES_COORDINATES, era->coordinates);
}

/* The overlay functions start from the block that @msd holds, or from the
 * defaults, and change the fields that are given. They return FALSE if @msd
 * holds another kind of block. */
static gboolean
overlay_ncap (Reader *reader, EcallMsd *msd, gboolean has_data)
{
  EcallNcap ncap;
  const EcallStatus status = ecall_msd_get_ncap (msd, &ncap, NULL);

  if (!has_data)
    ncap = (EcallNcap){ .range_limit = ECALL_NCAP_MAX_DELTA_V };
  if (has_data ? status != ECALL_OK
               : msd->has_additional && status == ECALL_ERROR_MISSING)
    return FALSE;
  read_ncap (reader, &ncap);
  return ecall_msd_set_ncap (msd, &ncap, NULL) == ECALL_OK;
}

static gboolean
overlay_era (Reader *reader, EcallMsd *msd, gboolean has_data)
{
  EcallEra era;
  const EcallStatus status = ecall_msd_get_era (msd, &era, NULL);

  if (!has_data)
    era = (EcallEra){ .edition = msd->has_additional ? era.edition
          : msd->version == 1                        ? 1
                                                     : 2 };
  if (has_data ? status != ECALL_OK
               : msd->has_additional && status == ECALL_ERROR_MISSING)
    return FALSE;
  read_era (reader, &era);
  if (era.has_coordinates && era.edition == 1)
    gst_ecall_field_reader_refuse (reader, "era-coordinates",
        "left out, unless \"additional-oid\" is \"1.4.2\"");
  return ecall_msd_set_era (msd, &era, NULL) == ECALL_OK;
}

static void
refuse_differences (Reader *reader, const gchar *const *keys,
    const EcallMsd *held, const EcallMsd *given)
{
  g_autoptr (GstStructure) before = gst_structure_new_empty ("held");
  g_autoptr (GstStructure) after = gst_structure_new_empty ("given");

  gst_ecall_crash_add_fields (before, held);
  gst_ecall_crash_add_fields (after, given);
  for (; *keys != NULL; keys++) {
    const GValue *old = gst_structure_get_value (before, *keys),
                 *changed = gst_structure_get_value (after, *keys);

    if (gst_ecall_field_reader_value (reader, *keys) == NULL ||
        old == changed ||
        (old != NULL && changed != NULL &&
            gst_value_compare (old, changed) == GST_VALUE_EQUAL))
      continue;

    g_autofree gchar *value =
        old != NULL ? gst_value_serialize (old) : g_strdup ("absent");
    g_autofree gchar *expectation =
        g_strdup_printf ("%s, as \"additional-data\" has it; remove that key "
                         "to change the fields",
            value);

    gst_ecall_field_reader_refuse (reader, *keys, expectation);
  }
}

void
gst_ecall_crash_read_fields (Reader *reader, EcallMsd *msd, gboolean has_data)
{
  const gchar *ncap_key = first_given (reader, ncap_keys),
              *era_key = first_given (reader, era_keys);
  EcallMsd given = *msd;

  gst_ecall_field_reader_value (reader, "additional-error");
  if (ncap_key != NULL && era_key != NULL)
    gst_ecall_field_reader_refuse (reader, era_key,
        "left out beside the ncap- keys: an MSD has room for one block");
  else if (ncap_key != NULL && !overlay_ncap (reader, &given, has_data))
    gst_ecall_field_reader_refuse (reader, ncap_key,
        "left out, since \"additional-oid\" and \"additional-data\" are no "
        "Euro NCAP block");
  else if (era_key != NULL && !overlay_era (reader, &given, has_data))
    gst_ecall_field_reader_refuse (reader, era_key,
        "left out, since \"additional-oid\" and \"additional-data\" are no "
        "ERA-GLONASS block");
  else if (has_data)
    refuse_differences (
        reader, ncap_key != NULL ? ncap_keys : era_keys, msd, &given);
  else
    *msd = given;
}
