/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "read/capture/flow.h"

#include "read/capture/payload-type.h"
#include "read/capture/playout.h"

/* A stream holds this many back, to sort them and to see what is coming. */
#define HELD_PACKETS 64
#define MAX_STREAMS 2048
#define PROVING_STEPS 3
#define MAX_SMALL_STEP 8
/* Streams that share more time or packets than this run side by side. */
#define MAX_HANDOVER_SAMPLES MS_SAMPLES (300)
#define MAX_HANDOVER_PACKETS 24

typedef struct {
  guint32 ssrc;
  /* Of RtpPacket, by sequence number. */
  GQueue held;
  guint16 last_sequence;
  guint64 last_number, n_small_steps;
  Flow *flow;
} Stream;

struct Path {
  Inventory *inventory;
  gboolean is_rtp;
  GPtrArray *streams, *flows;
  /* From a number to its PayloadType. */
  GTree *types;
  PathTally tally;
};

static gint
compare_numbers (gconstpointer a, gconstpointer b, gpointer unused)
{
  return GPOINTER_TO_INT (a) - GPOINTER_TO_INT (b);
}

Path *
path_new (Inventory *inventory, gboolean announced)
{
  const Path path = { inventory, announced,
    g_ptr_array_new_with_free_func (g_free), g_ptr_array_new (),
    .types = g_tree_new_full (compare_numbers, NULL, NULL, payload_type_free) };

  return g_memdup2 (&path, sizeof path);
}

gboolean
path_is_rtp (const Path *path)
{
  return path->is_rtp;
}

static PayloadType *
type_of (Path *path, const RtpPacket *packet)
{
  gpointer number = GINT_TO_POINTER (packet->declared.payload_type);

  if (g_tree_lookup (path->types, number) == NULL)
    g_tree_insert (path->types, number, payload_type_new ());
  return g_tree_lookup (path->types, number);
}

static Stream *
find_stream (const Path *path, guint32 ssrc)
{
  for (guint i = 0; i < path->streams->len; i++) {
    if (((Stream *) path->streams->pdata[i])->ssrc == ssrc)
      return path->streams->pdata[i];
  }
  return NULL;
}

static gboolean
is_small_step (const Stream *stream, const RtpPacket *packet)
{
  const gint step = sequence_step (stream->last_sequence, packet->sequence);

  return step > 0 && step <= MAX_SMALL_STEP;
}

gboolean
path_expects (const Path *path, const RtpPacket *packet)
{
  const Stream *stream = find_stream (path, packet->ssrc);

  return stream != NULL && is_small_step (stream, packet);
}

/* The last packet before the stream pauses, of those in sight. */
static const RtpPacket *
end_of_run (const Stream *stream, const RtpPacket *first)
{
  const RtpPacket *last = first;

  for (const GList *link = stream->held.head; link != NULL; link = link->next) {
    if (((const RtpPacket *) link->data)->arrival - last->arrival >
        MAX_HANDOVER_SAMPLES)
      break;
    last = link->data;
  }
  return last;
}

static gboolean
runs_beside (const Stream *other, const RtpPacket *first, const RtpPacket *last)
{
  guint n_shared = 0;

  for (const GList *link = other->held.head; link != NULL; link = link->next) {
    const RtpPacket *packet = link->data;

    if (packet->number < last->number &&
        (++n_shared > MAX_HANDOVER_PACKETS ||
            packet->arrival - first->arrival > MAX_HANDOVER_SAMPLES))
      return TRUE;
  }
  return FALSE;
}

static void release (Path *path, Stream *stream);

static guint64
first_number (Stream *stream)
{
  const RtpPacket *first = g_queue_peek_head (&stream->held);

  return first != NULL ? first->number : G_MAXUINT64;
}

/* The flow of the stream that has given way last, or a new one. */
static Flow *
take_flow (Path *path, const Stream *stream, const RtpPacket *first)
{
  const RtpPacket *last = end_of_run (stream, first);
  Stream *old = NULL;

  for (guint i = 0; i < path->streams->len; i++) {
    Stream *other = path->streams->pdata[i];

    if (other->flow != NULL &&
        (old == NULL || other->last_number > old->last_number) &&
        !runs_beside (other, first, last))
      old = other;
  }
  if (old == NULL) {
    g_ptr_array_add (path->flows, flow_new (path->inventory));
    return path->flows->pdata[path->flows->len - 1];
  }
  while (first_number (old) < last->number)
    release (path, old);
  return g_steal_pointer (&old->flow);
}

