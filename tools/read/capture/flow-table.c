/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "read/capture/flow-table.h"

/* A path rests if nothing came between two sweeps. Those are apart in packets
 * as well as in time, since the clocks of merged captures may differ. */
#define SWEEP_SAMPLES MS_SAMPLES (10000)
#define SWEEP_PACKETS 2000
#define SWEEP_PACKETS_EACH 20
#define MAX_UNPROVEN 20000

typedef struct Entry {
  /* The first that it was seen on. */
  Route route;
  Path *path;
  Dialog *dialog;
  guint dialogs_version;
  gboolean busy, used;
  /* Without SIP: the path that it relays, another of its call, and that call.
   */
  struct Entry *relayed, *relative;
  gboolean two_way;
  RecordedCall *call;
} Entry;

struct Paths {
  Inventory *inventory;
  Dialogs *dialogs;
  GHashTable *by_route, *by_ssrc;
  /* Those that are RTP, in order; and those of any kind that hold packets. */
  GPtrArray *proven, *busy;
  guint n_unproven;
  guint64 n_packets, swept_packets;
  gint64 swept_at;
  PathTally tally;
};

Paths *
paths_new (Inventory *inventory, Dialogs *dialogs)
{
  const Paths paths = { inventory, dialogs,
    g_hash_table_new_full (route_hash, route_equal, g_free, NULL),
    g_hash_table_new (NULL, NULL), g_ptr_array_new_with_free_func (g_free),
    .busy = g_ptr_array_new () };

  return g_memdup2 (&paths, sizeof paths);
}

static void
sweep (Paths *paths, gboolean proven_too)
{
  guint n_kept = 0;

  for (guint i = 0; i < paths->busy->len; i++) {
    Entry *entry = paths->busy->pdata[i];
    const gboolean proven = path_is_rtp (entry->path);

    entry->busy = entry->used || (proven && !proven_too);
    entry->used &= proven && !proven_too;
    if (entry->busy) {
      paths->busy->pdata[n_kept++] = entry;
      continue;
    }
    path_rest (entry->path);
    if (proven)
      continue;
    if (g_hash_table_lookup (paths->by_route, &entry->route) == entry)
      g_hash_table_remove (paths->by_route, &entry->route);
    path_finish (entry->path, &entry->route, NULL, &paths->tally);
    paths->n_unproven--;
    g_free (entry);
  }
  g_ptr_array_set_size (paths->busy, (gint) n_kept);
}

static void
sweep_if_due (Paths *paths, gint64 now)
{
  if (paths->n_unproven > MAX_UNPROVEN)
    sweep (paths, FALSE);
  if (ABS (now - paths->swept_at) < SWEEP_SAMPLES ||
      paths->n_packets - paths->swept_packets < SWEEP_PACKETS +
              SWEEP_PACKETS_EACH * (paths->busy->len - paths->n_unproven) / 2)
    return;
  sweep (paths, TRUE);
  paths->swept_at = now;
  paths->swept_packets = paths->n_packets;
}

/* One end has stayed, or both have kept their hosts. */
static gboolean
is_same_direction (const Route *a, const Route *b)
{
  return endpoint_equal (&a->from, &b->from) ||
      endpoint_equal (&a->to, &b->to) ||
      (endpoint_same_host (&a->from, &b->from) &&
          endpoint_same_host (&a->to, &b->to) &&
          !endpoint_same_host (&a->from, &a->to));
}

/* After a re-INVITE, or when a NAT has changed its port. */
static Entry *
find_moved (const Paths *paths, const Route *route, const Dialog *dialog,
    const RtpPacket *packet)
{
  Entry *entry =
      g_hash_table_lookup (paths->by_ssrc, GUINT_TO_POINTER (packet->ssrc));

  if (entry != NULL && (dialog == NULL || dialog == entry->dialog) &&
      is_same_direction (route, &entry->route) &&
      path_expects (entry->path, packet))
    return entry;
  for (guint i = 0; dialog != NULL && i < paths->busy->len; i++) {
    entry = paths->busy->pdata[i];
    if (entry->dialog == dialog && path_is_rtp (entry->path) &&
        is_same_direction (route, &entry->route))
      return entry;
  }
  return NULL;
}

static Entry *
add_entry (Paths *paths, const Route *route, Dialog *dialog)
{
  Entry *entry = g_new (Entry, 1);

  *entry = (Entry){ *route, path_new (paths->inventory, dialog != NULL),
    .dialog = dialog };
  if (dialog != NULL)
    g_ptr_array_add (paths->proven, entry);
  else
    paths->n_unproven++;
  return entry;
}

