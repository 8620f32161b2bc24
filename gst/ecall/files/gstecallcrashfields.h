/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The Euro NCAP and ERA-GLONASS blocks as flat fields. */
#ifndef GST_ECALL_CRASH_FIELDS_H
#define GST_ECALL_CRASH_FIELDS_H

#include <ecall/ecall.h>
#include <gst/gst.h>

G_BEGIN_DECLS

typedef enum {
  GST_ECALL_NAMES_IMPACT,
  GST_ECALL_NAMES_FAULT,
  GST_ECALL_NAMES_CRASH,
  GST_ECALL_NAMES_COORDINATES
} GstEcallNames;

/* Returns NULL if @index is past the last name. */
const gchar *gst_ecall_crash_name (GstEcallNames names, guint index);

/* Adds the fields of the MSD's additional data, or additional-error if that
 * does not parse. It adds nothing for an OID of another kind. */
void gst_ecall_crash_add_fields (GstStructure *structure, const EcallMsd *msd);

G_END_DECLS

#endif
