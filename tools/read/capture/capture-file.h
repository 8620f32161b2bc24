/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Reads the frames of a capture in either file format, pcap or pcapng. */
#ifndef READ_CAPTURE_CAPTURE_FILE_H
#define READ_CAPTURE_CAPTURE_FILE_H

#include "read/byte-stream.h"

#define CUT_AT_CAPTURE \
  "cut short at capture. Capture again with no snap length (tcpdump -s 0)"

typedef struct {
  guint link_type;
  /* The time is in nanoseconds since 1970. */
  guint64 time;
  const guint8 *bytes;
  gsize n_bytes;
  /* The capture's snap length has cut the frame short. */
  gboolean cut;
} CapturedFrame;

/* Returns FALSE to stop. */
typedef gboolean (*CapturedFunc) (
    const CapturedFrame *frame, gpointer user_data);

/* These may fail after they have passed on some frames. */
gboolean pcap_file_read (
    ByteStream *stream, CapturedFunc func, gpointer user_data, GError **error);
gboolean pcapng_file_read (
    ByteStream *stream, CapturedFunc func, gpointer user_data, GError **error);

#endif
