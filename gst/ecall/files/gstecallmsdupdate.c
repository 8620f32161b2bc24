/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "files/gstecallmsdupdate.h"

#include "files/gstecallfile.h"
#include "files/gstecallmsdfields.h"
#include "files/gstecallmsdreader.h"

/* Several fields can describe the same bits of an MSD. A change to one of them
 * replaces the others, which would otherwise contradict it. Both columns are
 * glob patterns. */
static const struct {
  const gchar *changed, *replaced;
} overlaps[] = {
  { "latitude*", "latitude*" },
  { "longitude*", "longitude*" },
  { "heading*", "heading*" },
  { "direction", "heading*" },
  { "occupants*", "occupants*" },
  { "additional-oid*", "additional-oid*" },
  { "additional-*", "ncap-*" },
  { "additional-*", "era-*" },
  { "ncap-*", "additional-*" },
  { "ncap-*", "era-*" },
  { "era-*", "additional-data" },
  { "era-*", "ncap-*" },
};

static gboolean
replaces (const gchar *changed_key, const gchar *old_key)
{
  for (gsize i = 0; i < G_N_ELEMENTS (overlaps); i++) {
    if (g_pattern_match_simple (overlaps[i].changed, changed_key) &&
        g_pattern_match_simple (overlaps[i].replaced, old_key))
      return TRUE;
  }
  return g_str_equal (changed_key, old_key);
}

static gboolean
is_kept (GQuark old_key, GValue *value, gpointer changed_key)
{
  return !replaces (changed_key, g_quark_to_string (old_key));
}

static gboolean
remove_replaced (GQuark name, const GValue *value, gpointer fields)
{
  g_autofree gchar *key = gst_ecall_field_key (g_quark_to_string (name));

  /* An ERA-GLONASS block keeps its OID, which says what edition it is. Any
   * other block's OID would be refused beside its fields. */
  if (g_str_has_prefix (key, "era-") &&
      g_strcmp0 (
          gst_structure_get_string (fields, "additional-oid"), "1.4.1") != 0)
    gst_structure_remove_fields (
        fields, "additional-oid", "additional-oid-raw", NULL);
  gst_structure_filter_and_map_in_place (fields, is_kept, key);
  return TRUE;
}

static gboolean
set_field (GQuark name, const GValue *value, gpointer fields)
{
  gst_structure_id_set_value (fields, name, value);
  return TRUE;
}

gboolean
gst_ecall_msd_update (
    EcallBytes *msd, const GstStructure *changes, GError **error)
{
  g_autoptr (GstStructure) fields = gst_structure_new_empty ("fields");
  GstEcallFieldReader reader;
  EcallBytes updated;

  if (msd->n_bytes > 0)
    gst_ecall_msd_add_padded (fields, msd);
  if (gst_structure_has_field (fields, "msd-error"))
    return gst_ecall_refuse (error,
        "the present MSD has no fields to keep, since it does not parse: %s",
        gst_structure_get_string (fields, "msd-error"));
  /* Beside the fields that are kept, the bytes would have no effect. */
  if (msd->n_bytes > 0 && gst_structure_has_field (changes, "msd") &&
      !gst_structure_has_field (changes, "version"))
    return gst_ecall_refuse (
        error, "\"msd\" is no field to update; set the msd property instead");
  gst_structure_foreach (changes, remove_replaced, fields);
  gst_structure_foreach (changes, set_field, fields);
  gst_ecall_field_reader_open (&reader, fields);
  if (!gst_ecall_msd_read (&reader, FALSE, &updated, error))
    return FALSE;
  *msd = updated;
  return TRUE;
}
