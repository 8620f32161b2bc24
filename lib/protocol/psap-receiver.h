/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A look inside the PSAP's receiver, for diagnosis, benchmarks and fitting. */
#ifndef ECALL_PSAP_RECEIVER_H
#define ECALL_PSAP_RECEIVER_H

#include "protocol/receiver.h"

typedef struct {
  const int16_t *features;
  /* The symbol that this slot settled, its metrics and its audio; or -1 and
   * NULL. */
  int symbol;
  const int8_t *metrics;
  const int16_t *samples;
  EcallModulation modulation;
  /* The last preamble or fragment, for its polarity and level. */
  const EcallPeak *sync;
} EcallSlot;

typedef struct {
  void (*slot) (const EcallSlot *slot, void *user_data);
  /* Optional. A fragment was found. Unless it @held the timing, the symbols
   * since the one before were misread. */
  void (*fragment) (bool held, void *user_data);
} EcallTap;

/* Hands every slot to @tap in place of the decoder. */
void ecall_psap_receiver_tap (EcallReceiver *receiver, const EcallTap *tap);

/* Counts the times that the receiver has begun on a transfer. */
unsigned ecall_psap_receiver_reception (const EcallReceiver *receiver);

uint32_t ecall_psap_receiver_checks_made (const EcallReceiver *receiver);

#endif
