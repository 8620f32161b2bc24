/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A look inside the PSAP's receiver, for diagnosis, benchmarks and fitting. */
#ifndef ECALL_PSAP_RECEIVER_H
#define ECALL_PSAP_RECEIVER_H

#include "protocol/receiver.h"

typedef struct {
  /* How many of the reception's symbols a later fragment has vouched for. */
  int vouched_symbols;
  const int16_t *features;
  /* The symbol that this slot settled, and its metrics; or -1 and NULL. */
  int symbol;
  const int8_t *metrics;
} EcallSlot;

typedef void (*EcallSlotFunc) (const EcallSlot *slot, void *user_data);

/* Hands every slot to @func in place of the decoder. */
void ecall_psap_receiver_tap (EcallReceiver *receiver, EcallSlotFunc func);

/* Counts the times that the receiver has begun on a transfer. */
unsigned ecall_psap_receiver_reception (const EcallReceiver *receiver);

uint32_t ecall_psap_receiver_checks_made (const EcallReceiver *receiver);

#endif
