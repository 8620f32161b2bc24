/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "read/capture/ip-reassembly.h"

#define MAX_DATAGRAM_BYTES 65535
#define UNIT_BYTES 8
#define MAX_WAITING 512
/* Short, since a busy sender soon uses an id again. */
#define PATIENCE (3 * GST_SECOND)

typedef struct {
  /* The first to come. Its bytes are gone. */
  Fragment first;
  GByteArray *bytes;
  /* A byte for each unit that has come. */
  GByteArray *units;
  /* 0 until the last fragment has come. */
  gsize n_whole;
  guint n_fragments;
  /* What comes after that is most likely a copy. */
  gboolean was_whole;
} Puzzle;

struct Fragments {
  /* The newest first. */
  GQueue waiting;
  guint64 n_orphans;
};

Fragments *
fragments_new (void)
{
  return g_new0 (Fragments, 1);
}

static void
give_up_oldest (Fragments *fragments)
{
  Puzzle *puzzle = g_queue_pop_tail (&fragments->waiting);

  fragments->n_orphans += puzzle->was_whole ? 0 : puzzle->n_fragments;
  g_byte_array_unref (puzzle->bytes);
  g_byte_array_unref (puzzle->units);
  g_free (puzzle);
}

guint64
fragments_free (Fragments *fragments)
{
  while (fragments->waiting.length > 0)
    give_up_oldest (fragments);

  const guint64 n_orphans = fragments->n_orphans;

  g_free (fragments);
  return n_orphans;
}

static Puzzle *
find_puzzle (Fragments *fragments, const Fragment *fragment)
{
  for (const GList *link = fragments->waiting.head; link != NULL;
       link = link->next) {
    const Fragment *first = &((Puzzle *) link->data)->first;

    if (first->id == fragment->id && first->protocol == fragment->protocol &&
        route_equal (&first->route, &fragment->route) &&
        MAX (first->time, fragment->time) - MIN (first->time, fragment->time) <
            PATIENCE)
      return link->data;
  }
  if (fragments->waiting.length == MAX_WAITING)
    give_up_oldest (fragments);

  const Puzzle puzzle = { *fragment, g_byte_array_new (),
    .units = g_byte_array_new () };

  g_queue_push_head (&fragments->waiting, g_memdup2 (&puzzle, sizeof puzzle));
  return g_queue_peek_head (&fragments->waiting);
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
fragments_add (Fragments *fragments, const Fragment *fragment)
{
  const gsize end = fragment->offset + fragment->n_bytes,
              n_units = (end + UNIT_BYTES - 1) / UNIT_BYTES;

  if (fragment->n_bytes == 0 || end > MAX_DATAGRAM_BYTES ||
      (!fragment->is_last && end % UNIT_BYTES != 0)) {
    fragments->n_orphans++;
    return NULL;
  }

  Puzzle *puzzle = find_puzzle (fragments, fragment);

  grow (puzzle->bytes, end);
  grow (puzzle->units, n_units);
  memcpy (puzzle->bytes->data + fragment->offset, fragment->bytes,
      fragment->n_bytes);
  memset (puzzle->units->data + fragment->offset / UNIT_BYTES, 1,
      n_units - fragment->offset / UNIT_BYTES);
  puzzle->n_fragments++;
  if (fragment->is_last)
    puzzle->n_whole = end;
  if (puzzle->n_whole == 0 ||
      memchr (puzzle->units->data, 0,
          (puzzle->n_whole + UNIT_BYTES - 1) / UNIT_BYTES) != NULL)
    return NULL;

  GBytes *whole = g_bytes_new (puzzle->bytes->data, puzzle->n_whole);

  g_byte_array_set_size (puzzle->units, 0);
  puzzle->first.time = fragment->time;
  puzzle->n_whole = 0;
  puzzle->was_whole = TRUE;
  return whole;
}
