/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Decides which RTP packets are the far end's, and where the audio of each
 * belongs. It counts samples at the modem's rate on one line for the whole
 * call, whatever becomes of the far end's SSRC, timestamps and clock rate. */
#ifndef UA_RTP_SOURCE_H
#define UA_RTP_SOURCE_H

#include "core/endpoint.h"

#define MAX_FORMER_ADDRESSES 8

typedef struct {
  Endpoint from;
  gint64 time_us;
  guint32 ssrc, timestamp;
  guint16 sequence;
  guint clock_rate;
  /* This is 0 for a packet that has no speech. */
  guint n_samples;
  /* AMR may repeat frames of earlier packets (RFC 4867, clause 3.7.1). */
  gboolean may_repeat;
} RtpArrival;

/* This starts as all zeros. */
typedef struct {
  /* The address in the far end's SDP, and the one from which it sends. */
  Endpoint announced, seen;
  /* The pairs of those two from before the media moved. */
  struct {
    Endpoint announced, seen;
  } former[MAX_FORMER_ADDRESSES];
  guint n_moves;

  /* The newest packet with speech, and the position at which that starts. */
  RtpArrival last;
  gint64 position;
  /* The highest sequence number, which packets with no speech advance too. */
  guint16 sequence;
  /* Counts the packets in a row that had the timestamp of the one before. */
  guint n_standing;
  /* The last packet that was refused, which may be the first of a new stream.
   */
  RtpArrival candidate;
} RtpSource;

typedef enum {
  PACKET_REFUSED,
  PACKET_CONTINUES,
  /* Its sequence number and timestamp are unrelated to those before. */
  PACKET_RESTARTS
} PacketVerdict;

/* Gives it the address in the far end's SDP. */
void rtp_source_announce (RtpSource *source, const Endpoint *address);

/* Whether the far end has announced @address or has sent from it. */
gboolean rtp_source_is_known (const RtpSource *source, const Endpoint *address);

/* Sets @position to where the packet's audio starts, which is never negative.
 */
PacketVerdict rtp_source_admit (
    RtpSource *source, const RtpArrival *packet, gint64 *position);

#endif
