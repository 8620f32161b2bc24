/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Finds out what kind of input a path is, and hands it to the reader for it. */
#ifndef READ_INPUT_H
#define READ_INPUT_H

#include "read/headerless.h"

/* Reads audio, a capture or a stored call into @recording. A part that cannot
 * be read gives a warning, and there is an error only if nothing can be read.
 * If @contents is given, it is read, and @path only names it. */
gboolean input_read (const gchar *path, GBytes *contents, const RawOptions *raw,
    Recording *recording, GError **error);

#endif
