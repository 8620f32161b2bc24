/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* pcap.h uses BSD's type names. */
#define _DEFAULT_SOURCE

#include "input/capture.h"

#include <errno.h>
#include <pcap/pcap.h>

#include "input/player.h"
#include "input/rtp.h"

/* The file is read once to find the streams and then once for each. */
#define MAX_STREAMS 64
#define MAX_CANDIDATES 100000
#define MIN_STREAM_PACKETS 10
#define REORDER_PACKETS 32
/* A sender that jumps further than this from the capture's clock has restarted
 * its own. */
#define MAX_CLOCK_JUMP (10 * GST_SECOND)

typedef struct {
  pcap_t *pcap;
  GstClockTime start;
  gboolean broken;
} Reader;

typedef struct {
  RtpPacket id;
  guint n_packets, n_readable[N_RTP_FORMATS];
} Stream;

typedef struct {
  Reader reader;
  const Stream *stream;
  const RtpFormat *format;
  /* Buffers by timestamp, held back until the late ones have come. */
  GQueue waiting;
  GstClockTime sent_until;
  /* The last packet's RTP timestamp, and its place on the file's time line. */
  guint32 last_timestamp;
  GstClockTimeDiff last_time, last_arrival;
  gboolean started;
} Feed;

static gboolean
reader_open (
    Reader *reader, const gchar *path, GBytes *contents, GError **error)
{
  gchar cause[PCAP_ERRBUF_SIZE];

  FILE *file = contents != NULL
      ? fmemopen ((gpointer) g_bytes_get_data (contents, NULL),
            g_bytes_get_size (contents), "rb")
      : fopen (path, "rb");

  if (file == NULL)
    return gst_ecall_refuse (error, "%s", g_strerror (errno));
  *reader =
      (Reader){ pcap_fopen_offline (file, cause), GST_CLOCK_TIME_NONE, FALSE };
  if (reader->pcap == NULL)
    fclose (file);
  return reader->pcap != NULL ||
      gst_ecall_refuse (error, "cannot read the capture: %s", cause);
}

static gsize
link_header_bytes (gint link_type, const guint8 *frame, gsize n_bytes)
{
  gsize offset = 12;

  if (link_type == DLT_NULL || link_type == DLT_LOOP)
    return 4;
  if (link_type == DLT_LINUX_SLL || link_type == DLT_LINUX_SLL2)
    return link_type == DLT_LINUX_SLL ? 16 : 20;
  if (link_type != DLT_EN10MB)
    return 0;
  /* VLAN tags. */
  while (offset + 2 <= n_bytes &&
      (read_be16 (frame + offset) == 0x8100 ||
          read_be16 (frame + offset) == 0x88A8))
    offset += 4;
  return offset + 2;
}

/* @arrival counts from the file's first RTP packet. */
static gboolean
reader_next (Reader *reader, RtpPacket *packet, GstClockTimeDiff *arrival)
{
  struct pcap_pkthdr *header;
  const guint8 *frame;
  gint status;

  while (!reader->broken &&
      (status = pcap_next_ex (reader->pcap, &header, &frame)) !=
          PCAP_ERROR_BREAK) {
    reader->broken = status != 1;
    if (reader->broken)
      break;

    const gsize skipped =
        link_header_bytes (pcap_datalink (reader->pcap), frame, header->caplen);
    const GstClockTime time = (guint32) header->ts.tv_sec * GST_SECOND +
        (guint32) header->ts.tv_usec * GST_USECOND;

    if (skipped < header->caplen &&
        rtp_packet_parse (packet, frame + skipped, header->caplen - skipped)) {
      reader->start =
          GST_CLOCK_TIME_IS_VALID (reader->start) ? reader->start : time;
      *arrival = GST_CLOCK_DIFF (reader->start, time);
      return TRUE;
    }
  }
  return FALSE;
}

static guint
hash_id (gconstpointer key)
{
  const RtpPacket *id = key;

  return id->ssrc ^ id->ports ^ id->payload_type;
}

static gboolean
same_id (gconstpointer first, gconstpointer second)
{
  const RtpPacket *a = first, *b = second;

  return a->ssrc == b->ssrc && a->ports == b->ports &&
      a->payload_type == b->payload_type;
}

static GPtrArray *
find_streams (Reader *reader)
{
  GPtrArray *streams = g_ptr_array_new_with_free_func (g_free);
  g_autoptr (GHashTable) by_id = g_hash_table_new (hash_id, same_id);
  GstClockTimeDiff arrival;
  RtpPacket packet;

  while (reader_next (reader, &packet, &arrival)) {
    Stream *stream = g_hash_table_lookup (by_id, &packet);

    if (stream == NULL && streams->len == MAX_CANDIDATES)
      continue;
    if (stream == NULL) {
      stream = g_memdup2 (&(Stream){ .id = packet }, sizeof *stream);
      g_ptr_array_add (streams, stream);
      g_hash_table_add (by_id, stream);
    }
    stream->n_packets++;
    for (guint i = 0; i < N_RTP_FORMATS; i++) {
      g_autoptr (GstBuffer) buffer = rtp_unpack (&rtp_formats[i], &packet);

      stream->n_readable[i] += buffer != NULL;
    }
  }
  return streams;
}

