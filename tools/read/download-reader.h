/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Reads the files that the user has downloaded from 3GPP, and sorts them into
 * text and recordings. */
#ifndef READ_DOWNLOAD_READER_H
#define READ_DOWNLOAD_READER_H

#include "calibrate/downloads.h"
#include "read/input.h"

Downloads *downloads_read (
    gchar **paths, const RawOptions *raw, GError **error);

#endif
