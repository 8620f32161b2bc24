/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "read/capture/timestamp-recovery.h"

#define SEEN_MISSING 0
#define SEEN_UNKNOWN 1
/* A larger step in sequence numbers is a new numbering (RFC 3550, annex A.1).
 */
#define MAX_DROPOUT 3000
#define MAX_REPEAT_DISTANCE 8
#define MAX_STAMP_JITTER MS_SAMPLES (5)
#define MAX_OVERLAP MS_SAMPLES (400)
#define LONG_PAUSE MS_SAMPLES (10000)
#define MAX_POSITION ((gint64) 1 << 42)
#define UNKNOWN (-MAX_POSITION)

/* Three estimates of the gap before a packet, in samples. */
typedef struct {
  gint64 by_stamp, by_sequence, by_arrival;
  /* This is how far @by_arrival may be out. */
  gint64 slack;
} Gap;

static guint32 *
seen_at (TimestampRecovery *recovery, gint sequence)
{
  return &recovery->seen[(guint16) sequence % RECOVERY_SEEN];
}

/* Whether a recent packet had the same timestamp and payload under another
 * sequence number. */
static gboolean
is_repeat (TimestampRecovery *recovery, const RtpPacket *packet)
{
  for (gint back = 1; back <= MAX_REPEAT_DISTANCE; back++) {
    if (*seen_at (recovery, packet->sequence - back) == packet->hash)
      return TRUE;
  }
  return FALSE;
}

gboolean
timestamp_recovery_admit (TimestampRecovery *recovery, const RtpPacket *packet)
{
  const gint step = sequence_step (recovery->sequence, packet->sequence);
  const gboolean same_source =
      recovery->has_sequence && packet->ssrc == recovery->ssrc;
  guint32 *seen = seen_at (recovery, packet->sequence);

  if (same_source && step <= 0 && step > -RECOVERY_SEEN &&
      (*seen == packet->hash || *seen == SEEN_MISSING))
    return FALSE;
  if (recovery->has_sequence && step > 0 && step < MAX_DROPOUT) {
    recovery->n_missing += step - 1;
    for (gint back = 1; back < MIN (step, RECOVERY_SEEN); back++)
      *seen_at (recovery, packet->sequence - back) = SEEN_MISSING;
  } else {
    recovery->renumbered = TRUE;
    for (gsize i = 0; i < RECOVERY_SEEN; i++)
      recovery->seen[i] = SEEN_UNKNOWN;
  }
  *seen = packet->hash;
  recovery->new_source |= !same_source;
  recovery->has_sequence = TRUE;
  recovery->ssrc = packet->ssrc;
  recovery->sequence = packet->sequence;
  return !is_repeat (recovery, packet);
}

static gint64
samples_between (guint32 from, guint32 to, guint clock_rate)
{
  return (gint32) (to - from) / (gint) (clock_rate / ECALL_SAMPLE_RATE);
}

/* The network only ever delays, so the earliest of several tells when a packet
 * was due. */
static gint64
due_time (const RtpPacket *packet, guint clock_rate, gint64 n_samples,
    const GQueue *ahead)
{
  const RtpPacket *last = packet;
  const GList *link = ahead->head;
  gint64 due = packet->arrival;

  for (gint i = 0; link != NULL && i < RECOVERY_TRANSITS;
       i++, link = link->next) {
    const RtpPacket *next = link->data;
    const gint64 step =
        samples_between (last->timestamp, next->timestamp, clock_rate);

    if (step < 0 ||
        step > sequence_step (last->sequence, next->sequence) * n_samples)
      break;
    due = MIN (due,
        next->arrival -
            samples_between (packet->timestamp, next->timestamp, clock_rate));
    last = next;
  }
  return due;
}

static void
estimate_by_arrival (
    TimestampRecovery *recovery, Gap *gap, gint64 due, gint64 n_samples)
{
  gint64 least = G_MAXINT64, most = G_MININT64;

  for (guint i = 0; i < MIN (recovery->n_transits, RECOVERY_TRANSITS); i++) {
    least = MIN (least, recovery->transits[i]);
    most = MAX (most, recovery->transits[i]);
  }
  gap->by_arrival = due - least - n_samples - recovery->end;
  gap->slack = MIN (most - least, MS_SAMPLES (200)) / 2 +
      ABS (n_samples - recovery->n_samples);
}

