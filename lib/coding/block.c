/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "coding/block.h"

#include <string.h>

uint32_t
ecall_crc28 (uint32_t polynomial, const uint8_t *bits, size_t n_bits)
{
  uint32_t remainder = 0;

  for (size_t i = 0; i < n_bits; i++) {
    remainder = (remainder << 1) ^ ((uint32_t) bits[i] << ECALL_CRC_BITS);
    remainder ^= (remainder >> ECALL_CRC_BITS) * polynomial;
  }
  return remainder;
}

static int
shift_in_byte (const EcallProfile *profile, int bit)
{
  return profile->conventions->byte_lsb_first ? bit % 8 : 7 - bit % 8;
}

void
ecall_block_pack (const EcallProfile *profile,
    const uint8_t msd[ECALL_MSD_BYTES], uint8_t block[ECALL_BLOCK_BITS])
{
  for (int i = 0; i < ECALL_MSD_BITS; i++)
    block[i] = (msd[i / 8] >> shift_in_byte (profile, i)) & 1;

  uint32_t crc =
      ecall_crc28 (profile->conventions->crc_polynomial, block, ECALL_MSD_BITS);

  for (int i = 0; i < ECALL_CRC_BITS; i++)
    block[ECALL_MSD_BITS + i] = (crc >> (ECALL_CRC_BITS - 1 - i)) & 1;
  for (int i = 0; i < ECALL_BLOCK_BITS; i++)
    block[i] ^= profile->tables->scrambler[i];
}

bool
ecall_block_unpack (const EcallProfile *profile,
    const uint8_t block[ECALL_BLOCK_BITS], uint8_t msd[ECALL_MSD_BYTES])
{
  uint8_t expected[ECALL_BLOCK_BITS];

  memset (msd, 0, ECALL_MSD_BYTES);
  for (int i = 0; i < ECALL_MSD_BITS; i++)
    msd[i / 8] |= (uint8_t) ((block[i] ^ profile->tables->scrambler[i])
        << shift_in_byte (profile, i));

  ecall_block_pack (profile, msd, expected);
  return memcmp (expected, block, sizeof expected) == 0;
}
