/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Reads a WAV file to the end of its audio, whatever its header says. A
 * recorder that is killed leaves the length of some moment before. */
#ifndef READ_WAV_H
#define READ_WAV_H

#include "read/byte-stream.h"
#include "read/recording.h"

#define WAV_HEADER_BYTES 44

static inline gboolean
wav_has_magic (Source *source)
{
  return source_has (source, 0, "RIFF") && source_has (source, 8, "WAVE");
}

gboolean wav_read (Source *source, Inventory *inventory, GError **error);

#endif
