/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Works out where each packet's audio belongs on the capture's clock.
 *
 * Timestamps are exact, but they step when a gateway changes its source.
 * Sequence numbers count lost packets, but not a silence. Arrival times are
 * never far out, but they jitter. So where the first two disagree, the third
 * chooses between them. */
#ifndef READ_CAPTURE_TIMESTAMP_RECOVERY_H
#define READ_CAPTURE_TIMESTAMP_RECOVERY_H

#include "rtp/packet.h"

#define RECOVERY_SEEN 256
#define RECOVERY_TRANSITS 16

/* This starts as all zero. */
typedef struct {
  /* These describe the last packet of any kind. @seen has the hashes of those
   * before it. */
  gboolean has_sequence;
  guint32 ssrc;
  guint16 sequence;
  guint32 seen[RECOVERY_SEEN];

  /* These say what has happened since the last packet of audio. */
  gint64 n_missing;
  gboolean new_source, renumbered, silent;

  /* These describe that packet. @advance counts the samples that it added. */
  guint clock_rate;
  guint32 timestamp;
  gint64 end, n_samples, advance;

  /* For each of the last few packets, this has its arrival less the end of its
   * audio. */
  gint64 transits[RECOVERY_TRANSITS];
  guint n_transits;
  gboolean arrivals_useless;
} TimestampRecovery;

typedef struct {
  gint64 position;
  /* The gap before the packet is a silence that the sender left out on purpose.
   */
  gboolean after_silence;
} Placement;

/* Call this for every packet, in order. It returns FALSE for a copy, and for a
 * packet that comes too late. */
gboolean timestamp_recovery_admit (
    TimestampRecovery *recovery, const RtpPacket *packet);

/* Call this next if the packet has audio. @ahead has the packets that follow in
 * its stream. */
Placement timestamp_recovery_place (TimestampRecovery *recovery,
    const RtpPacket *packet, Codec codec, gint64 n_samples,
    const GQueue *ahead);

#endif
