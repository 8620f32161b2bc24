/* SPDX-License-Identifier: LGPL-2.1-or-later */
#define _GNU_SOURCE

#include "read/capture/tcp-reassembly.h"

#define MAX_STREAMS 4096
#define MAX_LINE_BYTES 2048
/* After this many segments or this long, a missing segment is given up. */
#define MAX_EARLY_SEGMENTS 256
#define TIMEOUT (3 * GST_SECOND)

typedef struct {
  guint32 sequence;
  guint64 time;
  gsize n_bytes;
  guint8 bytes[];
} Segment;

/* One direction of a connection. */
typedef struct {
  EndpointPair endpoints;
  GList link;
  guint32 next;
  GByteArray *pending;
  /* Holds the Segments that came ahead of their turn, in order. */
  GQueue early;
  gsize n_early_bytes;
  gboolean had_sip, is_out_of_step;
} TcpStream;

struct TcpStreams {
  SipFunc func;
  gpointer user_data;
  HostSet *unread;
  GHashTable *by_endpoints;
  /* Holds the TcpStreams, the most recently used first. */
  GQueue recent;
  GRegex *length_header;
  guint64 n_losses;
};

gboolean
starts_with_sip (const guint8 *bytes, gsize n_bytes)
{
  const guint8 *end = bytes + n_bytes, *word_end;

  while (bytes < end && (*bytes == '\r' || *bytes == '\n'))
    bytes++;
  for (word_end = bytes; word_end < end && g_ascii_isupper (*word_end);)
    word_end++;
  if (word_end - bytes < 3 || end - word_end < 5)
    return FALSE;

  const guint8 *line_end = memchr (bytes, '\n', (gsize) (end - bytes));

  if (memcmp (bytes, "SIP/2.0 ", 8) == 0)
    return TRUE;
  if (line_end != NULL)
    return *word_end == ' ' &&
        memmem (bytes, (gsize) (line_end - bytes), " SIP/2.0", 8) != NULL;
  return memcmp (word_end, " sip:", 5) == 0 ||
      memcmp (word_end, " urn:", 5) == 0 || memcmp (word_end, " tel:", 5) == 0;
}

TcpStreams *
tcp_streams_new (SipFunc func, gpointer user_data, HostSet *unread)
{
  return NEW (TcpStreams, func, user_data, unread,
      g_hash_table_new (endpoint_pair_hash, endpoint_pair_equal),
      .length_header = g_regex_new ("\\n(?:Content-Length|l)\\s*:\\s*(\\d+)",
          G_REGEX_CASELESS | G_REGEX_RAW, 0, NULL));
}

static void
note_loss (TcpStreams *streams, TcpStream *stream)
{
  if (stream->had_sip && !stream->is_out_of_step) {
    streams->n_losses++;
    host_set_add_pair (streams->unread, &stream->endpoints);
  }
  stream->is_out_of_step = TRUE;
}

/* Returns a message's length (RFC 3261, clause 18.3), or 0 until its headers
 * have all come. */
static gsize
measure_message (const TcpStreams *streams, const guint8 *bytes, gsize n_bytes)
{
  const guint8 *blank = memmem (bytes, n_bytes, "\r\n\r\n", 4);
  g_autoptr (GMatchInfo) match = NULL;

  if (blank == NULL)
    return 0;

  g_autofree gchar *length =
      g_regex_match_full (streams->length_header, (const gchar *) bytes,
          blank - bytes, 0, 0, &match, NULL)
      ? g_match_info_fetch (match, 1)
      : g_strdup ("0");

  return (gsize) (blank - bytes) + 4 +
      (gsize) MIN (g_ascii_strtoull (length, NULL, 10), MAX_SIP_BYTES);
}

/* Returns how many bytes it has consumed. */
static gsize
take_message (TcpStreams *streams, TcpStream *stream, const guint8 *bytes,
    gsize n_bytes, guint64 time)
{
  const guint8 *line_end = memchr (bytes, '\n', MIN (n_bytes, MAX_LINE_BYTES));
  const gsize n_line =
      line_end != NULL ? (gsize) (line_end - bytes) + 1 : MAX_LINE_BYTES;

  if (*bytes == '\r' || *bytes == '\n')
    return 1;
  if (n_bytes < n_line)
    return 0;
  if (!starts_with_sip (bytes, n_line)) {
    note_loss (streams, stream);
    return n_line;
  }

  const gsize n_message = measure_message (streams, bytes, n_bytes);

  stream->had_sip = TRUE;
  stream->is_out_of_step = FALSE;
  if ((n_message > 0 ? n_message : n_bytes) > MAX_SIP_BYTES) {
    note_loss (streams, stream);
    return n_line;
  }
  if (n_message == 0 || n_message > n_bytes)
    return 0;
  streams->func (
      &stream->endpoints, bytes, n_message, time, streams->user_data);
  return n_message;
}