/* Another call may come to use the same ports. */
static Entry *
find_entry (Paths *paths, const Route *route, const RtpPacket *packet)
{
  Entry *entry = g_hash_table_lookup (paths->by_route, route);
  const guint version = dialogs_version (paths->dialogs);

  if (entry != NULL && entry->dialogs_version == version)
    return entry;

  Dialog *dialog = dialogs_find (paths->dialogs, route,
      entry != NULL ? entry->dialog : NULL, packet->arrival);

  if (entry != NULL && entry->dialog == NULL && entry->busy)
    entry->dialog = dialog;
  if (entry == NULL || entry->dialog != dialog) {
    entry = find_moved (paths, route, dialog, packet);
    entry = entry != NULL ? entry : add_entry (paths, route, dialog);
    g_hash_table_insert (
        paths->by_route, g_memdup2 (route, sizeof *route), entry);
  }
  entry->dialogs_version = version;
  return entry;
}

/* A relay passes a stream on with its SSRC. */
static void
note_stream (Paths *paths, Entry *entry, guint32 ssrc)
{
  Entry *other = g_hash_table_lookup (paths->by_ssrc, GUINT_TO_POINTER (ssrc));

  if (other != NULL && other != entry && other->busy &&
      endpoint_same_host (&other->route.to, &entry->route.from) &&
      !endpoint_same_host (&other->route.from, &entry->route.to))
    entry->relayed = other;
  g_hash_table_insert (paths->by_ssrc, GUINT_TO_POINTER (ssrc), entry);
}

gboolean
paths_add (Paths *paths, const Route *route, RtpPacket *packet)
{
  packet->number = paths->n_packets++;
  sweep_if_due (paths, packet->arrival);

  Entry *entry = find_entry (paths, route, packet);
  const gboolean was_rtp = path_is_rtp (entry->path);

  if (!entry->busy)
    g_ptr_array_add (paths->busy, entry);
  entry->busy = entry->used = TRUE;
  dialog_declare (entry->dialog, route, packet);
  if (path_add (entry->path, packet))
    note_stream (paths, entry, packet->ssrc);
  if (!was_rtp && path_is_rtp (entry->path)) {
    g_ptr_array_add (paths->proven, entry);
    paths->n_unproven--;
  }
  return paths->busy->len - paths->n_unproven <= MAX_BUSY_PATHS;
}

static Entry *
head_of (Entry *entry)
{
  while (entry->relative != NULL)
    entry = entry->relative;
  return entry;
}

static void
relate (Entry *entry, Entry *other)
{
  Entry *head = head_of (entry), *other_head = head_of (other);

  if (head != other_head)
    head->relative = other_head;
}

/* Without SIP, a path and its reverse are a call, with any that relay them. */
static void
find_relatives (Paths *paths)
{
  const GPtrArray *proven = paths->proven;

  for (guint i = 0; i < proven->len; i++) {
    Entry *entry = proven->pdata[i];
    Entry *reverse = g_hash_table_lookup (
        paths->by_route, &(Route){ entry->route.to, entry->route.from });

    if (entry->dialog != NULL)
      continue;
    if (entry->relayed != NULL)
      relate (entry, entry->relayed);
    entry->two_way =
        reverse != NULL && reverse != entry && reverse->dialog == NULL;
    if (entry->two_way)
      relate (entry, reverse);
  }
  for (guint i = 0; i < proven->len; i++)
    head_of (proven->pdata[i])->two_way |=
        ((Entry *) proven->pdata[i])->two_way;
}

PathTally
paths_finish (Paths *paths)
{
  /* Nothing says which of the paths without a reverse belong together. */
  RecordedCall *loose = NULL;

  sweep (paths, TRUE);
  sweep (paths, TRUE);
  find_relatives (paths);
  for (guint i = 0; i < paths->proven->len; i++) {
    Entry *entry = paths->proven->pdata[i], *head = head_of (entry);
    RecordedCall **call = head->two_way ? &head->call : &loose;

    if (head->dialog == NULL && *call == NULL)
      *call = inventory_add_call (paths->inventory);
    path_finish (entry->path, &entry->route,
        head->dialog != NULL ? dialog_call (head->dialog) : *call,
        &paths->tally);
  }

  const PathTally tally = paths->tally;

  g_hash_table_unref (paths->by_route);
  g_hash_table_unref (paths->by_ssrc);
  g_ptr_array_unref (paths->proven);
  g_ptr_array_unref (paths->busy);
  g_free (paths);
  return tally;
}
