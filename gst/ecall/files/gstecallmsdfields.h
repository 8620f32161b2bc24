/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The MSD as flat fields in everyday units, as docs/msd.md lists them. They
 * hold all that it takes to encode the same bytes again. */
#ifndef GST_ECALL_MSD_FIELDS_H
#define GST_ECALL_MSD_FIELDS_H

#include <ecall/ecall.h>
#include <gst/gst.h>

G_BEGIN_DECLS

#define GST_ECALL_MAX_LATITUDE 90
#define GST_ECALL_MAX_LONGITUDE 180
#define GST_ECALL_EXTENDED_TYPE_PREFIX "extension-"
#define GST_ECALL_ABSENT_SLOT "-"

void gst_ecall_msd_add_fields (GstStructure *structure, const EcallMsd *msd);

/* Adds those fields, or msd-error if the bytes do not parse. */
void gst_ecall_msd_add_decoded (
    GstStructure *structure, const guint8 *bytes, gsize n_bytes);

/* The same for an MSD as the modem sends it, filled up with zeros. */
void gst_ecall_msd_add_padded (GstStructure *structure, const EcallBytes *msd);

G_END_DECLS

#endif
