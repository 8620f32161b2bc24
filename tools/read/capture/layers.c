/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "read/capture/layers.h"

/* A layer's number is its EtherType, or PROTOCOL plus its IP protocol number.
 */
#define PROTOCOL 0x10000
enum {
  LAYER_IPV4 = 0x0800,
  LAYER_ERSPAN_3 = 0x22EB,
  LAYER_ETHERNET = 0x6558,
  LAYER_VLAN = 0x8100,
  LAYER_IPV6 = 0x86DD,
  LAYER_PPP = 0x880B,
  LAYER_MPLS = 0x8847,
  LAYER_MPLS_MULTICAST = 0x8848,
  LAYER_PPPOE = 0x8864,
  LAYER_SERVICE_VLAN = 0x88A8,
  LAYER_ERSPAN_2 = 0x88BE,
  LAYER_MACSEC = 0x88E5,
  LAYER_BACKBONE = 0x88E7,
  LAYER_OLD_VLAN_1 = 0x9100,
  LAYER_OLD_VLAN_2 = 0x9200,
  LAYER_OLD_VLAN_3 = 0x9300,
  LAYER_HOP_OPTIONS = PROTOCOL,
  LAYER_IP_IN_IP = PROTOCOL + 4,
  LAYER_TCP = PROTOCOL + 6,
  LAYER_UDP = PROTOCOL + 17,
  LAYER_IPV6_IN_IP = PROTOCOL + 41,
  LAYER_ROUTING = PROTOCOL + 43,
  LAYER_FRAGMENT = PROTOCOL + 44,
  LAYER_GRE = PROTOCOL + 47,
  LAYER_ESP = PROTOCOL + 50,
  LAYER_AUTHENTICATION = PROTOCOL + 51,
  LAYER_DESTINATION_OPTIONS = PROTOCOL + 60,
  LAYER_MPLS_IN_IP = PROTOCOL + 137,
  /* When unwrapping ends, the layer is LAYER_END plus the PacketKind. */
  LAYER_END = 2 * PROTOCOL
};

enum {
  PORT_L2TP = 1701,
  PORT_ESP = 4500,
  PORT_GRE = 4754,
  PORT_VXLAN = 4789,
  PORT_VXLAN_GPE = 4790,
  PORT_SIP_TLS = 5061,
  PORT_GENEVE = 6081,
  PORT_MPLS = 6635,
  PORT_TZSP = 37008
};

#define MAX_ETHERNET_LENGTH 1500

typedef guint Layer;

/* Reading past the packet's end gives zeros, and skipping past it sets
 * @overrun. The code for a header therefore needs no checks of length. */
typedef struct {
  Datagram *datagram;
  IpReassembly *reassembly;
  gboolean cut, overrun;
} Cursor;

static guint
at (const Cursor *cursor, gsize offset)
{
  return offset < cursor->datagram->n_bytes ? cursor->datagram->bytes[offset]
                                            : 0;
}

static guint
word_at (const Cursor *cursor, gsize offset)
{
  return at (cursor, offset) << 8 | at (cursor, offset + 1);
}

static Layer
skip (Cursor *cursor, gsize n_bytes, Layer next)
{
  cursor->overrun |= n_bytes > cursor->datagram->n_bytes;
  n_bytes = MIN (n_bytes, cursor->datagram->n_bytes);
  cursor->datagram->bytes += n_bytes;
  cursor->datagram->n_bytes -= n_bytes;
  return next;
}

/* Drops the padding after a packet, or notes how much of it was not kept. */
static void
set_length (Cursor *cursor, gsize n_bytes)
{
  Datagram *datagram = cursor->datagram;

  datagram->n_missing = MAX (n_bytes, datagram->n_bytes) - datagram->n_bytes;
  datagram->n_bytes = MIN (n_bytes, datagram->n_bytes);
}

static Layer
skip_to_ip (Cursor *cursor, gsize n_bytes)
{
  const guint version = at (cursor, n_bytes) >> 4;

  return skip (cursor, n_bytes,
      version == 4       ? LAYER_IPV4
          : version == 6 ? LAYER_IPV6
                         : LAYER_END + PACKET_OTHER);
}

