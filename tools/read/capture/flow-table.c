/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "read/capture/flow-table.h"

/* A flow is flushed if no packet came between two sweeps. Sweeps are apart in
 * packets as well as in time, since the clocks of merged captures may differ.
 */
#define SWEEP_SAMPLES MS_SAMPLES (10000)
#define SWEEP_PACKETS 2000
#define SWEEP_PACKETS_EACH 20
#define MAX_UNCONFIRMED 20000

typedef struct FlowEntry {
  /* These are the endpoints that the flow was first seen between. */
  EndpointPair endpoints;
  Flow *flow;
  Dialog *dialog;
  guint dialogs_version;
  gboolean active, used;
  /* These group flows that have no SIP. @relayed is the flow that this one
   * passes on. Following @parent leads to one flow for each call, which has
   * @call. */
  struct FlowEntry *relayed, *parent;
  gboolean two_way;
  CallLog *call;
} FlowEntry;

struct FlowTable {
  Recording *recording;
  Dialogs *dialogs;
  GHashTable *by_endpoints, *by_ssrc;
  /* @confirmed has the flows that are known to be RTP, in order. @active has
   * all flows that are holding packets. */
  GPtrArray *confirmed, *active;
  guint n_unconfirmed;
  guint64 n_packets, swept_packets;
  gint64 swept_at;
  FlowCounts counts;
};

FlowTable *
flow_table_new (Recording *recording, Dialogs *dialogs)
{
  return NEW (FlowTable, recording, dialogs,
      g_hash_table_new_full (
          endpoint_pair_hash, endpoint_pair_equal, g_free, NULL),
      g_hash_table_new (NULL, NULL), g_ptr_array_new_with_free_func (g_free),
      .active = g_ptr_array_new ());
}

static void
sweep (FlowTable *table, gboolean confirmed_too)
{
  guint n_kept = 0;

  for (guint i = 0; i < table->active->len; i++) {
    FlowEntry *entry = table->active->pdata[i];
    const gboolean confirmed = flow_is_rtp (entry->flow);

    entry->active = entry->used || (confirmed && !confirmed_too);
    entry->used &= confirmed && !confirmed_too;
    if (entry->active) {
      table->active->pdata[n_kept++] = entry;
      continue;
    }
    flow_flush (entry->flow);
    if (confirmed)
      continue;
    if (g_hash_table_lookup (table->by_endpoints, &entry->endpoints) == entry)
      g_hash_table_remove (table->by_endpoints, &entry->endpoints);
    flow_finish (entry->flow, &entry->endpoints, NULL, &table->counts);
    table->n_unconfirmed--;
    g_free (entry);
  }
  g_ptr_array_set_size (table->active, (gint) n_kept);
}

static void
sweep_if_due (FlowTable *table, gint64 now)
{
  if (table->n_unconfirmed > MAX_UNCONFIRMED)
    sweep (table, FALSE);
  if (ABS (now - table->swept_at) < SWEEP_SAMPLES ||
      table->n_packets - table->swept_packets < SWEEP_PACKETS +
              SWEEP_PACKETS_EACH * (table->active->len - table->n_unconfirmed) /
                  2)
    return;
  sweep (table, TRUE);
  table->swept_at = now;
  table->swept_packets = table->n_packets;
}

/* Two flows go the same way if one end is the same, or both hosts are. */
static gboolean
is_same_direction (const EndpointPair *a, const EndpointPair *b)
{
  return endpoint_equal (&a->from, &b->from) ||
      endpoint_equal (&a->to, &b->to) ||
      (endpoint_same_host (&a->from, &b->from) &&
          endpoint_same_host (&a->to, &b->to) &&
          !endpoint_same_host (&a->from, &a->to));
}

/* Finds the flow that has moved to @endpoints, after a re-INVITE or when a NAT
 * has changed its port. */
static FlowEntry *
find_moved (const FlowTable *table, const EndpointPair *endpoints,
    const Dialog *dialog, const RtpPacket *packet)
{
  FlowEntry *entry =
      g_hash_table_lookup (table->by_ssrc, GUINT_TO_POINTER (packet->ssrc));

  if (entry != NULL && (dialog == NULL || dialog == entry->dialog) &&
      is_same_direction (endpoints, &entry->endpoints) &&
      flow_expects (entry->flow, packet))
    return entry;
  for (guint i = 0; dialog != NULL && i < table->active->len; i++) {
    entry = table->active->pdata[i];
    if (entry->dialog == dialog && flow_is_rtp (entry->flow) &&
        is_same_direction (endpoints, &entry->endpoints))
      return entry;
  }
  return NULL;
}

static FlowEntry *
add_entry (FlowTable *table, const EndpointPair *endpoints, Dialog *dialog)
{
  FlowEntry *entry = NEW (FlowEntry, *endpoints,
      flow_new (table->recording, dialog != NULL), .dialog = dialog);

  if (dialog != NULL)
    g_ptr_array_add (table->confirmed, entry);
  else
    table->n_unconfirmed++;
  return entry;
}

