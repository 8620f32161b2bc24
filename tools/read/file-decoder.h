/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Decodes a file with decodebin, and passes every audio track to a Recording.
 */
#ifndef READ_FILE_DECODER_H
#define READ_FILE_DECODER_H

#include "read/recording.h"

/* Returns how many bytes it gave, and 0 at the end. */
typedef gsize (*ReadFunc) (gpointer reader, gpointer bytes, gsize n_bytes);

/* Returns a source element for file_decoder_run() that gets its bytes from
 * @func. */
GstElement *file_decoder_source_new (ReadFunc func, gpointer reader);

/* Takes @source. @parser describes an element to put before decodebin, or is
 * NULL. Fails if no audio comes out. */
gboolean file_decoder_run (GstElement *source, const gchar *parser,
    Recording *recording, GError **error);

#endif
