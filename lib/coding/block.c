/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "coding/block.h"

#include <string.h>

uint32_t
ecall_crc28 (const uint8_t *bits, size_t n_bits)
{
  uint32_t remainder = 0;

  for (size_t i = 0; i < n_bits; i++) {
    remainder = (remainder << 1) ^ ((uint32_t) bits[i] << ECALL_CRC_BITS);
    remainder ^= (remainder >> ECALL_CRC_BITS) * ECALL_CRC_POLYNOMIAL;
  }
  return remainder;
}

void
ecall_block_pack (const EcallTables *tables, const uint8_t msd[ECALL_MSD_BYTES],
    uint8_t block[ECALL_BLOCK_BITS])
{
  for (int i = 0; i < ECALL_MSD_BITS; i++)
    block[i] = (msd[i / 8] >> ECALL_BIT_SHIFT (i)) & 1;

  uint32_t crc = ecall_crc28 (block, ECALL_MSD_BITS);

  for (int i = 0; i < ECALL_CRC_BITS; i++)
    block[ECALL_MSD_BITS + i] = (crc >> (ECALL_CRC_BITS - 1 - i)) & 1;
  for (int i = 0; i < ECALL_BLOCK_BITS; i++)
    block[i] ^= tables->scrambler[i];
}

bool
ecall_block_unpack (const EcallTables *tables,
    const uint8_t block[ECALL_BLOCK_BITS], uint8_t msd[ECALL_MSD_BYTES])
{
  uint8_t expected[ECALL_BLOCK_BITS];

  memset (msd, 0, ECALL_MSD_BYTES);
  for (int i = 0; i < ECALL_MSD_BITS; i++)
    msd[i / 8] |=
        (uint8_t) ((block[i] ^ tables->scrambler[i]) << ECALL_BIT_SHIFT (i));

  ecall_block_pack (tables, msd, expected);
  return memcmp (expected, block, sizeof expected) == 0;
}
