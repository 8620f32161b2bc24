/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Reads the ncap- and era- keys of an MSD in JSON. */
#ifndef GST_ECALL_CRASH_JSON_H
#define GST_ECALL_CRASH_JSON_H

#include <ecall/ecall.h>

#include "files/gstecalljsonreader.h"

G_BEGIN_DECLS

/* With @has_data they must agree with the additional data of @msd. Without it
 * they make that data. */
void gst_ecall_crash_read_json (
    GstEcallJsonReader *reader, EcallMsd *msd, gboolean has_data);

G_END_DECLS

#endif