static const RtpFormat *
format_of (const Stream *stream)
{
  guint best = 0;

  for (guint i = 1; i < N_RTP_FORMATS; i++)
    best = stream->n_readable[i] > stream->n_readable[best] ? i : best;
  return stream->n_readable[best] >=
          MAX (MIN_STREAM_PACKETS, stream->n_packets * 3 / 4)
      ? &rtp_formats[best]
      : NULL;
}

static gint
compare_times (gconstpointer a, gconstpointer b, gpointer unused)
{
  return (GST_BUFFER_PTS (a) > GST_BUFFER_PTS (b)) -
      (GST_BUFFER_PTS (a) < GST_BUFFER_PTS (b));
}

/* The RTP clock places the audio, since packets arrive with jitter. */
static GstClockTime
time_of (Feed *feed, const RtpPacket *packet, GstClockTimeDiff arrival)
{
  const GstClockTimeDiff elapsed = arrival - feed->last_arrival;
  GstClockTimeDiff step = (gint32) (packet->timestamp - feed->last_timestamp) *
      (GST_SECOND / feed->format->clock_rate);

  if (!feed->started ||
      (ABS (step) > MAX_CLOCK_JUMP && ABS (step - elapsed) > MAX_CLOCK_JUMP))
    step = MAX (elapsed, 0) / GST_MSECOND * GST_MSECOND;
  feed->started = TRUE;
  feed->last_timestamp = packet->timestamp;
  feed->last_arrival = arrival;
  feed->last_time += step;
  return (GstClockTime) MAX (feed->last_time, 0);
}

static GstBuffer *
next_buffer (Feed *feed)
{
  GstClockTimeDiff arrival;
  RtpPacket packet;

  while (feed->waiting.length < REORDER_PACKETS &&
      reader_next (&feed->reader, &packet, &arrival)) {
    GstBuffer *buffer = same_id (&packet, &feed->stream->id)
        ? rtp_unpack (feed->format, &packet)
        : NULL;

    if (buffer != NULL) {
      GST_BUFFER_PTS (buffer) = time_of (feed, &packet, arrival);
      g_queue_insert_sorted (&feed->waiting, buffer, compare_times, NULL);
    }
  }
  return g_queue_pop_head (&feed->waiting);
}

static void
on_need_data (GstElement *source, guint n_bytes, gpointer user_data)
{
  Feed *feed = user_data;
  GstBuffer *buffer;
  GstFlowReturn flow;

  /* Duplicates, and packets that came too late. */
  while ((buffer = next_buffer (feed)) != NULL &&
      GST_BUFFER_PTS (buffer) < feed->sent_until)
    gst_buffer_unref (buffer);
  if (buffer == NULL) {
    g_signal_emit_by_name (source, "end-of-stream", &flow);
    return;
  }
  feed->sent_until = GST_BUFFER_PTS (buffer) + 1;
  g_signal_emit_by_name (source, "push-buffer", buffer, &flow);
  gst_buffer_unref (buffer);
}

static void
connect_feed (GstElement *source, gpointer feed)
{
  g_signal_connect (source, "need-data", G_CALLBACK (on_need_data), feed);
}

static gboolean
play_stream (const gchar *path, GBytes *contents, const Stream *stream,
    Player *player, GError **error)
{
  Feed feed = { .stream = stream, .format = format_of (stream) };
  g_autofree gchar *front = g_strconcat (
      "appsrc name=source format=time ! ", feed.format->decoder, NULL);

  if (!reader_open (&feed.reader, path, contents, error))
    return FALSE;
  player->prepare_data = &feed;

  const gboolean played = player_run (player, front, error);

  player->prepare_data = NULL;
  g_queue_clear_full (&feed.waiting, (GDestroyNotify) gst_buffer_unref);
  pcap_close (feed.reader.pcap);
  return played;
}

gboolean
capture_read (const gchar *path, GBytes *contents, AudioFunc func,
    gpointer user_data, GError **error)
{
  Player player = { func, user_data, 0, connect_feed, NULL };
  guint n_streams = 0;
  Reader reader = { 0 };

  if (!reader_open (&reader, path, contents, error))
    return FALSE;

  g_autoptr (GPtrArray) streams = find_streams (&reader);

  if (reader.broken)
    tool_warn ("the capture breaks off: %s", pcap_geterr (reader.pcap));
  pcap_close (reader.pcap);

  for (guint i = 0; i < streams->len; i++)
    n_streams += format_of (streams->pdata[i]) != NULL;
  if (n_streams == 0)
    return gst_ecall_refuse (error,
        "the capture has no RTP stream of PCMA, PCMU, GSM, AMR or AMR-WB");
  if (n_streams > MAX_STREAMS)
    return gst_ecall_refuse (error,
        "the capture has %u speech streams, and the limit is %d; filter it "
        "first",
        n_streams, MAX_STREAMS);
  for (guint i = 0; i < streams->len; i++) {
    if (format_of (streams->pdata[i]) == NULL)
      continue;
    if (!play_stream (path, contents, streams->pdata[i], &player, error))
      return FALSE;
    player.first_channel++;
  }
  return TRUE;
}
