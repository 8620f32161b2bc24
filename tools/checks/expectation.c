/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "checks/expectation.h"

#include "files/gstecalljsonreader.h"
#include "files/gstecallmsdfields.h"
#include "files/gstecallmsdfile.h"

static void
drop_defaults (GstStructure *fields, GBytes *contents)
{
  static const gchar *const keys[] = { "automatic", "vehicle-type", "vin",
    "propulsion" };
  g_autofree gchar *json = gst_ecall_json_from_text (
      g_bytes_get_data (contents, NULL), g_bytes_get_size (contents));
  GstEcallFieldReader reader;

  gst_ecall_field_reader_open_json (&reader, json);

  /* Bytes, in any form, have every field. */
  const gboolean has_bytes = reader.error != NULL ||
      gst_ecall_field_reader_value (&reader, "msd") != NULL;

  for (gsize i = 0; i < G_N_ELEMENTS (keys) && !has_bytes; i++) {
    if (gst_ecall_field_reader_value (&reader, keys[i]) == NULL)
      gst_structure_remove_field (fields, keys[i]);
  }
  gst_ecall_field_reader_close (&reader, NULL);
}

GstStructure *
expectation_load (const gchar *path, GError **error)
{
  g_autoptr (GBytes) contents =
      gst_ecall_file_read (path, ECALL_MSD_MAX_TEXT_BYTES, error);
  g_autoptr (GstStructure) fields =
      gst_structure_new ("expected", "propulsion", G_TYPE_STRING, "", NULL);
  EcallBytes msd;

  if (contents == NULL)
    return NULL;
  if (gst_ecall_msd_parse (g_bytes_get_data (contents, NULL),
          g_bytes_get_size (contents), &msd, error)) {
    gst_ecall_msd_add_decoded (fields, msd.bytes, msd.n_bytes);
    drop_defaults (fields, contents);
    if (!gst_structure_has_field (fields, "msd-error"))
      return g_steal_pointer (&fields);
    gst_ecall_refuse (error, "not a valid MSD: %s",
        gst_structure_get_string (fields, "msd-error"));
  }
  gst_ecall_prefix_file_name (error, path);
  return NULL;
}
