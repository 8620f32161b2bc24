/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Most MSDs are about 38 bytes and then zeros. Guessing where the zeros start
 * makes most of the block known before it has been sent. */
#ifndef ECALL_PADDING_H
#define ECALL_PADDING_H

#include "coding/turbo-decoder.h"

/* Adds to the decoder's channel values the chance that each bit is padding,
 * judged from those values. Returns how many bytes probably are. */
int ecall_padding_guess (EcallTurboDecoder *decoder, const EcallTables *tables);

#endif
