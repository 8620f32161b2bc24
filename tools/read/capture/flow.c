/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "read/capture/flow.h"

#include "read/capture/payload-type.h"
#include "read/capture/playout.h"

/* A stream holds this many packets back, to sort them and to look ahead. */
#define HELD_PACKETS 64
#define MAX_STREAMS 2048
#define CONFIRMING_STEPS 3
#define MAX_SMALL_STEP 8
/* Streams that overlap by more time or packets than this are concurrent. With
 * less, one is taking over from the other. */
#define MAX_HANDOVER_SAMPLES MS_SAMPLES (300)
#define MAX_HANDOVER_PACKETS 24

typedef struct {
  guint32 ssrc;
  /* Holds RtpPackets in the order of their sequence numbers. */
  GQueue held;
  guint16 last_sequence;
  guint64 last_number, n_small_steps;
  Playout *playout;
} RtpStream;

struct Flow {
  Recording *recording;
  gboolean is_rtp;
  GPtrArray *streams, *playouts;
  /* Maps a payload type's number to its PayloadType. */
  GTree *types;
  FlowCounts counts;
};

static gint
compare_numbers (gconstpointer a, gconstpointer b, gpointer unused)
{
  return GPOINTER_TO_INT (a) - GPOINTER_TO_INT (b);
}

Flow *
flow_new (Recording *recording, gboolean announced)
{
  return NEW (Flow, recording, announced,
      g_ptr_array_new_with_free_func (g_free), g_ptr_array_new (),
      .types = g_tree_new_full (compare_numbers, NULL, NULL, g_free));
}

gboolean
flow_is_rtp (const Flow *flow)
{
  return flow->is_rtp;
}

static PayloadType *
type_of (Flow *flow, const RtpPacket *packet)
{
  gpointer number = GINT_TO_POINTER (packet->declared.payload_type);

  if (g_tree_lookup (flow->types, number) == NULL)
    g_tree_insert (flow->types, number, payload_type_new ());
  return g_tree_lookup (flow->types, number);
}

static RtpStream *
find_stream (const Flow *flow, guint32 ssrc)
{
  for (guint i = 0; i < flow->streams->len; i++) {
    if (((RtpStream *) flow->streams->pdata[i])->ssrc == ssrc)
      return flow->streams->pdata[i];
  }
  return NULL;
}

static gboolean
is_small_step (const RtpStream *stream, const RtpPacket *packet)
{
  const gint step = sequence_step (stream->last_sequence, packet->sequence);

  return step > 0 && step <= MAX_SMALL_STEP;
}

gboolean
flow_expects (const Flow *flow, const RtpPacket *packet)
{
  const RtpStream *stream = find_stream (flow, packet->ssrc);

  return stream != NULL && is_small_step (stream, packet);
}

/* Returns the last of the held packets before the stream pauses. */
static const RtpPacket *
end_of_run (const RtpStream *stream, const RtpPacket *first)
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
is_concurrent (
    const RtpStream *other, const RtpPacket *first, const RtpPacket *last)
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

static void release (Flow *flow, RtpStream *stream);

static guint64
first_number (RtpStream *stream)
{
  const RtpPacket *first = g_queue_peek_head (&stream->held);

  return first != NULL ? first->number : G_MAXUINT64;
}

/* A new stream takes over the playout of the stream that stopped last. If all
 * others are concurrent with it, it gets a new one. */
static Playout *
take_playout (Flow *flow, const RtpStream *stream, const RtpPacket *first)
{
  const RtpPacket *last = end_of_run (stream, first);
  RtpStream *old = NULL;

  for (guint i = 0; i < flow->streams->len; i++) {
    RtpStream *other = flow->streams->pdata[i];

    if (other->playout != NULL &&
        (old == NULL || other->last_number > old->last_number) &&
        !is_concurrent (other, first, last))
      old = other;
  }
  if (old == NULL) {
    g_ptr_array_add (flow->playouts, playout_new (flow->recording));
    return flow->playouts->pdata[flow->playouts->len - 1];
  }
  while (first_number (old) < last->number)
    release (flow, old);
  return g_steal_pointer (&old->playout);
}

