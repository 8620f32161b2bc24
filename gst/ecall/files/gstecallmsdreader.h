/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Encodes an MSD from the fields that docs/msd.md lists. */
#ifndef GST_ECALL_MSD_READER_H
#define GST_ECALL_MSD_READER_H

#include <ecall/ecall.h>

#include "files/gstecallfieldreader.h"

G_BEGIN_DECLS

/* Also takes a whole ecall-msd message, whose other keys it ignores. With
 * @is_lenient it ignores those keys in anything else too, as a file may hold
 * part of a message. Closes @reader. */
gboolean gst_ecall_msd_read (GstEcallFieldReader *reader, gboolean is_lenient,
    EcallBytes *encoded, GError **error);

G_END_DECLS

#endif
