/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Estimates where an MSD's zero padding starts. Most MSDs have about 38 bytes
 * and are padded to 140, so a right guess makes most of the block known before
 * it has been received. */
#ifndef ECALL_PADDING_H
#define ECALL_PADDING_H

#include "standard.h"

/* Estimates from the soft values in @channel how likely each bit is to be
 * padding, and adds that to @channel as a prior. @slots gives the index of each
 * of the MSD's bits in @channel. Returns the likeliest number of padding
 * bytes. */
int ecall_padding_guess (int16_t *channel, const uint16_t slots[ECALL_MSD_BITS],
    const EcallTables *tables);

#endif
