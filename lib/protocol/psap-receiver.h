/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A look inside the PSAP's receiver, for diagnosis, benchmarks and fitting. */
#ifndef ECALL_PSAP_RECEIVER_H
#define ECALL_PSAP_RECEIVER_H

#include "protocol/reception.h"

/* Hands every slot to @callbacks in place of the decoder. */
void ecall_psap_receiver_set_callbacks (
    EcallReceiver *receiver, const EcallSlotCallbacks *callbacks);

/* Counts the times that the receiver has begun on a transfer. */
unsigned ecall_psap_receiver_count_receptions (const EcallReceiver *receiver);

uint32_t ecall_psap_receiver_checks_made (const EcallReceiver *receiver);

#endif
