/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* State machines that follow the text of TS 26.267 to the letter, with none of
 * our choices. They use libecall's receivers and waveforms. */
#ifndef SUPPORT_STRICT_MODEM_H
#define SUPPORT_STRICT_MODEM_H

#include <ecall/ecall.h>

/* Clauses 4.3.1, 5.1.8 and 5.2.5. Any three STARTs restart it, and it has no
 * timer but that of its push. All zero is idle. */
typedef struct {
  uint8_t msd[ECALL_MSD_BYTES], coded[ECALL_CODED_BITS];
  bool pushing, sending, started;
  EcallModulation modulation;
  uint64_t offset, started_at;
  int starts, nacks, acks, hlacks;
} StrictIvs;

void strict_ivs_push (StrictIvs *ivs);
void strict_ivs_handle (StrictIvs *ivs, const EcallEvent *event);
void strict_ivs_generate (StrictIvs *ivs, int16_t frame[ECALL_FRAME_SAMPLES]);

/* Clauses 6.1.4.3 and 7.1, with an operator who gives up after 50 messages. All
 * zero is idle. */
typedef struct {
  bool active;
  EcallEventType message, next;
  int offset, n_sent;
} StrictPsap;

void strict_psap_request (StrictPsap *psap);
void strict_psap_handle (StrictPsap *psap, const EcallEvent *event);
void strict_psap_generate (
    StrictPsap *psap, int16_t frame[ECALL_FRAME_SAMPLES]);

#endif
