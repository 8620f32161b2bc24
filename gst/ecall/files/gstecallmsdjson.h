/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Encodes an MSD from the JSON of docs/msd.md. */
#ifndef GST_ECALL_MSD_JSON_H
#define GST_ECALL_MSD_JSON_H

#include "gstecallelements.h"

G_BEGIN_DECLS

/* Takes one object, or the lines that gst-ecall-1.0 prints with --json. */
gboolean gst_ecall_msd_from_json (
    const gchar *json, EcallBytes *encoded, GError **error);

G_END_DECLS

#endif