/* Skips to the layer that the EtherType at @offset names. If that field is a
 * length, the SNAP header after it has the type. */
static Layer
skip_type (Cursor *cursor, gsize offset)
{
  if (word_at (cursor, offset) <= MAX_ETHERNET_LENGTH &&
      word_at (cursor, offset + 2) == 0xAAAA)
    offset += 8;
  return skip (cursor, offset + 2, word_at (cursor, offset));
}

static Layer
skip_ppp (Cursor *cursor)
{
  const gsize start = word_at (cursor, 0) == 0xFF03 ? 2 : 0;
  /* An odd first byte is a compressed protocol field. */
  const gsize n_field = at (cursor, start) % 2 ? 1 : 2;
  const guint protocol =
      n_field == 1 ? at (cursor, start) : word_at (cursor, start);

  if (protocol == 0x21 || protocol == 0x57)
    return skip_to_ip (cursor, start + n_field);
  return skip (cursor, start + n_field,
      protocol == 0x281 || protocol == 0x283 ? LAYER_MPLS
                                             : LAYER_END + PACKET_OTHER);
}

static gboolean
has_ip_at (const Cursor *cursor, gsize offset)
{
  const gsize n_left =
      cursor->datagram->n_bytes - MIN (offset, cursor->datagram->n_bytes);
  const guint version = at (cursor, offset) >> 4;
  const gsize length = version == 4 ? word_at (cursor, offset + 2)
                                    : 40 + word_at (cursor, offset + 4);

  /* Up to 32 bytes may follow the packet: Ethernet's padding and checksum. */
  return (version == 4 || version == 6) && length >= 20 &&
      length + 32 >= n_left && (length <= n_left || cursor->cut);
}

static gboolean
has_ethernet_at (const Cursor *cursor, gsize offset)
{
  const guint type = word_at (cursor, offset + 12);

  return type == LAYER_VLAN || type == LAYER_SERVICE_VLAN ||
      type == LAYER_PPPOE ||
      ((type == LAYER_IPV4 || type == LAYER_IPV6) &&
          has_ip_at (cursor, offset + 14));
}

/* MPLS does not say what follows its last label. That may be IP, or a
 * pseudowire's Ethernet with or without a control word. */
static Layer
skip_label (Cursor *cursor)
{
  if (!(at (cursor, 2) & 1))
    return skip (cursor, 4, LAYER_MPLS);
  if (has_ip_at (cursor, 4))
    return skip_to_ip (cursor, 4);
  return skip (cursor,
      at (cursor, 4) >> 4 == 0 && has_ethernet_at (cursor, 8) ? 8 : 4,
      LAYER_ETHERNET);
}

static Layer
reassemble (Cursor *cursor, Fragment fragment)
{
  Datagram *datagram = cursor->datagram;

  if (fragment.offset == 0 && fragment.is_last)
    return PROTOCOL + fragment.protocol;
  cursor->overrun |= datagram->n_missing > 0;
  if (cursor->overrun)
    return LAYER_END + PACKET_CUT;
  fragment.endpoints = datagram->endpoints;
  fragment.time = datagram->time;
  fragment.bytes = datagram->bytes;
  fragment.n_bytes = datagram->n_bytes;

  GBytes *whole = ip_reassembly_add (cursor->reassembly, &fragment);

  if (whole == NULL)
    return LAYER_END + PACKET_FRAGMENT;
  g_clear_pointer (&datagram->whole, g_bytes_unref);
  datagram->whole = whole;
  datagram->bytes = g_bytes_get_data (whole, &datagram->n_bytes);
  return PROTOCOL + fragment.protocol;
}

