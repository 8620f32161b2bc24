/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "read/capture/host-set.h"

#define MAX_HOSTS 65536

void
host_set_clear (HostSet *set)
{
  g_clear_pointer (&set->hosts, g_hash_table_unref);
}

void
host_set_add (HostSet *set, const Endpoint *endpoint)
{
  Endpoint host = *endpoint;

  host.port = 0;
  if (set->hosts == NULL)
    set->hosts =
        g_hash_table_new_full (endpoint_hash, endpoint_equal, g_free, NULL);
  if (endpoint_is_any (&host) || g_hash_table_size (set->hosts) == MAX_HOSTS)
    set->has_any_host = TRUE;
  else
    g_hash_table_add (set->hosts, g_memdup2 (&host, sizeof host));
}

void
host_set_add_pair (HostSet *set, const EndpointPair *endpoints)
{
  host_set_add (set, &endpoints->from);
  host_set_add (set, &endpoints->to);
}

gboolean
host_set_meets (const HostSet *set, const HostSet *few)
{
  GHashTableIter iter;
  gpointer host;

  if (set->hosts == NULL || few->hosts == NULL)
    return FALSE;
  for (g_hash_table_iter_init (&iter, few->hosts);
       g_hash_table_iter_next (&iter, &host, NULL);) {
    if (g_hash_table_contains (set->hosts, host))
      return TRUE;
  }
  return set->has_any_host || few->has_any_host;
}
