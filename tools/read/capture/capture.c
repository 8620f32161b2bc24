/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "read/capture/capture.h"

#include "read/capture/flow-table.h"
#include "read/capture/signalling.h"
#include "read/capture/tcp-reassembly.h"

/* Unread packets are counted by their PacketKind, and by this one more cause.
 */
enum {
  UNREAD_SIP = N_PACKET_KINDS,
  N_UNREAD
};

typedef struct {
  guint64 n_packets, first_packet;
  guint link_type;
} UnreadPackets;

typedef struct {
  Recording *recording;
  IpReassembly *reassembly;
  TcpStreams *tcp;
  Dialogs *dialogs;
  FlowTable *flows;
  CaptureClock clock;
  gboolean has_too_many_flows;
  guint64 n_packets, n_rtcp, n_sip, n_others;
  UnreadPackets unread[N_UNREAD];
  HostSet unread_hosts;
} Capture;

static const gchar *const explanations[N_UNREAD] = {
  [PACKET_CUT] = CUT_AT_CAPTURE,
  [PACKET_MALFORMED] = "their headers are malformed. Look at them in Wireshark",
  [PACKET_UNKNOWN_LINK] =
      "Capture on a wired interface, or export the IP packets",
  [PACKET_ESP] = ("they are inside IPsec's ESP. Capture outside the tunnel, or "
                  "export them from Wireshark with its keys"),
  [PACKET_MACSEC] = "they are inside MACsec. Capture on the MACsec interface",
  [PACKET_TLS] =
      "they are TLS on SIP's port. Capture where SIP is not encrypted",
  [UNREAD_SIP] = SIP_IS_BUILT
      ? "their SIP is malformed. Look at them in Wireshark"
      : "they are SIP. Build with sofia-sip and libxml2",
};

static void
count_unread (Capture *capture, guint kind, const EndpointPair *endpoints)
{
  host_set_add_pair (&capture->unread_hosts, endpoints);
  if (capture->unread[kind].n_packets++ == 0)
    capture->unread[kind].first_packet = capture->n_packets;
}

static void
on_sip (const EndpointPair *endpoints, const guint8 *bytes, gsize n_bytes,
    guint64 time, gpointer user_data)
{
  Capture *capture = user_data;
  g_autoptr (GBytes) message = g_bytes_new_static (bytes, n_bytes);
  const SipReadResult outcome = signalling_read (capture->dialogs,
      capture->recording, message, endpoints, &capture->clock, time);

  capture->n_sip += outcome == SIP_OF_NO_CALL;
  if (outcome == SIP_MALFORMED)
    count_unread (capture, UNREAD_SIP, endpoints);
}

static void
read_udp (Capture *capture, const Datagram *datagram)
{
  const gboolean is_sip = starts_with_sip (datagram->bytes, datagram->n_bytes);
  RtpPacket packet;

  if (is_rtcp (datagram->bytes, datagram->n_bytes)) {
    capture->n_rtcp++;
  } else if (rtp_packet_parse (&packet, datagram->bytes, datagram->n_bytes,
                 datagram->n_missing)) {
    packet.arrival =
        capture_clock_position (&capture->clock, datagram->time, TRUE);
    capture->has_too_many_flows =
        !flow_table_add (capture->flows, &datagram->endpoints, &packet);
  } else if (datagram->n_missing > 0 && (is_sip || datagram->n_bytes < 16)) {
    count_unread (capture, PACKET_CUT, &datagram->endpoints);
  } else if (is_sip) {
    on_sip (&datagram->endpoints, datagram->bytes, datagram->n_bytes,
        datagram->time, capture);
  } else {
    capture->n_others++;
  }
}

static gboolean
on_frame (const CapturedFrame *frame, gpointer user_data)
{
  Capture *capture = user_data;
  Datagram datagram;
  const PacketKind kind = layers_unwrap (frame, capture->reassembly, &datagram);
  g_autoptr (GBytes) whole G_GNUC_UNUSED = datagram.whole;

  capture->n_packets++;
  if (kind == PACKET_UDP) {
    read_udp (capture, &datagram);
  } else if (kind == PACKET_OTHER ||
      (kind == PACKET_TCP && !tcp_streams_add (capture->tcp, &datagram))) {
    capture->n_others++;
  } else if (kind == PACKET_TCP && datagram.n_missing > 0) {
    count_unread (capture, PACKET_CUT, &datagram.endpoints);
  } else if (kind >= PACKET_CUT) {
    if (capture->unread[kind].n_packets == 0)
      capture->unread[kind].link_type = frame->link_type;
    count_unread (capture, kind, &datagram.endpoints);
  }
  return !capture->has_too_many_flows;
}

