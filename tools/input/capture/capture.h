/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Reads the RTP speech streams of a pcap or pcapng file, each as a channel. */
#ifndef CAPTURE_H
#define CAPTURE_H

#include "input/recording.h"

/* @magic is the file's first four bytes, read as little-endian. */
static inline gboolean
capture_has_magic (guint32 magic)
{
  return magic == 0xA1B2C3D4 || magic == 0xD4C3B2A1 || magic == 0xA1B23C4D ||
      magic == 0x4D3CB2A1 || magic == 0x0A0D0D0A;
}

#ifdef HAVE_PCAP
gboolean capture_read (const gchar *path, GBytes *contents, AudioFunc func,
    gpointer user_data, GError **error);
#else
#define capture_read(path, contents, func, user_data, error) \
  gst_ecall_refuse ( \
      error, "this build has no libpcap, and cannot read captures")
#endif

#endif
