/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Takes the link, network and tunnel headers off a frame, down to the innermost
 * UDP or TCP. */
#ifndef READ_CAPTURE_LAYERS_H
#define READ_CAPTURE_LAYERS_H

#include "read/capture/capture-file.h"
#include "read/capture/ip-reassembly.h"

/* Where the unwrapping ends. */
typedef enum {
  PACKET_UDP,
  PACKET_TCP,
  /* Such as ARP or ICMP. */
  PACKET_OTHER,
  PACKET_FRAGMENT,
  /* These may hide a call. */
  PACKET_CUT,
  PACKET_MALFORMED,
  PACKET_UNKNOWN_LINK,
  PACKET_ESP,
  PACKET_MACSEC,
  PACKET_TLS,
  N_PACKET_KINDS
} PacketKind;

typedef struct {
  EndpointPair endpoints;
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
PacketKind layers_unwrap (
    const CapturedFrame *frame, IpReassembly *reassembly, Datagram *datagram);

#endif
