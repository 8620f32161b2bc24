/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Converts between an MSD and the block that the turbo code protects. The block
 * is the MSD and its CRC, scrambled (clauses 5.1.2 and 5.1.3.1). Arrays of bits
 * hold one bit in each byte. */
#ifndef ECALL_BLOCK_H
#define ECALL_BLOCK_H

#include "profile/conventions.h"

uint32_t ecall_crc28 (uint32_t polynomial, const uint8_t *bits, size_t n_bits);

void ecall_block_pack (const EcallProfile *profile,
    const uint8_t msd[ECALL_MSD_BYTES], uint8_t block[ECALL_BLOCK_BITS]);

/* Returns whether the CRC passes, and fills in @msd even if it fails. */
bool ecall_block_unpack (const EcallProfile *profile,
    const uint8_t block[ECALL_BLOCK_BITS], uint8_t msd[ECALL_MSD_BYTES]);

#endif
