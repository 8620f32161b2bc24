/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Places a flow's packets on the file's time line.
 *
 * Timestamps say it best, but they step when a gateway changes its source.
 * Sequence numbers count what was lost, but not a silence. Arrival times are
 * never far out, but they jitter. So where the first two disagree, the third
 * chooses between them. */
#ifndef READ_CAPTURE_TIMESTAMP_RECOVERY_H
#define READ_CAPTURE_TIMESTAMP_RECOVERY_H

#include "rtp/packet.h"

#define RECOVERY_SEEN 256
#define RECOVERY_TRANSITS 16

/* All zero is a fresh start. */
typedef struct {
  /* The last packet of any kind, and the hashes of those before it. */
  gboolean has_sequence;
  guint32 ssrc;
  guint16 sequence;
  guint32 seen[RECOVERY_SEEN];

  /* Since the last packet of audio. */
  gint64 n_missing;
  gboolean new_source, renumbered, silent;

  /* That packet. @advance is how much it had that was new. */
  guint clock_rate;
  guint32 timestamp;
  gint64 end, n_samples, advance;

  /* Of the last few: the arrival, less the end of the audio. */
  gint64 transits[RECOVERY_TRANSITS];
  guint n_transits;
  gboolean arrivals_useless;
} TimestampRecovery;

typedef struct {
  gint64 position;
  /* What lies before it is a pause that the sender meant. */
  gboolean after_silence;
} Placement;

/* For every packet, in order. FALSE for a copy, or one that comes too late. */
gboolean timestamp_recovery_admit (
    TimestampRecovery *recovery, const RtpPacket *packet);

/* Then for a packet of audio. @ahead has those that follow in its stream. */
Placement timestamp_recovery_place (TimestampRecovery *recovery,
    const RtpPacket *packet, Codec codec, gint64 n_samples,
    const GQueue *ahead);

#endif