static void
release (Flow *flow, RtpStream *stream)
{
  g_autofree RtpPacket *packet = g_queue_pop_head (&stream->held);

  if (!flow->is_rtp) {
    flow->counts.n_not_rtp++;
    return;
  }

  const Codec codec = payload_type_identify (
      type_of (flow, packet), packet, g_queue_peek_head (&stream->held));

  flow->counts.n_not_speech += codec == CODEC_NOT_SPEECH;
  if (stream->playout == NULL && codec < N_CODECS)
    stream->playout = take_playout (flow, stream, packet);
  if (stream->playout != NULL && codec != CODEC_UNSUPPORTED)
    playout_add (stream->playout, packet, codec, &stream->held);
}

/* Releases the held packet that arrived first, which keeps the streams in
 * order. Returns FALSE if no packet is held. */
static gboolean
release_earliest (Flow *flow, const RtpStream *kept)
{
  RtpStream *earliest = NULL;
  guint64 number = G_MAXUINT64;

  for (guint i = flow->streams->len; i-- > 0;) {
    RtpStream *stream = flow->streams->pdata[i];

    if (first_number (stream) < number) {
      earliest = stream;
      number = first_number (stream);
    } else if (stream->held.length == 0 && stream->playout == NULL &&
        stream != kept) {
      g_ptr_array_remove_index_fast (flow->streams, i);
    }
  }
  if (earliest != NULL)
    release (flow, earliest);
  return earliest != NULL;
}

/* Inserts a packet in order, unless it is a copy. A different packet with the
 * same sequence number means that the numbering has started again. */
static void
hold (Flow *flow, RtpStream *stream, const RtpPacket *packet)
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
        type_of (flow, before->data), before->data, packet);
  g_queue_insert_after (&stream->held, before, rtp_packet_copy (packet));
}

gboolean
flow_add (Flow *flow, const RtpPacket *packet)
{
  RtpStream *stream = find_stream (flow, packet->ssrc);

  if (stream == NULL) {
    while (flow->streams->len >= MAX_STREAMS && release_earliest (flow, NULL)) {
    }
    stream = NEW (RtpStream, packet->ssrc, .last_sequence = packet->sequence);
    g_ptr_array_add (flow->streams, stream);
  }

  const gboolean confirms = is_small_step (stream, packet) &&
      ++stream->n_small_steps == CONFIRMING_STEPS;

  flow->is_rtp |= confirms;
  stream->last_sequence = packet->sequence;
  stream->last_number = packet->number;
  hold (flow, stream, packet);
  while (stream->held.length > HELD_PACKETS)
    release_earliest (flow, stream);
  return confirms;
}

void
flow_flush (Flow *flow)
{
  while (release_earliest (flow, NULL)) {
  }
  for (guint i = 0; i < flow->playouts->len; i++)
    playout_flush (flow->playouts->pdata[i]);
}

void
flow_finish (Flow *flow, const EndpointPair *endpoints, CallLog *call,
    FlowCounts *counts)
{
  g_autofree gchar *name = flow->is_rtp ? endpoint_pair_text (endpoints) : NULL;

  for (guint i = 0; i < flow->playouts->len; i++)
    playout_finish (flow->playouts->pdata[i], name, call);
  for (GTreeNode *node = g_tree_node_first (flow->types); node != NULL;
       node = g_tree_node_next (node))
    payload_type_report (g_tree_node_value (node), name, flow->recording, call);
  counts->n_not_rtp += flow->counts.n_not_rtp;
  counts->n_not_speech += flow->counts.n_not_speech;
  g_tree_unref (flow->types);
  g_ptr_array_unref (flow->playouts);
  g_ptr_array_unref (flow->streams);
  g_free (flow);
}
