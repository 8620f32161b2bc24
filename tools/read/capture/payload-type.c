/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "read/capture/payload-type.h"

#include "read/capture/capture-file.h"
#include "read/capture/g711-detector.h"
#include "read/frame-decoder.h"

/* Votes for SRTP are counted as if it were one more codec. */
#define SRTP N_CODECS
#define MEMORY 0.97f
#define MAJORITY 0.6f
#define KEY_TONE_BYTES 4

typedef enum {
  CAUSE_CUT,
  CAUSE_SRTP,
  CAUSE_LIKELY_SRTP,
  CAUSE_FOREIGN,
  CAUSE_UNKNOWN,
  CAUSE_NO_DECODER,
  CAUSE_MALFORMED,
  N_CAUSES
} UnreadCause;

/* Counts how many recent packets fitted each codec, and how many there were.
 * Older packets fade by the factor MEMORY. */
typedef struct {
  gfloat fits[SRTP + 1], all;
} CodecVotes;

struct PayloadType {
  CodecVotes ahead, behind;
  G711Detector detector;
  struct {
    guint64 n_packets;
    SdpFormat declared;
  } unread[N_CAUSES];
};

PayloadType *
payload_type_new (void)
{
  return g_new0 (PayloadType, 1);
}

static void
note_damage (const SpeechFrame *frame, gpointer damaged)
{
  *(gboolean *) damaged |= frame->damaged;
}

/* @n_ticks is the step from this packet's timestamp to the next one's. */
static gboolean
fits (Codec codec, const RtpPacket *packet, gint64 n_ticks)
{
  const gint64 ticks_per_sample =
      codec_table[codec].clock_rate / ECALL_SAMPLE_RATE;
  gboolean damaged = FALSE;
  const guint n_samples = payload_split (
      codec, packet->payload, packet->n_bytes, note_damage, &damaged);

  /* With redundancy or DTX, the step between AMR packets is not their length.
   * Read in the wrong packing, their frames seem damaged. */
  if (codec_is_amr (codec))
    return n_samples > 0 && !damaged &&
        n_ticks % (ECALL_FRAME_SAMPLES * ticks_per_sample) == 0;
  return n_samples > 0 && n_ticks == n_samples * ticks_per_sample;
}

/* SRTP keeps the payload's length, and adds a tag of 4, 10 or 16 bytes. */
static gboolean
fits_srtp (const RtpPacket *packet, gint64 n_ticks)
{
  const Codec declared = packet->declared.codec;
  const CodecInfo *info =
      &codec_table[declared < N_CODECS ? declared : CODEC_PCMA];
  const gint64 n_over = info->frame_bytes == 0 ? 0
                                               : (gint64) packet->n_bytes -
          n_ticks / info->frame_samples * info->frame_bytes;

  return n_ticks >= MS_SAMPLES (10) &&
      (n_over == 4 || n_over == 10 || n_over == 16);
}

static gboolean
is_candidate (Codec codec, Codec declared)
{
  return declared == CODEC_UNDECLARED ||
      (codec_is_amr (declared) &&
          (codec == declared || codec == codec_other_packing (declared)));
}

static void
vote (CodecVotes *votes, const RtpPacket *packet, const RtpPacket *next)
{
  if (next == NULL || sequence_step (packet->sequence, next->sequence) != 1 ||
      packet->n_missing > 0)
    return;

  const gint64 n_ticks = (gint32) (next->timestamp - packet->timestamp);

  for (Codec codec = 0; codec < N_CODECS; codec++)
    votes->fits[codec] = MEMORY * votes->fits[codec] +
        (gfloat) (is_candidate (codec, packet->declared.codec) &&
            fits (codec, packet, n_ticks));
  votes->fits[SRTP] =
      MEMORY * votes->fits[SRTP] + (gfloat) fits_srtp (packet, n_ticks);
  votes->all = MEMORY * votes->all + 1;
}

static gboolean
has_majority (const PayloadType *type, guint codec)
{
  return type->ahead.fits[codec] > MAJORITY * type->ahead.all ||
      type->behind.fits[codec] > MAJORITY * type->behind.all;
}

void
payload_type_look_ahead (
    PayloadType *type, const RtpPacket *packet, const RtpPacket *next)
{
  vote (&type->ahead, packet, next);
  if (packet->declared.codec == CODEC_UNDECLARED &&
      next->timestamp - packet->timestamp == packet->n_bytes)
    g711_detector_add (&type->detector, packet->payload, packet->n_bytes);
}

