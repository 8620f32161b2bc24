/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* State machines that follow the text of TS 26.267 to the letter, with none of
 * our choices. They use libecall's receivers and waveforms. */
#ifndef SUPPORT_LITERAL_H
#define SUPPORT_LITERAL_H

#include <ecall/ecall.h>

/* Clauses 4.3.1, 5.1.8 and 5.2.5. Any three STARTs restart it, and it has no
 * timer but that of its push. All zero is idle. */
typedef struct {
  uint8_t msd[ECALL_MSD_BYTES], coded[ECALL_CODED_BITS];
  bool pushing, sending, started;
  EcallModulation modulation;
  uint64_t offset, started_at;
  int starts, nacks, acks, hlacks;
} LiteralIvs;

void literal_ivs_push (LiteralIvs *ivs);
void literal_ivs_handle (LiteralIvs *ivs, const EcallEvent *event);
void literal_ivs_generate (LiteralIvs *ivs, int16_t frame[ECALL_FRAME_SAMPLES]);

/* Clauses 6.1.4.3 and 7.1, with an operator who gives up after 50 messages. All
 * zero is idle. */
typedef struct {
  bool active;
  EcallEventType message, next;
  int offset, n_sent;
} LiteralPsap;

void literal_psap_request (LiteralPsap *psap);
void literal_psap_handle (LiteralPsap *psap, const EcallEvent *event);
void literal_psap_generate (
    LiteralPsap *psap, int16_t frame[ECALL_FRAME_SAMPLES]);

#endif
