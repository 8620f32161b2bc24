/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Changes some fields of an encoded MSD, and keeps the others. */
#ifndef GST_ECALL_MSD_UPDATE_H
#define GST_ECALL_MSD_UPDATE_H

#include <ecall/ecall.h>
#include <gst/gst.h>

G_BEGIN_DECLS

/* If @msd is empty, the fields that @changes lacks get their defaults. On an
 * error, @msd stays as it was. */
gboolean gst_ecall_msd_update (
    EcallBytes *msd, const GstStructure *changes, GError **error);

G_END_DECLS

#endif
