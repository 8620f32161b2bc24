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

  /* An MSD that is given as bytes, in any form, has a value for every key. */
  const gboolean has_bytes = reader.error != NULL ||
      gst_ecall_field_reader_value (&reader, "msd") != NULL;

  for (gsize i = 0; i < G_N_ELEMENTS (keys) && !has_bytes; i++) {
    if (gst_ecall_field_reader_value (&reader, keys[i]) == NULL)
      gst_structure_remove_field (fields, keys[i]);
  }
  gst_ecall_field_reader_close (&reader, NULL);
}

gboolean
expectation_load (Expectation *expected, const gchar *path, GError **error)
{
  *expected = (Expectation){ { .latitude = ECALL_MSD_POSITION_UNKNOWN },
    gst_structure_new_empty ("expected") };
  if (path == NULL)
    return TRUE;

  g_autoptr (GBytes) contents =
      gst_ecall_file_read (path, ECALL_MSD_MAX_TEXT_BYTES, error);
  EcallBytes msd;
  EcallError fault;

  if (contents == NULL)
    return FALSE;
  if (!gst_ecall_msd_parse (g_bytes_get_data (contents, NULL),
          g_bytes_get_size (contents), &msd, error))
    return gst_ecall_prefix_file_name (error, path);
  if (ecall_msd_decode (&expected->msd, msd.bytes, msd.n_bytes, NULL, &fault) !=
      ECALL_OK) {
    gst_ecall_refuse (error, "not a valid MSD: %s", fault.message);
    return gst_ecall_prefix_file_name (error, path);
  }
  /* An MSD with no kind of propulsion gets no such field. */
  gst_structure_set (expected->fields, "propulsion", G_TYPE_STRING, "", NULL);
  gst_ecall_msd_add_fields (expected->fields, &expected->msd);
  drop_defaults (expected->fields, contents);
  return TRUE;
}

void
expectation_clear (Expectation *expected)
{
  gst_clear_structure (&expected->fields);
}