static void
append (TcpStreams *streams, TcpStream *stream, const Segment *segment,
    guint64 time)
{
  GByteArray *pending = stream->pending;
  const gsize n_old = stream->next - segment->sequence;
  gsize n_done = 0, n_taken = 1;

  if (n_old >= segment->n_bytes)
    return;
  g_byte_array_append (
      pending, segment->bytes + n_old, (guint) (segment->n_bytes - n_old));
  stream->next += (guint32) (segment->n_bytes - n_old);
  for (; n_taken > 0 && n_done < pending->len; n_done += n_taken)
    n_taken = take_message (
        streams, stream, pending->data + n_done, pending->len - n_done, time);
  g_byte_array_remove_range (pending, 0, (guint) n_done);
}

static void
read_on (TcpStreams *streams, TcpStream *stream, guint64 now, gboolean ending)
{
  gboolean skipped = FALSE;
  Segment *first;

  while ((first = g_queue_peek_head (&stream->early)) != NULL) {
    if ((gint32) (first->sequence - stream->next) > 0) {
      if (!ending && now - MIN (first->time, now) < TIMEOUT &&
          stream->early.length < MAX_EARLY_SEGMENTS &&
          stream->n_early_bytes < MAX_SIP_BYTES)
        return;
      stream->had_sip |= starts_with_sip (first->bytes, first->n_bytes);
      note_loss (streams, stream);
      g_byte_array_set_size (stream->pending, 0);
      stream->next = first->sequence;
      skipped = TRUE;
    }
    append (streams, stream, first, skipped ? first->time : now);
    stream->n_early_bytes -= first->n_bytes;
    g_free (g_queue_pop_head (&stream->early));
  }
}

static void
close_stream (TcpStreams *streams, TcpStream *stream)
{
  read_on (streams, stream, 0, TRUE);
  stream->had_sip |= stream->pending->len > 0 &&
      starts_with_sip (stream->pending->data, stream->pending->len);
  if (stream->pending->len > 0)
    note_loss (streams, stream);
  g_hash_table_remove (streams->by_endpoints, &stream->endpoints);
  g_queue_unlink (&streams->recent, &stream->link);
  g_byte_array_unref (stream->pending);
  g_free (stream);
}

guint64
tcp_streams_free (TcpStreams *streams)
{
  while (streams->recent.length > 0)
    close_stream (streams, g_queue_peek_tail (&streams->recent));

  const guint64 n_losses = streams->n_losses;

  g_hash_table_unref (streams->by_endpoints);
  g_regex_unref (streams->length_header);
  g_free (streams);
  return n_losses;
}

static TcpStream *
open_stream (
    TcpStreams *streams, const EndpointPair *endpoints, guint32 sequence)
{
  TcpStream *stream = g_new (TcpStream, 1);

  if (streams->recent.length == MAX_STREAMS)
    close_stream (streams, g_queue_peek_tail (&streams->recent));
  *stream = (TcpStream){ *endpoints, { .data = stream }, sequence,
    .pending = g_byte_array_new () };
  g_hash_table_insert (streams->by_endpoints, &stream->endpoints, stream);
  g_queue_push_head_link (&streams->recent, &stream->link);
  return stream;
}

static gint
compare_segments (gconstpointer a, gconstpointer b, gpointer unused)
{
  return (gint32) (((const Segment *) a)->sequence -
      ((const Segment *) b)->sequence);
}

gboolean
tcp_streams_add (TcpStreams *streams, const Datagram *segment)
{
  TcpStream *stream =
      g_hash_table_lookup (streams->by_endpoints, &segment->endpoints);
  const guint32 sequence = segment->sequence + (guint32) segment->opens;

  if (stream != NULL && segment->opens && stream->next != sequence) {
    close_stream (streams, stream);
    stream = NULL;
  }
  if (stream == NULL &&
      (segment->opens || starts_with_sip (segment->bytes, segment->n_bytes)))
    stream = open_stream (streams, &segment->endpoints, sequence);
  if (stream == NULL || segment->n_bytes == 0)
    return FALSE;

  Segment *copy = g_malloc (sizeof *copy + segment->n_bytes);

  *copy = (Segment){ sequence, segment->time, segment->n_bytes };
  memcpy (copy->bytes, segment->bytes, segment->n_bytes);
  g_queue_insert_sorted (&stream->early, copy, compare_segments, NULL);
  stream->n_early_bytes += copy->n_bytes;
  g_queue_unlink (&streams->recent, &stream->link);
  g_queue_push_head_link (&streams->recent, &stream->link);
  read_on (streams, stream, segment->time, FALSE);
  if (stream->had_sip || !stream->is_out_of_step)
    return TRUE;
  close_stream (streams, stream);
  return FALSE;
}
