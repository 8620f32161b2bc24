/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* State machines that follow the text of TS 26.267 strictly, without any of our
 * own choices. They stand in for other makers' equipment, but use libecall's
 * receivers and waveforms. The benchmarks' tables call the strict IVS the
 * "literal IVS". */
#ifndef SUPPORT_STRICT_MODEM_H
#define SUPPORT_STRICT_MODEM_H

#include <ecall/ecall.h>

/* This IVS follows clauses 4.3.1, 5.1.8 and 5.2.5. Any three STARTs in a row
 * restart it, and its only timer limits the push. A zeroed struct is idle. */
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

/* This PSAP follows clauses 6.1.4.3 and 7.1, and gives up after 50 messages of
 * one type, as an operator would. A zeroed struct is idle. */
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
