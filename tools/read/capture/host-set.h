/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A set of hosts. It serves to tell which calls may have lost something to the
 * packets that could not be read. */
#ifndef READ_CAPTURE_HOST_SET_H
#define READ_CAPTURE_HOST_SET_H

#include "core/endpoint.h"

/* This starts as all zeros. */
typedef struct {
  GHashTable *hosts;
  /* It was given a host that is not known, or too many. */
  gboolean has_any_host;
} HostSet;

void host_set_clear (HostSet *set);

/* An endpoint of all zeros is a host that is not known. */
void host_set_add (HostSet *set, const Endpoint *endpoint);
void host_set_add_pair (HostSet *set, const EndpointPair *endpoints);

/* Whether the two sets may have a host in common. It is quicker if @few is the
 * smaller. */
gboolean host_set_meets (const HostSet *set, const HostSet *few);

#endif
