/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* ecall_tables_parse() reads only the tables. The modem then uses the assumed
 * conventions, so the function warns wherever the file has other ones. */
#include "profile/rom.h"
#include "profile/text-form.h"
#include "util.h"

static int32_t
polynomial_rising (int index)
{
  return (int32_t) (ECALL_CRC_POLYNOMIAL >> index) & 1;
}

static int32_t
polynomial_falling (int index)
{
  return polynomial_rising (ECALL_CRC_BITS - index);
}

static int32_t
fast_pulse (int index)
{
  return ecall_pulse_sample (
      &ecall_assumed_conventions.fast, ECALL_SYMBOL_VALUES, 0, index);
}

static int32_t
robust_pulse (int index)
{
  return ecall_pulse_sample (
      &ecall_assumed_conventions.robust, ECALL_SYMBOL_VALUES, 0, index);
}

static int32_t
downlink_words (int index)
{
  return ecall_word_sample (&ecall_assumed_conventions,
      (unsigned) (index / ECALL_WORD_SAMPLES), index % ECALL_WORD_SAMPLES);
}

static int32_t (*const assumed[ECALL_N_ROLES]) (int index) = {
  [ECALL_ROLE_CRC] = polynomial_falling,
  [ECALL_ROLE_FAST_PULSE] = fast_pulse,
  [ECALL_ROLE_ROBUST_PULSE] = robust_pulse,
  [ECALL_ROLE_WORDS] = downlink_words,
};

static EcallStatus
compare (const EcallRom *rom, EcallArrayRole role, int32_t (*ours) (int index),
    EcallError *difference)
{
  const EcallRomArray *found = &rom->arrays[role];
  const int n_values = ecall_role_length (role);
  EcallCArray array = found->start;
  int index = 0;
  int32_t value = 0;
  EcallCItem item;

  for (; (item = ecall_c_array_next (&array, &rom->defines, &value)) ==
           ECALL_C_VALUE &&
       index < n_values;
       index++) {
    if (value != ours (index))
      return ecall_fail (difference, ECALL_ERROR_RANGE,
          "%s differs from ours: entry %d is %ld in the file and %ld here; the "
          "modem keeps its own value",
          array.name, index, (long) value, (long) ours (index));
  }
  if (item != ECALL_C_END || index != n_values)
    return ecall_fail (difference, ECALL_ERROR_RANGE,
        "%s differs from ours: it is not a list of %d numbers", array.name,
        n_values);
  return ECALL_OK;
}

EcallStatus
ecall_tables_parse (EcallTables *tables, const void *text, size_t text_bytes,
    EcallWarningFunc warn, void *user_data, EcallError *error)
{
  const EcallStatus status = ecall_tables_check_size (text_bytes, error);
  EcallRom rom;

  if (status != ECALL_OK)
    return status;
  /* A profile is refused, because its tables without its conventions could give
   * a wrong MSD. */
  if (ecall_is_profile_text (text, text_bytes))
    return ecall_fail (error, ECALL_ERROR_UNSUPPORTED,
        "the file is a profile, which needs ecall_profile_parse()");
  ecall_rom_search (&rom, &(EcallSource){ NULL, text, text_bytes }, 1);
  for (EcallArrayRole role = ECALL_ROLE_CRC;
       warn != NULL && role < ECALL_N_ROLES; role++) {
    EcallError difference;

    if (rom.arrays[role].rank == ECALL_RANK_NAMED &&
        compare (&rom, role, assumed[role], &difference) != ECALL_OK &&
        (role != ECALL_ROLE_CRC ||
            compare (&rom, role, polynomial_rising, NULL) != ECALL_OK))
      warn (difference.message, user_data);
  }
  return ecall_rom_take_tables (&rom, tables, error);
}
