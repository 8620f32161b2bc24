/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "files/gstecallcrashfields.h"

const gchar *
gst_ecall_crash_name (GstEcallNames names, guint index)
{
  switch (names) {
    case GST_ECALL_NAMES_IMPACT:
      return ecall_ncap_impact_name (index);
    case GST_ECALL_NAMES_FAULT:
      return ecall_era_fault_name (index);
    case GST_ECALL_NAMES_CRASH:
      return ecall_era_crash_name (index);
    default:
      return ecall_era_coordinates_name (index);
  }
}

static void
add_list (GstStructure *structure, const gchar *field, GstEcallNames names,
    const EcallFlag *flags, EcallFlag wanted)
{
  g_autoptr (GString) list = g_string_new (NULL);
  const gchar *name;

  for (guint i = 0; (name = gst_ecall_crash_name (names, i)) != NULL; i++) {
    if (flags[i] == wanted)
      g_string_append_printf (list, "%s%s", list->len > 0 ? "," : "", name);
  }
  /* An empty list is kept, to show that the block has this optional part. */
  if (list->len > 0 || wanted == ECALL_FLAG_TRUE)
    gst_structure_set (structure, field, G_TYPE_STRING, list->str, NULL);
}

static void
add_era (GstStructure *structure, const EcallEra *era)
{
  if (era->has_severity)
    gst_structure_set (
        structure, "era-severity", G_TYPE_UINT, (guint) era->severity, NULL);
  if (era->has_diagnostics) {
    add_list (structure, "era-diagnostics", GST_ECALL_NAMES_FAULT,
        era->diagnostics, ECALL_FLAG_TRUE);
    add_list (structure, "era-diagnostics-false", GST_ECALL_NAMES_FAULT,
        era->diagnostics, ECALL_FLAG_FALSE);
  }
  if (era->has_crash) {
    add_list (structure, "era-crash", GST_ECALL_NAMES_CRASH, era->crash,
        ECALL_FLAG_TRUE);
    add_list (structure, "era-crash-false", GST_ECALL_NAMES_CRASH, era->crash,
        ECALL_FLAG_FALSE);
  }
  if (era->has_coordinates)
    gst_structure_set (structure, "era-coordinates", G_TYPE_STRING,
        ecall_era_coordinates_name (era->coordinates), NULL);
}

static void
add_ncap (GstStructure *structure, const EcallNcap *ncap)
{
  gst_structure_set (structure, "ncap-impact", G_TYPE_STRING,
      ecall_ncap_impact_name (ncap->impact), NULL);
  if (ncap->rollover != ECALL_FLAG_ABSENT)
    gst_structure_set (structure, "ncap-rollover", G_TYPE_BOOLEAN,
        ncap->rollover == ECALL_FLAG_TRUE, NULL);
  gst_structure_set (structure, "ncap-range-limit", G_TYPE_UINT,
      (guint) ncap->range_limit, "ncap-delta-v-x", G_TYPE_INT,
      (gint) ncap->delta_v_x, "ncap-delta-v-y", G_TYPE_INT,
      (gint) ncap->delta_v_y, NULL);
}

void
gst_ecall_crash_add_fields (GstStructure *structure, const EcallMsd *msd)
{
  EcallError error;
  EcallNcap ncap;
  EcallEra era;
  EcallStatus status = ecall_msd_get_ncap (msd, &ncap, &error);

  if (status == ECALL_OK) {
    add_ncap (structure, &ncap);
  } else if (status == ECALL_ERROR_MISSING) {
    status = ecall_msd_get_era (msd, &era, &error);
    if (status == ECALL_OK)
      add_era (structure, &era);
  }
  if (status != ECALL_OK && status != ECALL_ERROR_MISSING)
    gst_structure_set (
        structure, "additional-error", G_TYPE_STRING, error.message, NULL);
}
