/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Reads pcapng itself, since libpcap refuses a file whose interfaces differ in
 * their link types. */
#include "read/capture/capture-file.h"

#include <math.h>

#include "read/capture/capture.h"

#define BYTE_ORDER_MAGIC 0x1A2B3C4D
#define MAX_BLOCK_BYTES (1 << 20)
#define MAX_INTERFACES 65536
/* Each block has its type, and its length at either end. */
#define FRAME_BYTES 12
#define PACKET_HEADER_BYTES 20

enum {
  BLOCK_INTERFACE = 1,
  BLOCK_OLD_PACKET = 2,
  BLOCK_SIMPLE_PACKET = 3,
  BLOCK_PACKET = 6
};

enum {
  OPTION_RESOLUTION = 9,
  OPTION_OFFSET = 14
};

typedef struct {
  guint link_type;
  guint32 snap_bytes;
  guint64 ticks_per_second, offset_seconds;
} Interface;

typedef struct {
  gboolean big_endian;
  GArray *interfaces;
  /* The last frame is kept, since a packet with no time of its own takes that
   * frame's. */
  CapturedFrame frame;
} Section;

static guint32
read_32 (const Section *section, const guint8 *bytes)
{
  return section->big_endian ? read_be32 (bytes) : read_le32 (bytes);
}

static guint16
read_16 (const Section *section, const guint8 *bytes)
{
  return section->big_endian ? read_be16 (bytes)
                             : (guint16) (bytes[1] << 8 | bytes[0]);
}

static gboolean
add_interface (Section *section, const guint8 *body, gsize n_bytes)
{
  if (n_bytes < 8 || section->interfaces->len == MAX_INTERFACES)
    return FALSE;

  Interface interface = { read_16 (section, body), read_32 (section, body + 4),
    .ticks_per_second = 1000000 };

  for (gsize at = 8; at + 4 <= n_bytes;) {
    const guint code = read_16 (section, body + at),
                length = read_16 (section, body + at + 2);
    const guint8 *value = body + at + 4;

    at += 4 + GST_ROUND_UP_4 (length);
    if (at <= n_bytes && code == OPTION_RESOLUTION && length == 1)
      interface.ticks_per_second =
          (guint64) MIN (pow (*value & 0x80 ? 2 : 10, *value & 0x7F), 1e19);
    if (at <= n_bytes && code == OPTION_OFFSET && length == 8)
      interface.offset_seconds =
          (guint64) read_32 (section, value + (section->big_endian ? 0 : 4))
              << 32 |
          read_32 (section, value + (section->big_endian ? 4 : 0));
  }
  g_array_append_val (section->interfaces, interface);
  return TRUE;
}

static gboolean
read_packet (Section *section, guint32 type, const guint8 *body, gsize n_bytes)
{
  const gboolean simple = type == BLOCK_SIMPLE_PACKET;
  const gsize n_header = simple ? 4 : PACKET_HEADER_BYTES;
  CapturedFrame *frame = &section->frame;

  if (n_bytes < n_header)
    return FALSE;

  const guint32 index = simple   ? 0
      : type == BLOCK_OLD_PACKET ? read_16 (section, body)
                                 : read_32 (section, body);
  const guint32 n_on_wire = read_32 (section, body + n_header - 4);

  if (index >= section->interfaces->len)
    return FALSE;

  const Interface *interface =
      &g_array_index (section->interfaces, Interface, index);

  frame->link_type = interface->link_type;
  frame->bytes = body + n_header;
  frame->n_bytes = !simple        ? read_32 (section, body + 12)
      : interface->snap_bytes > 0 ? MIN (n_on_wire, interface->snap_bytes)
                                  : n_on_wire;
  frame->cut = frame->n_bytes < n_on_wire;
  if (!simple)
    frame->time = interface->offset_seconds * GST_SECOND +
        gst_util_uint64_scale ((guint64) read_32 (section, body + 4) << 32 |
                read_32 (section, body + 8),
            GST_SECOND, interface->ticks_per_second);
  return frame->n_bytes <= n_bytes - n_header;
}

gboolean
pcapng_file_read (
    ByteStream *stream, CapturedFunc func, gpointer user_data, GError **error)
{
  g_autoptr (GArray) interfaces =
      g_array_new (FALSE, FALSE, sizeof (Interface));
  Section section = { .interfaces = interfaces };
  const guint8 *block;

  while (byte_stream_peek (stream, FRAME_BYTES, &block) == FRAME_BYTES) {
    if (read_be32 (block) == PCAPNG_MAGIC) {
      section.big_endian = read_be32 (block + 8) == BYTE_ORDER_MAGIC;
      g_array_set_size (interfaces, 0);
    }

    const guint32 type = read_32 (&section, block),
                  length = read_32 (&section, block + 4);
    const gboolean is_packet = type == BLOCK_PACKET ||
        type == BLOCK_OLD_PACKET || type == BLOCK_SIMPLE_PACKET;
    const gboolean is_needed = is_packet || type == BLOCK_INTERFACE;

    if (length < FRAME_BYTES || length % 4 != 0 ||
        (is_needed && length > MAX_BLOCK_BYTES))
      return gst_ecall_refuse (
          error, "a block claims a length of %u bytes", length);
    if (is_needed && byte_stream_peek (stream, length, &block) == length) {
      const gsize n_bytes = length - FRAME_BYTES;

      if (read_32 (&section, block + length - 4) != length ||
          !(is_packet ? read_packet (&section, type, block + 8, n_bytes)
                      : add_interface (&section, block + 8, n_bytes)))
        return gst_ecall_refuse (error, "a block is damaged");
      if (is_packet && !func (&section.frame, user_data))
        return TRUE;
    }
    if (byte_stream_read (stream, NULL, length) < length)
      return gst_ecall_refuse (error, "the file ends inside a block");
  }
  return byte_stream_peek (stream, 1, &block) == 0 ||
      gst_ecall_refuse (error, "the file ends inside a block");
}
