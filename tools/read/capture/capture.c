/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "read/capture/capture.h"

#include "read/capture/flow-table.h"
#include "read/capture/signalling.h"
#include "read/capture/tcp-reassembly.h"

/* What was not read, beyond the kinds of Found. */
enum {
  UNREAD_SIP = N_FOUND,
  N_UNREAD
};

typedef struct {
  guint64 n_packets, first_packet;
  guint link_type;
} Unread;

typedef struct {
  Inventory *inventory;
  Fragments *fragments;
  TcpStreams *tcp;
  Dialogs *dialogs;
  Paths *paths;
  TimeLine line;
  gboolean overfull;
  guint64 n_packets, n_rtcp, n_sip, n_others;
  Unread unread[N_UNREAD];
} Capture;

static const gchar *
explain (guint kind)
{
  switch (kind) {
    case FOUND_CUT:
      return CUT_AT_CAPTURE;
    case FOUND_UNKNOWN_LINK:
      return "Capture on a wired interface, or export the IP packets";
    case FOUND_ESP:
      return "they are inside IPsec's ESP. Capture outside the tunnel, or "
             "export them from Wireshark with its keys";
    case FOUND_MACSEC:
      return "they are inside MACsec. Capture on the MACsec interface";
    case FOUND_TLS:
      return "they are TLS on SIP's port. Capture where SIP is not encrypted";
    case UNREAD_SIP:
      return SIP_IS_BUILT ? "their SIP is malformed. Look at them in Wireshark"
                          : "they are SIP. Build with sofia-sip and libxml2";
    default:
      return "their headers are malformed. Look at them in Wireshark";
  }
}

static void
count_unread (Capture *capture, guint kind)
{
  if (capture->unread[kind].n_packets++ == 0)
    capture->unread[kind].first_packet = capture->n_packets;
}

static void
on_sip (const guint8 *bytes, gsize n_bytes, guint64 time, gpointer user_data)
{
  Capture *capture = user_data;
  g_autoptr (GBytes) message = g_bytes_new_static (bytes, n_bytes);
  const SipOutcome outcome = signalling_read (
      capture->dialogs, capture->inventory, message, &capture->line, time);

  capture->n_sip += outcome == SIP_OF_NO_CALL;
  if (outcome == SIP_MALFORMED)
    count_unread (capture, UNREAD_SIP);
}

static void
read_udp (Capture *capture, const Datagram *datagram)
{
  const gboolean is_sip = starts_with_sip (datagram->bytes, datagram->n_bytes);
  RtpPacket packet;

  if (is_rtcp (datagram)) {
    capture->n_rtcp++;
  } else if (rtp_packet_parse (&packet, datagram)) {
    packet.arrival = time_line_place (&capture->line, datagram->time, TRUE);
    capture->overfull = !paths_add (capture->paths, &datagram->route, &packet);
  } else if (datagram->n_missing > 0 && (is_sip || datagram->n_bytes < 16)) {
    count_unread (capture, FOUND_CUT);
  } else if (is_sip) {
    on_sip (datagram->bytes, datagram->n_bytes, datagram->time, capture);
  } else {
    capture->n_others++;
  }
}

static gboolean
on_frame (const CapturedFrame *frame, gpointer user_data)
{
  Capture *capture = user_data;
  Datagram datagram;
  const Found found = layers_unwrap (frame, capture->fragments, &datagram);
  g_autoptr (GBytes) whole G_GNUC_UNUSED = datagram.whole;

  capture->n_packets++;
  if (found == FOUND_UDP) {
    read_udp (capture, &datagram);
  } else if (found == FOUND_OTHER ||
      (found == FOUND_TCP && !tcp_streams_add (capture->tcp, &datagram))) {
    capture->n_others++;
  } else if (found == FOUND_TCP && datagram.n_missing > 0) {
    count_unread (capture, FOUND_CUT);
  } else if (found >= FOUND_CUT) {
    if (capture->unread[found].n_packets == 0)
      capture->unread[found].link_type = frame->link_type;
    count_unread (capture, found);
  }
  return !capture->overfull;
}