static gboolean
parses (Codec codec, const RtpPacket *packet)
{
  return payload_split (codec, packet->payload, packet->n_bytes, NULL, NULL) >
      0;
}

/* SDP is often wrong about AMR's packing, so the payloads decide that too. */
static Codec
find_codec (const PayloadType *type, const RtpPacket *packet)
{
  const Codec declared = packet->declared.codec;

  if (declared < N_CODECS && has_majority (type, declared))
    return declared;
  /* Any bytes parse as G.711, so it comes last. */
  for (Codec codec = CODEC_GSM; codec < N_CODECS; codec++) {
    if (has_majority (type, codec) && is_candidate (codec, declared) &&
        parses (codec, packet))
      return codec;
  }
  return declared == CODEC_UNDECLARED && has_majority (type, CODEC_PCMA)
      ? g711_detector_guess (&type->detector)
      : declared;
}

static Codec
refuse (
    PayloadType *type, UnreadCause reason, const RtpPacket *packet, Codec codec)
{
  if (type->unread[reason].n_packets++ == 0) {
    type->unread[reason].declared = packet->declared;
    type->unread[reason].declared.codec = codec;
  }
  return CODEC_UNSUPPORTED;
}

Codec
payload_type_identify (
    PayloadType *type, const RtpPacket *packet, const RtpPacket *next)
{
  const Codec codec = find_codec (type, packet);
  const gsize n_sent = packet->n_bytes + packet->n_missing;

  vote (&type->behind, packet, next);
  if (codec == CODEC_NOT_SPEECH || n_sent == 0 ||
      (codec == CODEC_UNDECLARED && n_sent <= KEY_TONE_BYTES))
    return CODEC_NOT_SPEECH;
  if (packet->encrypted || has_majority (type, SRTP))
    return refuse (type, packet->encrypted ? CAUSE_SRTP : CAUSE_LIKELY_SRTP,
        packet, codec);
  if (packet->n_missing > 0) {
    refuse (type, CAUSE_CUT, packet, codec);
    /* Each byte of G.711 is a sample by itself, so those that were captured can
     * be used. */
    if (codec > CODEC_PCMU || packet->n_bytes == 0)
      return CODEC_UNSUPPORTED;
  }
  if (codec >= N_CODECS)
    return refuse (type,
        codec == CODEC_UNSUPPORTED ? CAUSE_FOREIGN : CAUSE_UNKNOWN, packet,
        codec);
  if (!frame_decoder_is_installed (codec))
    return refuse (type, CAUSE_NO_DECODER, packet, codec);
  return parses (codec, packet) ? codec
                                : refuse (type, CAUSE_MALFORMED, packet, codec);
}

static gchar *
explain (UnreadCause reason, const SdpFormat *format)
{
  switch (reason) {
    case CAUSE_CUT:
      return g_strdup (CUT_AT_CAPTURE);
    case CAUSE_SRTP:
    case CAUSE_LIKELY_SRTP:
      return g_strdup_printf ("%s. Capture where the media is not encrypted",
          reason == CAUSE_SRTP
              ? "the SDP says that they are encrypted with SRTP"
              : "each has room for an authentication tag, as in SRTP");
    case CAUSE_FOREIGN:
      return g_strdup_printf ("unknown codec %s. Convert the stream to WAV "
                              "with a program that has it",
          format->name);
    case CAUSE_UNKNOWN:
      return g_strdup ("unknown codec, or SRTP. Capture the call's SIP too, "
                       "whose SDP tells which");
    case CAUSE_NO_DECODER:
      return g_strdup_printf ("no decoder for %s is installed. Install %s",
          codec_table[format->codec].name, codec_table[format->codec].package);
    default:
      return g_strdup_printf (
          "they are not valid %s. Check the sender's packing against its SDP",
          codec_table[format->codec].name);
  }
}

void
payload_type_report (const PayloadType *type, const gchar *stream,
    Recording *recording, CallLog *call)
{
  for (UnreadCause reason = 0; reason < N_CAUSES; reason++) {
    const guint64 n_packets = type->unread[reason].n_packets;

    if (n_packets == 0)
      continue;

    g_autofree gchar *cause = explain (reason, &type->unread[reason].declared);

    recording_note_unread (recording, call,
        "%s, payload type %u: %" G_GUINT64_FORMAT
        " RTP packet%s not read%s: %s.",
        stream, type->unread[reason].declared.payload_type, n_packets,
        n_packets == 1 ? " was" : "s were",
        reason == CAUSE_CUT ? " in full" : "", cause);
  }
}
