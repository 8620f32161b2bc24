/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Takes the link, network and tunnel headers off a frame, down to the innermost
 * UDP or TCP. A new layer needs a LAYER_ value and a case in skip_layer(), or
 * in find_tunnel() if it runs over UDP. */
#ifndef READ_CAPTURE_LAYERS_H
#define READ_CAPTURE_LAYERS_H

#include "read/capture/capture-file.h"
#include "read/capture/ip-reassembly.h"

/* What a frame turns out to be. */
typedef enum {
  PACKET_UDP,
  PACKET_TCP,
  /* It is something without a call in it, such as ARP or ICMP. */
  PACKET_OTHER,
  PACKET_FRAGMENT,
  /* The rest cannot be read, and may hide a call. */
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
  /* @n_missing counts the bytes that the snap length has cut off. */
  gsize n_bytes, n_missing;
  /* These are for TCP. @opens is its SYN flag. */
  guint32 sequence;
  gboolean opens;
  /* Holds the bytes, if they came in fragments. */
  GBytes *whole;
} Datagram;

/* The caller frees datagram->whole. */
PacketKind layers_unwrap (
    const CapturedFrame *frame, IpReassembly *reassembly, Datagram *datagram);

#endif
