/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "read/capture/payload-type.h"

#include "read/capture/g711-detector.h"
#include "read/frame-decoder.h"

/* Evidence for SRTP is kept as if for one more format. */
#define SRTP N_FORMATS
#define MEMORY 0.97f
#define MAJORITY 0.6f
#define KEY_TONE_BYTES 4

typedef enum {
  OBSTACLE_CUT,
  OBSTACLE_SRTP,
  OBSTACLE_LIKELY_SRTP,
  OBSTACLE_FOREIGN,
  OBSTACLE_UNKNOWN,
  OBSTACLE_NO_DECODER,
  OBSTACLE_MALFORMED,
  N_OBSTACLES
} Obstacle;

/* How many of the last few packets fitted each format, and how many there were.
 */
typedef struct {
  gfloat fits[SRTP + 1], all;
} Votes;

struct PayloadType {
  Votes ahead, behind;
  Companding companding;
  struct {
    guint64 n_packets;
    SdpFormat format;
  } unread[N_OBSTACLES];
};

PayloadType *
payload_type_new (void)
{
  return g_new0 (PayloadType, 1);
}

void
payload_type_free (gpointer type)
{
  g_free (type);
}

static void
note_damage (const Frame *frame, gpointer damaged)
{
  *(gboolean *) damaged |= frame->damaged;
}

/* @n_ticks is how far the next packet's timestamp is on. */
static gboolean
fits (Format format, const RtpPacket *packet, gint64 n_ticks)
{
  const gint64 ticks_per_sample =
      formats[format].clock_rate / ECALL_SAMPLE_RATE;
  gboolean damaged = FALSE;
  const guint n_samples = format_split (
      format, packet->payload, packet->n_bytes, note_damage, &damaged);

  /* With redundancy or DTX, AMR's step is not its length. In the wrong packing
   * its frames seem damaged. */
  if (format_is_amr (format))
    return n_samples > 0 && !damaged &&
        n_ticks % (ECALL_FRAME_SAMPLES * ticks_per_sample) == 0;
  return n_samples > 0 && n_ticks == n_samples * ticks_per_sample;
}

/* The encryption keeps the length, and adds a tag. */
static gboolean
fits_srtp (const RtpPacket *packet, gint64 n_ticks)
{
  const Format declared = packet->declared.format;
  const FormatInfo *info =
      &formats[declared < N_FORMATS ? declared : FORMAT_PCMA];
  const gint64 n_over = info->frame_bytes == 0 ? 0
                                               : (gint64) packet->n_bytes -
          n_ticks / info->frame_samples * info->frame_bytes;

  return n_ticks >= MS_SAMPLES (10) &&
      (n_over == 4 || n_over == 10 || n_over == 16);
}

static gboolean
is_candidate (Format format, Format declared)
{
  return declared == FORMAT_UNTOLD ||
      (format_is_amr (declared) &&
          (format == declared || format == format_other_packing (declared)));
}

static void
vote (Votes *votes, const RtpPacket *packet, const RtpPacket *next)
{
  if (next == NULL || sequence_step (packet->sequence, next->sequence) != 1 ||
      packet->n_missing > 0)
    return;

  const gint64 n_ticks = (gint32) (next->timestamp - packet->timestamp);

  for (Format format = 0; format < N_FORMATS; format++)
    votes->fits[format] = MEMORY * votes->fits[format] +
        (gfloat) (is_candidate (format, packet->declared.format) &&
            fits (format, packet, n_ticks));
  votes->fits[SRTP] =
      MEMORY * votes->fits[SRTP] + (gfloat) fits_srtp (packet, n_ticks);
  votes->all = MEMORY * votes->all + 1;
}

static gboolean
has_majority (const PayloadType *type, guint format)
{
  return type->ahead.fits[format] > MAJORITY * type->ahead.all ||
      type->behind.fits[format] > MAJORITY * type->behind.all;
}

void
payload_type_look_ahead (
    PayloadType *type, const RtpPacket *packet, const RtpPacket *next)
{
  vote (&type->ahead, packet, next);
  if (packet->declared.format == FORMAT_UNTOLD &&
      next->timestamp - packet->timestamp == packet->n_bytes)
    companding_add (&type->companding, packet->payload, packet->n_bytes);
}

static gboolean
parses (Format format, const RtpPacket *packet)
{
  return format_split (format, packet->payload, packet->n_bytes, NULL, NULL) >
      0;
}

