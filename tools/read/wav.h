/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Reads a WAV file to the end of its audio, whatever its header says. A
 * recorder that is killed leaves a length that is too short. */
#ifndef READ_WAV_H
#define READ_WAV_H

#include "read/byte-stream.h"
#include "read/recording.h"

#define WAV_HEADER_BYTES 44

static inline gboolean
wav_has_magic (ByteStream *stream)
{
  return byte_stream_has (stream, 0, "RIFF") &&
      byte_stream_has (stream, 8, "WAVE");
}

gboolean wav_read (ByteStream *stream, Recording *recording, GError **error);

#endif
