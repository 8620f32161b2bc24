/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Puts the RTP that we receive on the call's clock, which is real time.
 *
 * RTP timestamps give the exact distance between packets, but not when a stream
 * started, and a sender may pause without advancing them, or make them jump. So
 * a packet's time is its timestamp plus an offset, and the offset is taken anew
 * from the arrival times whenever the two disagree by much.
 *
 * A late packet may follow a pause, or a stall in the network. After a stall
 * the next packets catch up, and a gap in the audio would break the modem's
 * signal for nothing. A late packet therefore waits until they show which it
 * was. */
#ifndef UA_RTP_CLOCK_H
#define UA_RTP_CLOCK_H

#include "core/util.h"

/* Sets the timestamp of each buffer that leaves @jitter_buffer. Its two
 * offsets must be where its audio starts and ends, as ua/rtp-source.h counts.
 * The atomic flag @in_transfer says that a transfer is under way, and must
 * outlive the pipeline's streaming. */
void rtp_clock_attach (GstElement *jitter_buffer, const gint *in_transfer);

#endif
