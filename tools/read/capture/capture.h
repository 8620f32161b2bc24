/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Reads a pcap or pcapng file in one pass. Each direction of speech becomes a
 * channel, and each SIP dialog a call.
 *
 * layers.c unwraps each frame. SIP then goes to signalling.c, and RTP through
 * flow-table.c and flow.c to playout.c. */
#ifndef READ_CAPTURE_CAPTURE_H
#define READ_CAPTURE_CAPTURE_H

#include "read/byte-stream.h"
#include "read/recording.h"

#define PCAPNG_MAGIC 0x0A0D0D0A

/* @magic is the file's first four bytes, in either order. */
static inline gboolean
capture_has_magic (guint32 magic)
{
  const guint32 big = magic >> 24 == 0xA1 ? magic : GUINT32_SWAP_LE_BE (magic);

  return big == 0xA1B2C3D4 || big == 0xA1B23C4D || big == 0xA1B2CD34 ||
      big == PCAPNG_MAGIC;
}

gboolean capture_read (
    ByteStream *stream, Recording *recording, GError **error);

#endif