static void
report_unread (Capture *capture)
{
  for (guint kind = 0; kind < N_UNREAD; kind++) {
    const UnreadPackets *unread = &capture->unread[kind];
    g_autofree gchar *link = kind == PACKET_UNKNOWN_LINK
        ? g_strdup_printf (
              "their link type, such as %u, is unknown. ", unread->link_type)
        : g_strdup ("");

    if (unread->n_packets > 0)
      recording_warn (capture->recording,
          "%" G_GUINT64_FORMAT " of the packets, from number %" G_GUINT64_FORMAT
          " on, could not be read: %s%s.",
          unread->n_packets, unread->first_packet, link, explanations[kind]);
  }
}

static gchar *
list_passed_over (const Capture *capture, const FlowCounts *counts)
{
  const struct {
    guint64 count;
    const gchar *kind;
  } kinds[] = { { capture->n_rtcp, "RTCP" },
    { counts->n_not_speech, "key tones or comfort noise" },
    { capture->n_sip, "SIP outside calls" },
    { capture->n_others + counts->n_not_rtp, "neither RTP nor SIP" } };
  GString *list = g_string_new (NULL);

  for (gsize i = 0; i < G_N_ELEMENTS (kinds); i++) {
    if (kinds[i].count > 0)
      g_string_append_printf (list, "%s%s %" G_GUINT64_FORMAT,
          list->len > 0 ? ", " : "", kinds[i].kind, kinds[i].count);
  }
  return g_string_free (list, list->len == 0);
}

static gboolean
has_unread_packets (const Capture *capture)
{
  return capture->unread_hosts.hosts != NULL;
}

/* A call without SIP may have had it in any packet that was not read. */
static void
mark_unread_calls (Capture *capture)
{
  const GPtrArray *calls = capture->recording->calls;

  dialogs_mark_unread (capture->dialogs, &capture->unread_hosts);
  for (guint i = 0; i < calls->len; i++) {
    CallLog *call = calls->pdata[i];

    call->has_unread |= call->id == NULL && has_unread_packets (capture);
  }
}

static void
finish (Capture *capture)
{
  Recording *recording = capture->recording;
  const guint64 n_incomplete = ip_reassembly_free (capture->reassembly),
                n_holes = tcp_streams_free (capture->tcp);
  const FlowCounts counts = flow_table_finish (capture->flows);

  mark_unread_calls (capture);
  dialogs_free (capture->dialogs);
  report_unread (capture);
  if (n_incomplete > 0)
    recording_warn (recording,
        "%" G_GUINT64_FORMAT
        " of the packets could not be read: they are IP fragments whose other "
        "parts are missing. A capture filter by port drops those, so filter by "
        "host.",
        n_incomplete);
  if (n_holes > 0)
    recording_warn (recording,
        "SIP over TCP could not be read at %" G_GUINT64_FORMAT
        " place%s: segments are missing, or a message is malformed or over %d "
        "KB. Look at the stream in Wireshark.",
        n_holes, n_holes == 1 ? "" : "s", MAX_SIP_BYTES / 1024);
  recording->passed_over = list_passed_over (capture, &counts);
}

static gboolean
check_for_calls (Recording *recording, gboolean has_unread, GError **error)
{
  for (guint i = recording->calls->len; i-- > 0;) {
    const CallLog *call = recording->calls->pdata[i];

    has_unread |= call->has_unread;
    if (call->id == NULL && call->channels->len == 0)
      g_ptr_array_remove_index (recording->calls, i);
  }
  if (recording->calls->len > 0)
    return TRUE;
  if (has_unread)
    return gst_ecall_refuse (
        error, "no audio could be read, for the reasons above");
  return gst_ecall_refuse (error,
      "the capture has no RTP audio and no SIP call (%s%s)",
      recording->passed_over != NULL ? "packets: " : "no packets",
      recording->passed_over != NULL ? recording->passed_over : "");
}

gboolean
capture_read (ByteStream *stream, Recording *recording, GError **error)
{
  Capture capture = { recording, ip_reassembly_new (&capture.unread_hosts),
    tcp_streams_new (on_sip, &capture, &capture.unread_hosts),
    .dialogs = dialogs_new (recording, NULL) };
  g_autoptr (GError) fault = NULL;

  capture.flows = flow_table_new (recording, capture.dialogs);
  if (byte_stream_has (stream, 0, "\n\r\r\n"))
    pcapng_file_read (stream, on_frame, &capture, &fault);
  else
    pcap_file_read (stream, on_frame, &capture, &fault);
  if (byte_stream_error (stream) != NULL || fault != NULL)
    recording_note_unread (recording, NULL,
        "the capture breaks off after %" G_GUINT64_FORMAT " packets: %s",
        capture.n_packets,
        byte_stream_error (stream) != NULL ? byte_stream_error (stream)
                                           : fault->message);
  finish (&capture);

  const gboolean has_unread =
      recording->has_unread || has_unread_packets (&capture);

  host_set_clear (&capture.unread_hosts);
  if (capture.has_too_many_flows)
    return gst_ecall_refuse (error,
        "the capture has more than %d streams at once, which is the limit; "
        "filter it first",
        MAX_ACTIVE_FLOWS);
  return check_for_calls (recording, has_unread, error);
}
