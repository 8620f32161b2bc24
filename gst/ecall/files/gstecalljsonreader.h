/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Gives a field reader the members of one JSON object. */
#ifndef GST_ECALL_JSON_READER_H
#define GST_ECALL_JSON_READER_H

#include "files/gstecallfieldreader.h"

G_BEGIN_DECLS

/* An inner array becomes a GstValueArray, and an inner object of booleans a
 * GstStructure. A syntax error becomes the reader's first fault. */
void gst_ecall_field_reader_open_json (
    GstEcallFieldReader *reader, const gchar *json);

G_END_DECLS

#endif
