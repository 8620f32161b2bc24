/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Reads users' small files. Error messages start with the file's name. */
#ifndef GST_ECALL_FILE_H
#define GST_ECALL_FILE_H

#include <ecall/ecall.h>
#include <gst/gst.h>

G_BEGIN_DECLS

/* Stops after @max_bytes + 1, so that the parser can refuse a huge or endless
 * file at once. */
GBytes *gst_ecall_file_read (
    const gchar *path, gsize max_bytes, GError **error);

/* Sets @error and returns FALSE. */
gboolean gst_ecall_refuse (GError **error, const gchar *format, ...)
    G_GNUC_PRINTF (2, 3);

/* Puts the file's name before the message, and returns FALSE. */
gboolean gst_ecall_prefix_file_name (GError **error, const gchar *path);

G_END_DECLS

#endif