/* SDP is often wrong about AMR's packing, so the payloads decide that too. */
static Format
find_format (const PayloadType *type, const RtpPacket *packet)
{
  const Format declared = packet->declared.format;

  if (declared < N_FORMATS && has_majority (type, declared))
    return declared;
  /* Any bytes parse as G.711, so it comes last. */
  for (Format format = FORMAT_GSM; format < N_FORMATS; format++) {
    if (has_majority (type, format) && is_candidate (format, declared) &&
        parses (format, packet))
      return format;
  }
  return declared == FORMAT_UNTOLD && has_majority (type, FORMAT_PCMA)
      ? companding_guess (&type->companding)
      : declared;
}

static Format
refuse (PayloadType *type, Obstacle obstacle, const RtpPacket *packet,
    Format format)
{
  if (type->unread[obstacle].n_packets++ == 0) {
    type->unread[obstacle].format = packet->declared;
    type->unread[obstacle].format.format = format;
  }
  return FORMAT_FOREIGN;
}

Format
payload_type_judge (
    PayloadType *type, const RtpPacket *packet, const RtpPacket *next)
{
  const Format format = find_format (type, packet);
  const gsize n_sent = packet->n_bytes + packet->n_missing;

  vote (&type->behind, packet, next);
  if (format == FORMAT_SIGNALS || n_sent == 0 ||
      (format == FORMAT_UNTOLD && n_sent <= KEY_TONE_BYTES))
    return FORMAT_SIGNALS;
  if (packet->encrypted || has_majority (type, SRTP))
    return refuse (type,
        packet->encrypted ? OBSTACLE_SRTP : OBSTACLE_LIKELY_SRTP, packet,
        format);
  if (packet->n_missing > 0) {
    refuse (type, OBSTACLE_CUT, packet, format);
    /* G.711's samples stand alone, so those that are there can be used. */
    if (format > FORMAT_PCMU || packet->n_bytes == 0)
      return FORMAT_FOREIGN;
  }
  if (format >= N_FORMATS)
    return refuse (type,
        format == FORMAT_FOREIGN ? OBSTACLE_FOREIGN : OBSTACLE_UNKNOWN, packet,
        format);
  if (!decoder_is_installed (format))
    return refuse (type, OBSTACLE_NO_DECODER, packet, format);
  return parses (format, packet)
      ? format
      : refuse (type, OBSTACLE_MALFORMED, packet, format);
}

static gchar *
explain (Obstacle obstacle, const SdpFormat *format)
{
  switch (obstacle) {
    case OBSTACLE_CUT:
      return g_strdup (CUT_AT_CAPTURE);
    case OBSTACLE_SRTP:
    case OBSTACLE_LIKELY_SRTP:
      return g_strdup_printf ("%s. Capture where the media is not encrypted",
          obstacle == OBSTACLE_SRTP
              ? "the SDP says that they are encrypted with SRTP"
              : "each has room for an authentication tag, as in SRTP");
    case OBSTACLE_FOREIGN:
      return g_strdup_printf ("unknown codec %s. Convert the stream to WAV "
                              "with a program that has it",
          format->name);
    case OBSTACLE_UNKNOWN:
      return g_strdup ("unknown codec, or SRTP. Capture the call's SIP too, "
                       "whose SDP tells which");
    case OBSTACLE_NO_DECODER:
      return g_strdup_printf ("no decoder for %s is installed. Install %s",
          formats[format->format].name, formats[format->format].package);
    default:
      return g_strdup_printf (
          "they are not valid %s. Check the sender's packing against its SDP",
          formats[format->format].name);
  }
}

void
payload_type_report (const PayloadType *type, const gchar *stream,
    Inventory *inventory, RecordedCall *call)
{
  for (Obstacle obstacle = 0; obstacle < N_OBSTACLES; obstacle++) {
    const guint64 n_packets = type->unread[obstacle].n_packets;

    if (n_packets == 0)
      continue;

    g_autofree gchar *cause =
        explain (obstacle, &type->unread[obstacle].format);

    inventory_note_unread (inventory, call,
        "%s, payload type %u: %" G_GUINT64_FORMAT
        " RTP packet%s not read%s: %s.",
        stream, type->unread[obstacle].format.payload_type, n_packets,
        n_packets == 1 ? " was" : "s were",
        obstacle == OBSTACLE_CUT ? " in full" : "", cause);
  }
}