static void
report_unread (Capture *capture)
{
  for (guint kind = 0; kind < N_UNREAD; kind++) {
    const Unread *unread = &capture->unread[kind];
    g_autofree gchar *link = kind == FOUND_UNKNOWN_LINK
        ? g_strdup_printf (
              "their link type, such as %u, is unknown. ", unread->link_type)
        : g_strdup ("");

    if (unread->n_packets > 0)
      inventory_note_unread (capture->inventory, NULL,
          "%" G_GUINT64_FORMAT " of the packets, from number %" G_GUINT64_FORMAT
          " on, could not be read: %s%s.",
          unread->n_packets, unread->first_packet, link, explain (kind));
  }
}

static gchar *
list_passed_over (const Capture *capture, const PathTally *tally)
{
  const struct {
    guint64 count;
    const gchar *kind;
  } kinds[] = { { capture->n_rtcp, "RTCP" },
    { tally->n_signals, "key tones or comfort noise" },
    { capture->n_sip, "SIP outside calls" },
    { capture->n_others + tally->n_strays, "neither RTP nor SIP" } };
  GString *list = g_string_new (NULL);

  for (gsize i = 0; i < G_N_ELEMENTS (kinds); i++) {
    if (kinds[i].count > 0)
      g_string_append_printf (list, "%s%s %" G_GUINT64_FORMAT,
          list->len > 0 ? ", " : "", kinds[i].kind, kinds[i].count);
  }
  return g_string_free (list, list->len == 0);
}

static void
finish (Capture *capture)
{
  Inventory *inventory = capture->inventory;
  const guint64 n_orphans = fragments_free (capture->fragments),
                n_holes = tcp_streams_free (capture->tcp);
  const PathTally tally = paths_finish (capture->paths);

  dialogs_free (capture->dialogs);
  report_unread (capture);
  if (n_orphans > 0)
    inventory_note_unread (inventory, NULL,
        "%" G_GUINT64_FORMAT
        " of the packets could not be read: they are IP fragments whose other "
        "parts are missing. A capture filter by port drops those, so filter by "
        "host.",
        n_orphans);
  if (n_holes > 0)
    inventory_note_unread (inventory, NULL,
        "SIP over TCP could not be read at %" G_GUINT64_FORMAT
        " place%s: segments are missing, or a message is malformed or over %d "
        "KB. Look at the stream in Wireshark.",
        n_holes, n_holes == 1 ? "" : "s", MAX_SIP_BYTES / 1024);
  inventory->passed_over = list_passed_over (capture, &tally);
}

static gboolean
check_yield (Inventory *inventory, GError **error)
{
  gboolean has_unread = inventory->has_unread;

  for (guint i = inventory->calls->len; i-- > 0;) {
    const RecordedCall *call = inventory->calls->pdata[i];

    has_unread |= call->has_unread;
    if (call->id == NULL && call->channels->len == 0)
      g_ptr_array_remove_index (inventory->calls, i);
  }
  if (inventory->calls->len > 0)
    return TRUE;
  if (has_unread)
    return gst_ecall_refuse (
        error, "no audio could be read, for the reasons above");
  return gst_ecall_refuse (error,
      "the capture has no RTP audio and no SIP call (%s%s)",
      inventory->passed_over != NULL ? "packets: " : "no packets",
      inventory->passed_over != NULL ? inventory->passed_over : "");
}

gboolean
capture_read (Source *source, Inventory *inventory, GError **error)
{
  Capture capture = { inventory, fragments_new (),
    tcp_streams_new (on_sip, &capture), .dialogs = dialogs_new (inventory) };
  g_autoptr (GError) fault = NULL;

  capture.paths = paths_new (inventory, capture.dialogs);
  if (source_has (source, 0, "\n\r\r\n"))
    pcapng_file_read (source, on_frame, &capture, &fault);
  else
    pcap_file_read (source, on_frame, &capture, &fault);
  if (source_fault (source) != NULL || fault != NULL)
    inventory_note_unread (inventory, NULL,
        "the capture breaks off after %" G_GUINT64_FORMAT " packets: %s",
        capture.n_packets,
        source_fault (source) != NULL ? source_fault (source) : fault->message);
  finish (&capture);
  if (capture.overfull)
    return gst_ecall_refuse (error,
        "the capture has more than %d streams at once, which is the limit; "
        "filter it first",
        MAX_BUSY_PATHS);
  return check_yield (inventory, error);
}
