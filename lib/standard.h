/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Every number that comes from TS 26.267. A value is from the standard's text
 * unless it is marked. Values marked "unconfirmed" are believed to be the
 * standard's, and those marked "ours" stand in for values that we do not know.
 * A profile can replace the unconfirmed values of coding and waveforms. See
 * docs/standard.md. */
#ifndef ECALL_STANDARD_H
#define ECALL_STANDARD_H

#include <ecall/tables.h>

/* Coding, clauses 5.1.1 to 5.1.3 */

#define ECALL_MSD_BITS (8 * ECALL_MSD_BYTES)
#define ECALL_CRC_BITS 28
/* Unconfirmed: the polynomial has the exponents 28 26 24 23 18 17 16 15 14 11 8
 * 4 3 0. */
#define ECALL_CRC_POLYNOMIAL 0x1587C919u
/* Unconfirmed: the feedback is 1+D2+D3 and the parity is 1+D+D3, as in TS
 * 25.212. A state holds D in bit 2 and D3 in bit 0. */
#define ECALL_FEEDBACK_TAPS 3u
#define ECALL_PARITY_TAPS 5u
#define ECALL_TAIL_BITS 3
/* Unconfirmed: the parts of the coded buffer start at these indices. The
 * library uses this order internally, whatever order the profile has. */
#define ECALL_CODED_TAIL1 1148
#define ECALL_CODED_TAIL2 1151
#define ECALL_CODED_PARITY1 1154
#define ECALL_CODED_PARITY2 2305

/* Modulation, clause 5.1.4 */

#define ECALL_SYMBOL_BITS 3
#define ECALL_SYMBOL_VALUES 8
/* Unconfirmed: the first bit of a symbol is its most significant. The decoder
 * uses this order internally, whatever order the profile has. */
#define ECALL_SYMBOL_SHIFT(bit) (2 - (bit))
#define ECALL_VERSION_SYMBOLS 460
#define ECALL_FAST_SYMBOL_SAMPLES 16
#define ECALL_ROBUST_SYMBOL_SAMPLES 32
#define ECALL_FEEDBACK_SYMBOL_SAMPLES 32
/* Unconfirmed: these are the pulse's samples, and the numbers of zeros before
 * it. */
#define ECALL_PULSE \
  40, -200, 560, -991, -1400, 7636, 15000, 7636, -1400, -991, 560, -200, 40
#define ECALL_PULSE_SAMPLES 13
#define ECALL_FAST_LEAD_SAMPLES 3
#define ECALL_ROBUST_LEAD_SAMPLES 5
#define ECALL_FEEDBACK_LEAD_SAMPLES 0

/* MSD data frame, Table 2a. The muting is counted in 20 ms frames: before each
 * data field, and after the last sync fragment. */

#define ECALL_FIELDS 3
#define ECALL_FIELD_SYMBOLS 150, 150, 160
#define ECALL_FAST_MUTING_FRAMES 1, 2, 2, 3
#define ECALL_ROBUST_MUTING_FRAMES 1, 4, 4, 3

/* Sync frame, clause 5.1.6 */

#define ECALL_TONE_SAMPLES 512
/* Ours: we chose the amplitude and phase of these periods of 500 Hz and 800
 * Hz. */
#define ECALL_FAST_TONE \
  0, 3827, 7071, 9239, 10000, 9239, 7071, 3827, 0, -3827, -7071, -9239, \
      -10000, -9239, -7071, -3827
#define ECALL_ROBUST_TONE \
  0, 5878, 9511, 9511, 5878, 0, -5878, -9511, -9511, -5878
#define ECALL_FAST_TONE_HZ 500
#define ECALL_ROBUST_TONE_HZ 800
#define ECALL_PREAMBLE_SAMPLES 1568
#define ECALL_PREAMBLE_LEAD_SAMPLES 71
#define ECALL_PREAMBLE_SPACING 22
#define ECALL_PREAMBLE_PULSES 69
#define ECALL_PREAMBLE_SIGNS \
  "----+-+--++-++++-+-++--+---++++-+-++--+---++++-+-++--+----+-+--++-+++"
#define ECALL_SYNC_SAMPLES (ECALL_TONE_SAMPLES + ECALL_PREAMBLE_SAMPLES)
#define ECALL_FRAGMENT_SAMPLES 640
#define ECALL_FRAGMENT_LEAD_SAMPLES 64
#define ECALL_FRAGMENT_PULSES 27
#define ECALL_UPLINK_SYNC_PULSE 20000
/* Unconfirmed: the preamble of feedback and push messages has these levels. */
#define ECALL_FEEDBACK_SYNC_HIGH 25000
#define ECALL_FEEDBACK_SYNC_LOW (-15000)
#define ECALL_FEEDBACK_SYNC_REST 12000

/* Feedback and push messages, clauses 5.1.9 and 6.1 */

#define ECALL_MESSAGE_SAMPLES 3200
#define ECALL_FEEDBACK_SYMBOL_VALUES 16
#define ECALL_WORD_SYMBOLS 15
#define ECALL_WORD_SAMPLES (ECALL_WORD_SYMBOLS * ECALL_FEEDBACK_SYMBOL_SAMPLES)
#define ECALL_WORDS 4
/* These are the code words of START, NACK, ACK and push. Each hex digit is one
 * symbol. */
#define ECALL_CODE_WORDS \
  0xA72F29841FAB376, 0x4C41FD66ED27179, 0x97A8C41FAB37693, 0xDBE9397946107EA
/* A link-layer word starts this many samples after the end of the sync
 * frame. */
#define ECALL_LINK_WORD_OFFSET 480
/* Unconfirmed: this many zeros precede the two words of a higher-layer ACK. */
#define ECALL_HLACK_LEAD_SAMPLES 160

/* Counting rules, clauses 5.1.8, 5.2, 6.2.1 and 6.2.7 */

#define ECALL_IVS_LOCK_PREAMBLES 3
#define ECALL_PUSH_LOCK_PREAMBLES 2
#define ECALL_IVS_TRACK_SAMPLES 480
#define ECALL_PSAP_TRACK_SAMPLES 240
#define ECALL_IVS_MAX_MISSES 8
#define ECALL_PSAP_MAX_MISSES 4
#define ECALL_IGNORED_WEAK_STARTS 6
#define ECALL_RESTART_STARTS 3
#define ECALL_ROBUST_NACKS 10
#define ECALL_STOP_ACKS 2
#define ECALL_RELIABLE_HLACKS 2
#define ECALL_ANY_HLACKS 3
/* Unconfirmed: a push, an ACK and a higher-layer ACK are each sent this many
 * times. */
#define ECALL_MESSAGE_REPEATS 5

/* Timers of EN 16062. We know them only from secondary sources, and T4 and T8
 * are unconfirmed. */

#define ECALL_T4_MS 5000
#define ECALL_T5_MS 5000
#define ECALL_T6_MS 5000
#define ECALL_T7_MS 20000
#define ECALL_T8_MS 20000

#endif