static gboolean
read_hosts (Cursor *cursor, gsize offset, gsize n_bytes)
{
  Datagram *datagram = cursor->datagram;

  cursor->overrun |= datagram->n_bytes < offset + 2 * n_bytes;
  if (cursor->overrun)
    return FALSE;
  datagram->endpoints.from.port = datagram->endpoints.to.port = 0;
  endpoint_set_host (
      &datagram->endpoints.from, datagram->bytes + offset, n_bytes);
  endpoint_set_host (
      &datagram->endpoints.to, datagram->bytes + offset + n_bytes, n_bytes);
  return TRUE;
}

/* The length is 0 in a packet that the network card was still to segment. */
static Layer
skip_ipv4 (Cursor *cursor)
{
  const Fragment fragment = { .id = word_at (cursor, 4),
    .protocol = (guint8) at (cursor, 9),
    .offset = 8 * (word_at (cursor, 6) & 0x1FFF),
    .is_last = !(at (cursor, 6) & 0x20) };
  const gsize n_header = 4 * (at (cursor, 0) & 15);

  if (!read_hosts (cursor, 12, 4) || at (cursor, 0) >> 4 != 4 || n_header < 20)
    return LAYER_END + PACKET_MALFORMED;
  if (word_at (cursor, 2) != 0)
    set_length (cursor, word_at (cursor, 2));
  skip (cursor, n_header, 0);
  return reassemble (cursor, fragment);
}

static Layer
skip_ipv6 (Cursor *cursor)
{
  if (!read_hosts (cursor, 8, 16) || at (cursor, 0) >> 4 != 6)
    return LAYER_END + PACKET_MALFORMED;
  if (word_at (cursor, 4) != 0)
    set_length (cursor, 40 + word_at (cursor, 4));
  return skip (cursor, 40, PROTOCOL + at (cursor, 6));
}

static Layer
skip_ipv6_fragment (Cursor *cursor)
{
  const Fragment fragment = { .id = word_at (cursor, 4) << 16 |
        word_at (cursor, 6),
    .protocol = (guint8) at (cursor, 0),
    .offset = word_at (cursor, 2) & 0xFFF8,
    .is_last = !(at (cursor, 3) & 1) };

  skip (cursor, 8, 0);
  return reassemble (cursor, fragment);
}

/* GRE's optional fields are in RFC 2784 and RFC 2890, and its acknowledgement
 * number in RFC 2637. */
static Layer
skip_gre (Cursor *cursor)
{
  const guint flags = word_at (cursor, 0), type = word_at (cursor, 2);
  const gboolean numbered = (flags & 0x1000) != 0;
  const gsize n_words = 1u + ((flags & 0xC000) != 0) + ((flags & 0x2000) != 0) +
      (guint) numbered + ((flags & 0x87) == 0x81);

  /* ERSPAN type I has no sequence number, and no header of its own. */
  return skip (cursor, 4 * n_words,
      type == LAYER_ERSPAN_2 && !numbered ? LAYER_ETHERNET : type);
}

static Layer
skip_erspan_3 (Cursor *cursor)
{
  const gsize n_header = at (cursor, 11) & 1 ? 20 : 12;

  return (at (cursor, 10) >> 2 & 31) == 2
      ? skip_to_ip (cursor, n_header)
      : skip (cursor, n_header, LAYER_ETHERNET);
}

/* GTP-U's header is in TS 29.281, clause 5. */
static Layer
skip_gtp (Cursor *cursor)
{
  gsize end = at (cursor, 0) & 7 ? 12 : 8;

  while ((at (cursor, 0) & 4) && at (cursor, end - 1) != 0 &&
      at (cursor, end) != 0)
    end += 4 * at (cursor, end);
  return has_ethernet_at (cursor, end) && !has_ip_at (cursor, end)
      ? skip (cursor, end, LAYER_ETHERNET)
      : skip_to_ip (cursor, end);
}

/* TZSP comes from MikroTik's sniffer. Its tag 0 is padding, and tag 1 ends the
 * header. */
static Layer
skip_tzsp (Cursor *cursor)
{
  gsize end = 4;

  while (end < cursor->datagram->n_bytes && at (cursor, end) != 1)
    end += at (cursor, end) == 0 ? 1 : 2 + at (cursor, end + 1);
  return skip (cursor, end + 1, LAYER_ETHERNET);
}