static void
release (Path *path, Stream *stream)
{
  g_autofree RtpPacket *packet = g_queue_pop_head (&stream->held);

  if (!path->is_rtp) {
    path->tally.n_strays++;
    return;
  }

  const Format format = payload_type_judge (
      type_of (path, packet), packet, g_queue_peek_head (&stream->held));

  path->tally.n_signals += format == FORMAT_SIGNALS;
  if (stream->flow == NULL && format < N_FORMATS)
    stream->flow = take_flow (path, stream, packet);
  if (stream->flow != NULL && format != FORMAT_FOREIGN)
    flow_add (stream->flow, packet, format, &stream->held);
}

/* Keeps the streams in the order of their arrival. FALSE if nothing is held. */
static gboolean
release_earliest (Path *path, const Stream *kept)
{
  Stream *earliest = NULL;
  guint64 number = G_MAXUINT64;

  for (guint i = path->streams->len; i-- > 0;) {
    Stream *stream = path->streams->pdata[i];

    if (first_number (stream) < number) {
      earliest = stream;
      number = first_number (stream);
    } else if (stream->held.length == 0 && stream->flow == NULL &&
        stream != kept) {
      g_ptr_array_remove_index_fast (path->streams, i);
    }
  }
  if (earliest != NULL)
    release (path, earliest);
  return earliest != NULL;
}

/* Drops a copy. The same number on another packet means that the count has
 * started again. */
static void
hold (Path *path, Stream *stream, const RtpPacket *packet)
{
  GList *before = stream->held.tail;

  for (; before != NULL; before = before->prev) {
    const RtpPacket *held = before->data;
    const gint lead = sequence_step (packet->sequence, held->sequence);

    if (lead == 0 && held->hash == packet->hash)
      return;
    if (lead == 0 || lead > HELD_PACKETS) {
      before = stream->held.tail;
      break;
    }
    if (lead < 0)
      break;
  }
  if (before != NULL)
    payload_type_look_ahead (
        type_of (path, before->data), before->data, packet);
  g_queue_insert_after (&stream->held, before, rtp_packet_copy (packet));
}

gboolean
path_add (Path *path, const RtpPacket *packet)
{
  Stream *stream = find_stream (path, packet->ssrc);

  if (stream == NULL) {
    while (path->streams->len >= MAX_STREAMS && release_earliest (path, NULL)) {
    }
    stream =
        g_memdup2 (&(Stream){ packet->ssrc, .last_sequence = packet->sequence },
            sizeof *stream);
    g_ptr_array_add (path->streams, stream);
  }

  const gboolean proves = is_small_step (stream, packet) &&
      ++stream->n_small_steps == PROVING_STEPS;

  path->is_rtp |= proves;
  stream->last_sequence = packet->sequence;
  stream->last_number = packet->number;
  hold (path, stream, packet);
  while (stream->held.length > HELD_PACKETS)
    release_earliest (path, stream);
  return proves;
}

void
path_rest (Path *path)
{
  while (release_earliest (path, NULL)) {
  }
  for (guint i = 0; i < path->flows->len; i++)
    flow_rest (path->flows->pdata[i]);
}

void
path_finish (
    Path *path, const Route *route, RecordedCall *call, PathTally *tally)
{
  g_autofree gchar *name = path->is_rtp ? route_text (route) : NULL;

  for (guint i = 0; i < path->flows->len; i++)
    flow_finish (path->flows->pdata[i], name, call);
  for (GTreeNode *node = g_tree_node_first (path->types); node != NULL;
       node = g_tree_node_next (node))
    payload_type_report (g_tree_node_value (node), name, path->inventory, call);
  tally->n_strays += path->tally.n_strays;
  tally->n_signals += path->tally.n_signals;
  g_tree_unref (path->types);
  g_ptr_array_unref (path->flows);
  g_ptr_array_unref (path->streams);
  g_free (path);
}
