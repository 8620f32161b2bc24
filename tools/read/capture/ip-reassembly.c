/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "read/capture/ip-reassembly.h"

#define MAX_DATAGRAM_BYTES 65535
#define UNIT_BYTES 8
#define MAX_WAITING 512
/* The timeout is short, since a busy sender soon uses an id again. */
#define TIMEOUT (3 * GST_SECOND)

typedef struct {
  /* This is the fragment that came first. Its bytes are no longer valid. */
  Fragment first;
  GByteArray *bytes;
  /* Has a byte for each unit of 8 bytes, which is 1 once that unit has come. */
  GByteArray *units;
  /* The datagram's length is 0 until its last fragment has come. */
  gsize n_whole;
  guint n_fragments;
  /* The datagram was complete once, so later fragments are most likely copies.
   */
  gboolean was_whole;
} PartialDatagram;

struct IpReassembly {
  /* Holds PartialDatagrams, the newest first. */
  GQueue waiting;
  guint64 n_incomplete;
  HostSet *unread;
};

IpReassembly *
ip_reassembly_new (HostSet *unread)
{
  return NEW (IpReassembly, .unread = unread);
}

static void
give_up_oldest (IpReassembly *reassembly)
{
  PartialDatagram *partial = g_queue_pop_tail (&reassembly->waiting);

  if (!partial->was_whole) {
    reassembly->n_incomplete += partial->n_fragments;
    host_set_add_pair (reassembly->unread, &partial->first.endpoints);
  }
  g_byte_array_unref (partial->bytes);
  g_byte_array_unref (partial->units);
  g_free (partial);
}

guint64
ip_reassembly_free (IpReassembly *reassembly)
{
  while (reassembly->waiting.length > 0)
    give_up_oldest (reassembly);

  const guint64 n_incomplete = reassembly->n_incomplete;

  g_free (reassembly);
  return n_incomplete;
}

static PartialDatagram *
find_partial (IpReassembly *reassembly, const Fragment *fragment)
{
  for (const GList *link = reassembly->waiting.head; link != NULL;
       link = link->next) {
    const Fragment *first = &((PartialDatagram *) link->data)->first;

    if (first->id == fragment->id && first->protocol == fragment->protocol &&
        endpoint_pair_equal (&first->endpoints, &fragment->endpoints) &&
        MAX (first->time, fragment->time) - MIN (first->time, fragment->time) <
            TIMEOUT)
      return link->data;
  }
  if (reassembly->waiting.length == MAX_WAITING)
    give_up_oldest (reassembly);

  const PartialDatagram partial = { *fragment, g_byte_array_new (),
    .units = g_byte_array_new () };

  g_queue_push_head (
      &reassembly->waiting, g_memdup2 (&partial, sizeof partial));
  return g_queue_peek_head (&reassembly->waiting);
}

static void
grow (GByteArray *array, gsize n_bytes)
{
  const guint n_held = array->len;

  if (n_bytes > n_held)
    memset (g_byte_array_set_size (array, (guint) n_bytes)->data + n_held, 0,
        n_bytes - n_held);
}

GBytes *
ip_reassembly_add (IpReassembly *reassembly, const Fragment *fragment)
{
  const gsize end = fragment->offset + fragment->n_bytes,
              n_units = (end + UNIT_BYTES - 1) / UNIT_BYTES;

  if (fragment->n_bytes == 0 || end > MAX_DATAGRAM_BYTES ||
      (!fragment->is_last && end % UNIT_BYTES != 0)) {
    reassembly->n_incomplete++;
    host_set_add_pair (reassembly->unread, &fragment->endpoints);
    return NULL;
  }

  PartialDatagram *partial = find_partial (reassembly, fragment);

  grow (partial->bytes, end);
  grow (partial->units, n_units);
  memcpy (partial->bytes->data + fragment->offset, fragment->bytes,
      fragment->n_bytes);
  memset (partial->units->data + fragment->offset / UNIT_BYTES, 1,
      n_units - fragment->offset / UNIT_BYTES);
  partial->n_fragments++;
  if (fragment->is_last)
    partial->n_whole = end;
  if (partial->n_whole == 0 ||
      memchr (partial->units->data, 0,
          (partial->n_whole + UNIT_BYTES - 1) / UNIT_BYTES) != NULL)
    return NULL;

  GBytes *whole = g_bytes_new (partial->bytes->data, partial->n_whole);

  g_byte_array_set_size (partial->units, 0);
  partial->first.time = fragment->time;
  partial->n_whole = 0;
  partial->was_whole = TRUE;
  return whole;
}