static Layer
skip_l2tp (Cursor *cursor)
{
  const guint flags = at (cursor, 0);
  const gsize end = 6u + (flags & 0x40 ? 2 : 0) + (flags & 8 ? 4 : 0);

  return skip (
      cursor, flags & 2 ? end + 2 + word_at (cursor, end) : end, LAYER_PPP);
}

/* GTP-U and VXLAN are recognised on any port, and other tunnels by their port.
 * RTP that happens to use such a port is still RTP. */
static Layer
find_tunnel (Cursor *cursor)
{
  const Datagram *datagram = cursor->datagram;
  const guint first = at (cursor, 0), port = datagram->endpoints.to.port;

  if (first >> 4 == 3 && at (cursor, 1) == 0xFF &&
      8 + word_at (cursor, 2) == datagram->n_bytes + datagram->n_missing)
    return skip_gtp (cursor);
  if ((first & 8) &&
      (port == PORT_VXLAN ||
          (word_at (cursor, 0) == 0x0800 && has_ethernet_at (cursor, 8))))
    return skip (cursor, 8, LAYER_ETHERNET);
  /* RTP has its version, and may have padding and an extension. */
  if ((first & ~0x30u) == 0x80 || datagram->n_bytes < 8)
    return LAYER_END + PACKET_UDP;
  if (port == PORT_ESP || datagram->endpoints.from.port == PORT_ESP)
    return LAYER_END +
        (word_at (cursor, 0) + word_at (cursor, 2) != 0 ? PACKET_ESP
                                                        : PACKET_UDP);
  switch (port) {
    case PORT_VXLAN_GPE:
      return at (cursor, 3) == 3 ? skip (cursor, 8, LAYER_ETHERNET)
                                 : skip_to_ip (cursor, 8);
    case PORT_GENEVE:
      return skip (cursor, 8 + 4 * (first & 63), word_at (cursor, 2));
    case PORT_GRE:
      return LAYER_GRE;
    case PORT_MPLS:
      return LAYER_MPLS;
    case PORT_L2TP:
      return first & 0x80 ? LAYER_END + PACKET_UDP : skip_l2tp (cursor);
    case PORT_TZSP:
      return first == 1 && word_at (cursor, 2) == 1 ? skip_tzsp (cursor)
                                                    : LAYER_END + PACKET_UDP;
    default:
      return LAYER_END + PACKET_UDP;
  }
}

static void
read_ports (Cursor *cursor)
{
  cursor->datagram->endpoints.from.port = (guint16) word_at (cursor, 0);
  cursor->datagram->endpoints.to.port = (guint16) word_at (cursor, 2);
}

static Layer
skip_udp (Cursor *cursor)
{
  read_ports (cursor);
  if (word_at (cursor, 4) != 0)
    set_length (cursor, word_at (cursor, 4));
  skip (cursor, 8, 0);
  return find_tunnel (cursor);
}

static Layer
skip_tcp (Cursor *cursor)
{
  Datagram *datagram = cursor->datagram;

  read_ports (cursor);
  datagram->sequence = word_at (cursor, 4) << 16 | word_at (cursor, 6);
  datagram->opens = (at (cursor, 13) & 2) != 0;

  skip (cursor, MAX (4 * (at (cursor, 12) >> 4), 20), 0);

  /* These two bytes begin a TLS record of application data. */
  const gboolean is_tls = word_at (cursor, 0) == 0x1703 &&
      (datagram->endpoints.from.port == PORT_SIP_TLS ||
          datagram->endpoints.to.port == PORT_SIP_TLS);

  return LAYER_END + (is_tls ? PACKET_TLS : PACKET_TCP);
}

