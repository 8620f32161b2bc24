/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Takes the link, network and tunnel headers off a frame, down to the innermost
 * UDP or TCP. */
#ifndef READ_CAPTURE_LAYERS_H
#define READ_CAPTURE_LAYERS_H

#include "read/capture/capture-file.h"
#include "read/capture/ip-reassembly.h"

/* Where the unwrapping ends. */
typedef enum {
  FOUND_UDP,
  FOUND_TCP,
  /* Such as ARP or ICMP. */
  FOUND_OTHER,
  FOUND_FRAGMENT,
  /* These may hide a call. */
  FOUND_CUT,
  FOUND_MALFORMED,
  FOUND_UNKNOWN_LINK,
  FOUND_ESP,
  FOUND_MACSEC,
  FOUND_TLS,
  N_FOUND
} Found;

typedef struct {
  Route route;
  guint64 time;
  const guint8 *bytes;
  /* How many are there, and how many more were cut off at capture. */
  gsize n_bytes, n_missing;
  /* TCP only. */
  guint32 sequence;
  gboolean opens;
  /* Holds the bytes, if they came in fragments. */
  GBytes *whole;
} Datagram;

/* The caller frees datagram->whole. */
Found layers_unwrap (
    const CapturedFrame *frame, Fragments *fragments, Datagram *datagram);

#endif
