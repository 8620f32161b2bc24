/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Most MSDs are about 38 bytes and then zeros. Guessing where the zeros start
 * makes most of the block known before it has been sent. */
#ifndef ECALL_PADDING_H
#define ECALL_PADDING_H

#include "standard.h"

/* Adds to the soft values in @channel, which has the MSD's bits at @slots, the
 * chance that each bit is padding, judged from those values. Returns how many
 * bytes probably are. */
int ecall_padding_guess (int16_t *channel, const uint16_t slots[ECALL_MSD_BITS],
    const EcallTables *tables);

#endif
