/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The MSD of an ecallivssrc, which the application gives as hex, as a file or
 * by its fields. The last of these to be set counts.
 *
 * Before the source starts, a bad value is kept, and makes the start fail.
 * After that it is refused with a warning, and the old MSD stays. Files are
 * read in the application's thread, so that streaming never waits for one. */
#ifndef GST_ECALL_MSD_PROPERTY_H
#define GST_ECALL_MSD_PROPERTY_H

#include "gstecallelements.h"

G_BEGIN_DECLS

typedef enum {
  GST_ECALL_MSD_UNSET,
  GST_ECALL_MSD_HEX,
  GST_ECALL_MSD_LOCATION,
  GST_ECALL_MSD_BAD_FIELDS
} GstEcallMsdForm;

typedef struct {
  GstElement *element;

  /* Guards these three, and is held while a file is read. */
  GMutex lock;
  GstEcallMsdForm form;
  /* The hex, the path, or what was wrong with the fields. */
  gchar *text;
  gboolean is_loaded;

  /* While it is loaded. Written under both that lock and the element's object
   * lock, so either one is enough to read it. */
  EcallBytes bytes;
} GstEcallMsdProperty;

void gst_ecall_msd_property_init (
    GstEcallMsdProperty *msd, GstElement *element);
void gst_ecall_msd_property_clear (GstEcallMsdProperty *msd);

/* For the source's start and stop. Posts an error if there is no good MSD. */
gboolean gst_ecall_msd_property_load (GstEcallMsdProperty *msd);
void gst_ecall_msd_property_unload (GstEcallMsdProperty *msd);

/* The MSD that is loaded. This never waits for a file. */
EcallBytes gst_ecall_msd_property_get_bytes (GstEcallMsdProperty *msd);

/* @form is HEX or LOCATION. The setters return whether a loaded MSD has
 * changed. */
gboolean gst_ecall_msd_property_set_text (
    GstEcallMsdProperty *msd, GstEcallMsdForm form, const gchar *text);
gchar *gst_ecall_msd_property_dup_text (
    GstEcallMsdProperty *msd, GstEcallMsdForm form);

gboolean gst_ecall_msd_property_set_fields (
    GstEcallMsdProperty *msd, const GstStructure *fields);
/* Returns NULL if there is no MSD. */
GstStructure *gst_ecall_msd_property_dup_fields (GstEcallMsdProperty *msd);

/* Changes only the fields in @changes. If it cannot, it posts a warning,
 * changes nothing and returns FALSE. */
gboolean gst_ecall_msd_property_update (
    GstEcallMsdProperty *msd, const GstStructure *changes);

G_END_DECLS

#endif
