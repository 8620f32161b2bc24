/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Puts IP fragments together again. */
#ifndef READ_CAPTURE_IP_REASSEMBLY_H
#define READ_CAPTURE_IP_REASSEMBLY_H

#include "read/capture/host-set.h"

typedef struct {
  /* A fragment has no ports, so they are 0. */
  EndpointPair endpoints;
  guint32 id;
  guint8 protocol;
  gsize offset;
  gboolean is_last;
  guint64 time;
  const guint8 *bytes;
  gsize n_bytes;
} Fragment;

typedef struct IpReassembly IpReassembly;

/* The hosts of the fragments that it gives up are added to @unread. */
IpReassembly *ip_reassembly_new (HostSet *unread);

/* Returns how many fragments never became part of a whole datagram. */
guint64 ip_reassembly_free (IpReassembly *reassembly);

/* Returns the datagram if this fragment completes it, or else NULL. */
GBytes *ip_reassembly_add (IpReassembly *reassembly, const Fragment *fragment);

#endif
