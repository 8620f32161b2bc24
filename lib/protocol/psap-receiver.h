/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A look inside the PSAP's receiver, for diagnosis, benchmarks and fitting. */
#ifndef ECALL_PSAP_RECEIVER_H
#define ECALL_PSAP_RECEIVER_H

#include "protocol/reception.h"

/* Hands every slot to @tap in place of the decoder. */
void ecall_psap_receiver_tap (EcallReceiver *receiver, const EcallTap *tap);

/* Counts the times that the receiver has begun on a transfer. */
unsigned ecall_psap_receiver_reception (const EcallReceiver *receiver);

uint32_t ecall_psap_receiver_checks_made (const EcallReceiver *receiver);

#endif
