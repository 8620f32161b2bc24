/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Reads the ncap- and era- fields of an MSD. */
#ifndef GST_ECALL_CRASH_READER_H
#define GST_ECALL_CRASH_READER_H

#include <ecall/ecall.h>

#include "files/gstecallfieldreader.h"

G_BEGIN_DECLS

/* With @has_data, the fields must agree with the additional data that @msd
 * already has. Without it, the additional data is encoded from the fields. */
void gst_ecall_crash_read_fields (
    GstEcallFieldReader *reader, EcallMsd *msd, gboolean has_data);

G_END_DECLS

#endif