static Layer
skip_layer (Cursor *cursor, Layer layer)
{
  switch (layer) {
    case LAYER_ETHERNET:
      return skip_type (cursor, 12);
    case LAYER_VLAN:
    case LAYER_SERVICE_VLAN:
    case LAYER_OLD_VLAN_1:
    case LAYER_OLD_VLAN_2:
    case LAYER_OLD_VLAN_3:
      return skip_type (cursor, 2);
    case LAYER_BACKBONE:
      return skip (cursor, 4, LAYER_ETHERNET);
    case LAYER_PPPOE:
      return skip (cursor, 6, LAYER_PPP);
    case LAYER_PPP:
      return skip_ppp (cursor);
    case LAYER_MPLS:
    case LAYER_MPLS_MULTICAST:
    case LAYER_MPLS_IN_IP:
      return skip_label (cursor);
    case LAYER_IPV4:
    case LAYER_IP_IN_IP:
      return skip_ipv4 (cursor);
    case LAYER_IPV6:
    case LAYER_IPV6_IN_IP:
      return skip_ipv6 (cursor);
    case LAYER_HOP_OPTIONS:
    case LAYER_ROUTING:
    case LAYER_DESTINATION_OPTIONS:
      return skip (cursor, 8 + 8 * at (cursor, 1), PROTOCOL + at (cursor, 0));
    case LAYER_AUTHENTICATION:
      return skip (cursor, 8 + 4 * at (cursor, 1), PROTOCOL + at (cursor, 0));
    case LAYER_FRAGMENT:
      return skip_ipv6_fragment (cursor);
    case LAYER_GRE:
      return skip_gre (cursor);
    case LAYER_ERSPAN_2:
      return skip (cursor, 8, LAYER_ETHERNET);
    case LAYER_ERSPAN_3:
      return skip_erspan_3 (cursor);
    case LAYER_UDP:
      return skip_udp (cursor);
    case LAYER_TCP:
      return skip_tcp (cursor);
    case LAYER_ESP:
      return LAYER_END + PACKET_ESP;
    case LAYER_MACSEC:
      return LAYER_END + PACKET_MACSEC;
    default:
      return LAYER_END + PACKET_OTHER;
  }
}

/* The numbers are those of tcpdump.org's list of link types. */
static Layer
skip_link (Cursor *cursor, guint link_type)
{
  switch (link_type) {
    case 0: /* BSD loopback */
    case 108:
      return skip_to_ip (cursor, 4);
    case 1:
      return LAYER_ETHERNET;
    case 9:
    case 50: /* PPP or Cisco's HDLC */
      return (at (cursor, 0) & 0x7F) == 0x0F ? skip_type (cursor, 2)
                                             : LAYER_PPP;
    case 51:
      return LAYER_PPPOE;
    case 104: /* Cisco's HDLC */
      return skip_type (cursor, 2);
    case 113: /* Linux's "any" */
      return skip_type (cursor, 14);
    case 204: /* PPP after a direction */
      return skip (cursor, 1, LAYER_PPP);
    case 219:
      return LAYER_MPLS;
    case 276: /* Linux's "any", version 2 */
      return skip (cursor, 20, word_at (cursor, 0));
    case 12: /* Bare IP */
    case 14:
    case 101:
    case 228:
    case 229:
      return skip_to_ip (cursor, 0);
    default:
      return has_ip_at (cursor, 0) ? skip_to_ip (cursor, 0)
                                   : LAYER_END + PACKET_UNKNOWN_LINK;
  }
}

PacketKind
layers_unwrap (
    const CapturedFrame *frame, IpReassembly *reassembly, Datagram *datagram)
{
  Cursor cursor = { datagram, reassembly, .cut = frame->cut };

  *datagram = (Datagram){
    .time = frame->time, .bytes = frame->bytes, .n_bytes = frame->n_bytes
  };

  Layer layer = skip_link (&cursor, frame->link_type);

  while (layer < LAYER_END && !cursor.overrun)
    layer = skip_layer (&cursor, layer);
  if (cursor.overrun)
    return frame->cut || datagram->n_missing > 0 ? PACKET_CUT
                                                 : PACKET_MALFORMED;
  return layer - LAYER_END;
}
