/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "read/capture/timestamp-recovery.h"

#define SEEN_MISSING 0
#define SEEN_UNKNOWN 1
/* RFC 3550, annex A.1. */
#define MAX_DROPOUT 3000
#define MAX_REPEAT_DISTANCE 8
#define MAX_WOBBLE MS_SAMPLES (5)
#define MAX_OVERLAP MS_SAMPLES (400)
#define LONG_PAUSE MS_SAMPLES (10000)
#define MAX_POSITION ((gint64) 1 << 42)
#define UNKNOWN (-MAX_POSITION)

/* How long the gap before a packet is, by each witness. */
typedef struct {
  gint64 by_stamp, by_sequence, by_arrival;
  /* How far the last may be out. */
  gint64 slack;
} Gap;

static guint32 *
seen_at (Pacing *pacing, gint sequence)
{
  return &pacing->seen[(guint16) sequence % PACING_SEEN];
}

/* The same timestamp and payload under a new number. */
static gboolean
is_repeat (Pacing *pacing, const RtpPacket *packet)
{
  for (gint back = 1; back <= MAX_REPEAT_DISTANCE; back++) {
    if (*seen_at (pacing, packet->sequence - back) == packet->hash)
      return TRUE;
  }
  return FALSE;
}

gboolean
pacing_admit (Pacing *pacing, const RtpPacket *packet)
{
  const gint step = sequence_step (pacing->sequence, packet->sequence);
  const gboolean same_source =
      pacing->has_sequence && packet->ssrc == pacing->ssrc;
  guint32 *seen = seen_at (pacing, packet->sequence);

  if (same_source && step <= 0 && step > -PACING_SEEN &&
      (*seen == packet->hash || *seen == SEEN_MISSING))
    return FALSE;
  if (pacing->has_sequence && step > 0 && step < MAX_DROPOUT) {
    pacing->n_missing += step - 1;
    for (gint back = 1; back < MIN (step, PACING_SEEN); back++)
      *seen_at (pacing, packet->sequence - back) = SEEN_MISSING;
  } else {
    pacing->renumbered = TRUE;
    for (gsize i = 0; i < PACING_SEEN; i++)
      pacing->seen[i] = SEEN_UNKNOWN;
  }
  *seen = packet->hash;
  pacing->new_source |= !same_source;
  pacing->has_sequence = TRUE;
  pacing->ssrc = packet->ssrc;
  pacing->sequence = packet->sequence;
  return !is_repeat (pacing, packet);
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

  for (gint i = 0; link != NULL && i < PACING_TRANSITS;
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
ask_arrivals (Pacing *pacing, Gap *gap, gint64 due, gint64 n_samples)
{
  gint64 least = G_MAXINT64, most = G_MININT64;

  for (guint i = 0; i < MIN (pacing->n_transits, PACING_TRANSITS); i++) {
    least = MIN (least, pacing->transits[i]);
    most = MAX (most, pacing->transits[i]);
  }
  gap->by_arrival = due - least - n_samples - pacing->end;
  gap->slack = MIN (most - least, MS_SAMPLES (200)) / 2 +
      ABS (n_samples - pacing->n_samples);
}

static gint64
choose (const Pacing *pacing, const Gap *gap)
{
  const gboolean stamp_stands = !pacing->new_source && gap->by_stamp >= 0;
  const gint64 stamp_miss =
      gap->by_stamp >= 0 ? ABS (gap->by_arrival - gap->by_stamp) : G_MAXINT64;
  const gint64 sequence_miss = ABS (gap->by_arrival - gap->by_sequence);

  if (pacing->arrivals_useless)
    return stamp_stands && gap->by_stamp <= LONG_PAUSE ? gap->by_stamp
        : gap->by_sequence <= MAX_OVERLAP              ? gap->by_sequence
                                                       : 0;
  /* Lost packets explain it, and only a plain denial overrules the two. */
  if (stamp_stands && gap->by_stamp <= gap->by_sequence &&
      gap->by_arrival < gap->by_stamp + LONG_PAUSE &&
      MAX (gap->by_arrival, 0) > gap->by_stamp - MS_SAMPLES (1000))
    return gap->by_stamp;
  if (stamp_miss <= sequence_miss &&
      stamp_miss <= gap->slack + MS_SAMPLES (pacing->silent ? 2000 : 200))
    return gap->by_stamp;
  if (sequence_miss <= gap->slack + MS_SAMPLES (30))
    return gap->by_sequence;

  /* An old source and a new one may both be sent for a moment. */
  const gboolean overlaps = pacing->new_source && pacing->renumbered &&
      gap->by_arrival > -MAX_OVERLAP;
  const gint64 half = (gap->by_arrival > 0 ? 1 : -1) * pacing->advance / 2;

  return gap->by_arrival > 0 || overlaps
      ? (gap->by_arrival + half) / pacing->advance * pacing->advance
      : 0;
}

static gint64
measure_gap (Pacing *pacing, const RtpPacket *packet, Format format,
    gint64 n_samples, const GQueue *ahead)
{
  const guint clock_rate = formats[format].clock_rate;
  Gap gap = { clock_rate == pacing->clock_rate
        ? samples_between (pacing->timestamp, packet->timestamp, clock_rate) -
            pacing->n_samples
        : UNKNOWN,
    .by_sequence = pacing->n_missing * pacing->advance };

  /* RFC 4867, clause 3.7.1: earlier frames come again before the new one. */
  if (format_is_amr (format) && !pacing->new_source && gap.by_stamp < 0 &&
      gap.by_stamp > -n_samples && gap.by_stamp % ECALL_FRAME_SAMPLES == 0)
    return gap.by_stamp;
  if (ABS (gap.by_stamp - gap.by_sequence) <= MAX_WOBBLE)
    gap.by_stamp = gap.by_sequence;
  /* As in a capture made from a list of packets, or after a stall. */
  if (ahead->length >= PACING_TRANSITS / 2)
    pacing->arrivals_useless =
        ((const RtpPacket *) ahead->tail->data)->arrival - packet->arrival <
        (gint64) ahead->length * MS_SAMPLES (2);
  ask_arrivals (
      pacing, &gap, due_time (packet, clock_rate, n_samples, ahead), n_samples);
  return choose (pacing, &gap);
}

Place
pacing_place (Pacing *pacing, const RtpPacket *packet, Format format,
    gint64 n_samples, const GQueue *ahead)
{
  const gint64 position = pacing->n_transits == 0
      ? packet->arrival / MS_SAMPLES (1) * MS_SAMPLES (1)
      : pacing->end + measure_gap (pacing, packet, format, n_samples, ahead);
  const Place place = { CLAMP (position, 0, MAX_POSITION),
    pacing->n_missing == 0 && (pacing->silent || packet->marker) };

  pacing->advance =
      CLAMP (place.position + n_samples - pacing->end, 1, n_samples);
  if (pacing->advance < MIN (n_samples, MS_SAMPLES (10)))
    pacing->advance = n_samples;
  pacing->clock_rate = formats[format].clock_rate;
  pacing->timestamp = packet->timestamp;
  pacing->n_samples = n_samples;
  pacing->end = place.position + n_samples;
  pacing->transits[pacing->n_transits++ % PACING_TRANSITS] =
      packet->arrival - pacing->end;
  pacing->n_missing = 0;
  pacing->new_source = pacing->renumbered = pacing->silent = FALSE;
  return place;
}
