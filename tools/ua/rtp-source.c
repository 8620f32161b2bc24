/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "ua/rtp-source.h"

#include "rtp/packet.h"

/* Another sender may replace a stream that has sent nothing for this long. */
#define TAKEOVER_US (500 * G_TIME_SPAN_MILLISECOND)
#define MAX_SEQUENCE_STEP 500
/* A timestamp may be this far from where its packet's arrival would put it. */
#define MAX_TIMESTAMP_ERROR MS_SAMPLES (1000)
#define MAX_JITTER MS_SAMPLES (60)
/* An AMR packet may be sent again as it was, but hardly this often. */
#define MAX_AMR_REPEATS 3
/* This leaves room for packets that belong before the first. */
#define FIRST_POSITION (G_GINT64_CONSTANT (1) << 40)

/* Whether the far end sent from @address before it moved its media. */
static gboolean
is_former (const RtpSource *source, const Endpoint *address)
{
  for (guint i = 0; i < MAX_FORMER_ADDRESSES; i++) {
    if (endpoint_equal (address, &source->former[i].seen) ||
        endpoint_equal (address, &source->former[i].announced))
      return !endpoint_equal (address, &source->announced);
  }
  return FALSE;
}

void
rtp_source_announce (RtpSource *source, const Endpoint *address)
{
  if (endpoint_equal (address, &source->announced))
    return;

  const guint slot = source->n_moves++ % MAX_FORMER_ADDRESSES;

  source->former[slot].announced = source->announced;
  source->former[slot].seen = source->seen;
  source->announced = source->seen = *address;
  /* If the media moves back, so may the address that a NAT gave it. */
  for (guint i = 0; i < MAX_FORMER_ADDRESSES; i++) {
    if (endpoint_equal (address, &source->former[i].announced))
      memset (&source->former[i], 0, sizeof source->former[i]);
  }
}

gboolean
rtp_source_is_known (const RtpSource *source, const Endpoint *address)
{
  return endpoint_equal (address, &source->announced) ||
      endpoint_equal (address, &source->last.from) ||
      is_former (source, address);
}

static gint64
samples_since_last (const RtpSource *source, const RtpArrival *packet)
{
  return (packet->time_us - source->last.time_us) * ECALL_SAMPLE_RATE /
      G_USEC_PER_SEC;
}

/* Where the timestamps say nothing, @packet is taken to be the @step-th after
 * the last with no gap, unless it came much later than that. */
static gint64
guess_distance (const RtpSource *source, const RtpArrival *packet, gint step)
{
  const gint64 gapless = (gint64) step * source->last.n_samples,
               elapsed = samples_since_last (source, packet);

  return step <= 0 || elapsed < gapless + MAX_JITTER
      ? gapless
      : (elapsed + ECALL_FRAME_SAMPLES / 2) / ECALL_FRAME_SAMPLES *
          ECALL_FRAME_SAMPLES;
}

/* Finds how far after the last packet's audio that of @packet starts. Returns
 * FALSE if its timestamp cannot be right. */
static gboolean
find_distance (
    RtpSource *source, const RtpArrival *packet, gint step, gint64 *distance)
{
  const RtpArrival *last = &source->last;
  const gint64 slack = packet->may_repeat ? MAX_TIMESTAMP_ERROR : 0;

  if (packet->clock_rate != last->clock_rate) {
    *distance = guess_distance (source, packet, step);
    return TRUE;
  }
  *distance = (gint32) (packet->timestamp - last->timestamp) /
      (gint64) (packet->clock_rate / ECALL_SAMPLE_RATE);
  if (step > 0)
    source->n_standing = *distance == 0 &&
            (!packet->may_repeat || packet->n_samples == last->n_samples)
        ? source->n_standing + 1
        : 0;
  /* Some senders never advance their timestamp. */
  if (*distance == 0 &&
      source->n_standing > (packet->may_repeat ? MAX_AMR_REPEATS : 0))
    *distance = (gint64) step * last->n_samples;
  return step > 0 ? *distance >= -slack &&
          *distance < samples_since_last (source, packet) + MAX_TIMESTAMP_ERROR
                  : *distance <= slack && *distance > -MAX_TIMESTAMP_ERROR;
}

/* A new stream must show two packets in order, so that a stray one harms
 * nothing. If it comes from another address than the announced or the present
 * one, the present stream must also have stopped. */
static gboolean
accepts_new_stream (RtpSource *source, const RtpArrival *packet)
{
  const RtpArrival *candidate = &source->candidate;
  const gboolean is_announced =
      endpoint_equal (&packet->from, &source->announced);
  const gboolean is_in_order = candidate->ssrc == packet->ssrc &&
      endpoint_equal (&candidate->from, &packet->from) &&
      sequence_step (candidate->sequence, packet->sequence) == 1;
  /* A stream that still comes from the far end's former address gives way at
   * once to another port of the same host. */
  const gboolean may_interrupt = is_announced ||
      endpoint_equal (&packet->from, &source->last.from) ||
      (is_former (source, &source->last.from) &&
          !is_former (source, &packet->from) &&
          endpoint_same_host (&packet->from, &source->last.from));

  source->candidate = *packet;
  if (source->last.time_us == 0)
    return is_announced || is_in_order;
  return is_in_order &&
      (may_interrupt || packet->time_us - source->last.time_us > TAKEOVER_US);
}

static void
advance (RtpSource *source, const RtpArrival *packet, gint64 position)
{
  const Endpoint present = source->last.from;

  source->last = *packet;
  source->position = position;
  source->sequence = packet->sequence;
  /* Late packets from before a move are heard, but do not undo it. */
  if (!is_former (source, &packet->from))
    source->seen = packet->from;
  else if (endpoint_equal (&present, &source->seen))
    source->last.from = present;
}

PacketVerdict
rtp_source_admit (RtpSource *source, const RtpArrival *packet, gint64 *position)
{
  const gboolean is_first = source->last.time_us == 0;
  const gint step = sequence_step (source->sequence, packet->sequence);
  const gboolean is_same_stream = !is_first &&
      packet->ssrc == source->last.ssrc && ABS (step) < MAX_SEQUENCE_STEP &&
      rtp_source_is_known (source, &packet->from);
  gint64 distance;

  *position = source->position;
  if (packet->n_samples == 0) {
    if (is_same_stream && step > 0)
      source->sequence = packet->sequence;
    return is_same_stream ? PACKET_CONTINUES : PACKET_REFUSED;
  }
  if (is_same_stream && find_distance (source, packet, step, &distance)) {
    *position += distance;
    if (step > 0)
      advance (source, packet, *position);
    return PACKET_CONTINUES;
  }
  if (!accepts_new_stream (source, packet))
    return PACKET_REFUSED;
  /* The first of the new stream's two packets was refused. */
  *position = is_first ? FIRST_POSITION
                       : *position + guess_distance (source, packet, 2);
  source->n_standing = 0;
  advance (source, packet, *position);
  return is_first ? PACKET_CONTINUES : PACKET_RESTARTS;
}
