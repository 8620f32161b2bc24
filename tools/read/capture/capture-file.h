/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The two file formats of captures. */
#ifndef READ_CAPTURE_CAPTURE_FILE_H
#define READ_CAPTURE_CAPTURE_FILE_H

#include "read/byte-stream.h"

#define CUT_AT_CAPTURE \
  "cut short at capture. Capture again with no snap length (tcpdump -s 0)"

typedef struct {
  guint link_type;
  /* Nanoseconds since 1970. */
  guint64 time;
  const guint8 *bytes;
  gsize n_bytes;
  /* The capture kept less than the wire had. */
  gboolean cut;
} CapturedFrame;

/* Returns FALSE to stop. */
typedef gboolean (*CapturedFunc) (
    const CapturedFrame *frame, gpointer user_data);

/* An error may come after some frames. */
gboolean pcap_file_read (
    ByteStream *stream, CapturedFunc func, gpointer user_data, GError **error);
gboolean pcapng_file_read (
    ByteStream *stream, CapturedFunc func, gpointer user_data, GError **error);

#endif
