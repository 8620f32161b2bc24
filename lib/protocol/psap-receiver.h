/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Internal access to the PSAP's receiver. Calibration and training need the
 * demodulated symbols without the decoder, and the benchmarks count the CRC
 * checks. psap-receiver.c describes the receiver itself. */
#ifndef ECALL_PSAP_RECEIVER_H
#define ECALL_PSAP_RECEIVER_H

#include "protocol/reception.h"

/* Makes the receiver pass every slot to @callbacks, and stop decoding. */
void ecall_psap_receiver_set_callbacks (
    EcallReceiver *receiver, const EcallSlotCallbacks *callbacks);

/* Returns how many receptions the receiver has started. */
unsigned ecall_psap_receiver_count_receptions (const EcallReceiver *receiver);

uint32_t ecall_psap_receiver_checks_made (const EcallReceiver *receiver);

#endif
