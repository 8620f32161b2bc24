/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Reads an MSD from a file of binary, hex text or JSON. */
#ifndef GST_ECALL_MSD_FILE_H
#define GST_ECALL_MSD_FILE_H

#include <ecall/ecall.h>
#include <gst/gst.h>

G_BEGIN_DECLS

gboolean gst_ecall_msd_load (
    const gchar *path, EcallBytes *msd, GError **error);

/* The same for a file's contents. */
gboolean gst_ecall_msd_parse (
    const guint8 *contents, gsize n_bytes, EcallBytes *msd, GError **error);

/* Converts text in any encoding and with any line ends to ASCII for the JSON
 * reader. */
gchar *gst_ecall_json_from_text (const guint8 *contents, gsize n_bytes);

G_END_DECLS

#endif