static gint64
choose (const TimestampRecovery *recovery, const Gap *gap)
{
  const gboolean stamp_is_usable = !recovery->new_source && gap->by_stamp >= 0;
  const gint64 stamp_miss =
      gap->by_stamp >= 0 ? ABS (gap->by_arrival - gap->by_stamp) : G_MAXINT64;
  const gint64 sequence_miss = ABS (gap->by_arrival - gap->by_sequence);

  if (recovery->arrivals_useless)
    return stamp_is_usable && gap->by_stamp <= LONG_PAUSE ? gap->by_stamp
        : gap->by_sequence <= MAX_OVERLAP                 ? gap->by_sequence
                                                          : 0;
  /* Lost packets account for the step in the timestamps, so it is believed
   * unless the arrival times plainly contradict it. */
  if (stamp_is_usable && gap->by_stamp <= gap->by_sequence &&
      gap->by_arrival < gap->by_stamp + LONG_PAUSE &&
      MAX (gap->by_arrival, 0) > gap->by_stamp - MS_SAMPLES (1000))
    return gap->by_stamp;
  if (stamp_miss <= sequence_miss &&
      stamp_miss <= gap->slack + MS_SAMPLES (recovery->silent ? 2000 : 200))
    return gap->by_stamp;
  if (sequence_miss <= gap->slack + MS_SAMPLES (30))
    return gap->by_sequence;

  /* When the source changes, the old and the new may both be sent for a moment.
   */
  const gboolean overlaps = recovery->new_source && recovery->renumbered &&
      gap->by_arrival > -MAX_OVERLAP;
  const gint64 half = (gap->by_arrival > 0 ? 1 : -1) * recovery->advance / 2;

  return gap->by_arrival > 0 || overlaps
      ? (gap->by_arrival + half) / recovery->advance * recovery->advance
      : 0;
}

static gint64
measure_gap (TimestampRecovery *recovery, const RtpPacket *packet, Codec codec,
    gint64 n_samples, const GQueue *ahead)
{
  const guint clock_rate = codec_table[codec].clock_rate;
  Gap gap = { clock_rate == recovery->clock_rate
        ? samples_between (recovery->timestamp, packet->timestamp, clock_rate) -
            recovery->n_samples
        : UNKNOWN,
    .by_sequence = recovery->n_missing * recovery->advance };

  /* With redundancy, earlier frames come again before the new one (RFC 4867,
   * clause 3.7.1). */
  if (codec_is_amr (codec) && !recovery->new_source && gap.by_stamp < 0 &&
      gap.by_stamp > -n_samples && gap.by_stamp % ECALL_FRAME_SAMPLES == 0)
    return gap.by_stamp;
  if (ABS (gap.by_stamp - gap.by_sequence) <= MAX_STAMP_JITTER)
    gap.by_stamp = gap.by_sequence;
  /* Packets that all arrive at once say nothing about time. That happens after
   * a stall, and in a capture made from a list of packets. */
  if (ahead->length >= RECOVERY_TRANSITS / 2)
    recovery->arrivals_useless =
        ((const RtpPacket *) ahead->tail->data)->arrival - packet->arrival <
        (gint64) ahead->length * MS_SAMPLES (2);
  estimate_by_arrival (recovery, &gap,
      due_time (packet, clock_rate, n_samples, ahead), n_samples);
  return choose (recovery, &gap);
}

Placement
timestamp_recovery_place (TimestampRecovery *recovery, const RtpPacket *packet,
    Codec codec, gint64 n_samples, const GQueue *ahead)
{
  const gint64 position = recovery->n_transits == 0
      ? packet->arrival / MS_SAMPLES (1) * MS_SAMPLES (1)
      : recovery->end + measure_gap (recovery, packet, codec, n_samples, ahead);
  const Placement place = { CLAMP (position, 0, MAX_POSITION),
    recovery->n_missing == 0 && (recovery->silent || packet->marker) };

  recovery->advance =
      CLAMP (place.position + n_samples - recovery->end, 1, n_samples);
  if (recovery->advance < MIN (n_samples, MS_SAMPLES (10)))
    recovery->advance = n_samples;
  recovery->clock_rate = codec_table[codec].clock_rate;
  recovery->timestamp = packet->timestamp;
  recovery->n_samples = n_samples;
  recovery->end = place.position + n_samples;
  recovery->transits[recovery->n_transits++ % RECOVERY_TRANSITS] =
      packet->arrival - recovery->end;
  recovery->n_missing = 0;
  recovery->new_source = recovery->renumbered = recovery->silent = FALSE;
  return place;
}