/* The dialog is looked up again after each change, since a later call may use
 * the same ports. */
static FlowEntry *
find_entry (
    FlowTable *table, const EndpointPair *endpoints, const RtpPacket *packet)
{
  FlowEntry *entry = g_hash_table_lookup (table->by_endpoints, endpoints);
  const guint version = dialogs_version (table->dialogs);

  if (entry != NULL && entry->dialogs_version == version)
    return entry;

  Dialog *dialog = dialogs_find (table->dialogs, endpoints,
      entry != NULL ? entry->dialog : NULL, packet->arrival);

  if (entry != NULL && entry->dialog == NULL && entry->active)
    entry->dialog = dialog;
  if (entry == NULL || entry->dialog != dialog) {
    entry = find_moved (table, endpoints, dialog, packet);
    entry = entry != NULL ? entry : add_entry (table, endpoints, dialog);
    g_hash_table_insert (
        table->by_endpoints, g_memdup2 (endpoints, sizeof *endpoints), entry);
  }
  entry->dialogs_version = version;
  return entry;
}

/* A relay keeps a stream's SSRC, which shows that two flows are the same
 * stream. */
static void
note_stream (FlowTable *table, FlowEntry *entry, guint32 ssrc)
{
  FlowEntry *other =
      g_hash_table_lookup (table->by_ssrc, GUINT_TO_POINTER (ssrc));

  if (other != NULL && other != entry && other->active &&
      endpoint_same_host (&other->endpoints.to, &entry->endpoints.from) &&
      !endpoint_same_host (&other->endpoints.from, &entry->endpoints.to))
    entry->relayed = other;
  g_hash_table_insert (table->by_ssrc, GUINT_TO_POINTER (ssrc), entry);
}

gboolean
flow_table_add (
    FlowTable *table, const EndpointPair *endpoints, RtpPacket *packet)
{
  packet->number = table->n_packets++;
  sweep_if_due (table, packet->arrival);

  FlowEntry *entry = find_entry (table, endpoints, packet);
  const gboolean was_rtp = flow_is_rtp (entry->flow);

  if (!entry->active)
    g_ptr_array_add (table->active, entry);
  entry->active = entry->used = TRUE;
  dialog_look_up_payload_type (entry->dialog, endpoints, packet);
  if (flow_add (entry->flow, packet))
    note_stream (table, entry, packet->ssrc);
  if (!was_rtp && flow_is_rtp (entry->flow)) {
    g_ptr_array_add (table->confirmed, entry);
    table->n_unconfirmed--;
  }
  return table->active->len - table->n_unconfirmed <= MAX_ACTIVE_FLOWS;
}

static FlowEntry *
root_of (FlowEntry *entry)
{
  while (entry->parent != NULL)
    entry = entry->parent;
  return entry;
}

static void
join_calls (FlowEntry *entry, FlowEntry *other)
{
  FlowEntry *root = root_of (entry), *other_root = root_of (other);

  if (root != other_root)
    root->parent = other_root;
}

/* Without SIP, a call is a flow, its reverse, and any flows that relay them. */
static void
group_into_calls (FlowTable *table)
{
  const GPtrArray *confirmed = table->confirmed;

  for (guint i = 0; i < confirmed->len; i++) {
    FlowEntry *entry = confirmed->pdata[i];
    FlowEntry *reverse = g_hash_table_lookup (table->by_endpoints,
        &(EndpointPair){ entry->endpoints.to, entry->endpoints.from });

    if (entry->dialog != NULL)
      continue;
    if (entry->relayed != NULL)
      join_calls (entry, entry->relayed);
    entry->two_way =
        reverse != NULL && reverse != entry && reverse->dialog == NULL;
    if (entry->two_way)
      join_calls (entry, reverse);
  }
  for (guint i = 0; i < confirmed->len; i++)
    root_of (confirmed->pdata[i])->two_way |=
        ((FlowEntry *) confirmed->pdata[i])->two_way;
}

FlowCounts
flow_table_finish (FlowTable *table)
{
  /* Nothing says which flows without a reverse belong together, so they share
   * one call. */
  CallLog *one_way_call = NULL;

  sweep (table, TRUE);
  sweep (table, TRUE);
  group_into_calls (table);
  for (guint i = 0; i < table->confirmed->len; i++) {
    FlowEntry *entry = table->confirmed->pdata[i], *root = root_of (entry);
    CallLog **call = root->two_way ? &root->call : &one_way_call;

    if (root->dialog == NULL && *call == NULL)
      *call = recording_add_call (table->recording);
    flow_finish (entry->flow, &entry->endpoints,
        root->dialog != NULL ? dialog_call (root->dialog) : *call,
        &table->counts);
  }

  const FlowCounts counts = table->counts;

  g_hash_table_unref (table->by_endpoints);
  g_hash_table_unref (table->by_ssrc);
  g_ptr_array_unref (table->confirmed);
  g_ptr_array_unref (table->active);
  g_free (table);
  return counts;
}
