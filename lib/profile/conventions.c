/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "profile/conventions.h"

#include "util.h"

#include <math.h>
#include <string.h>

/* Two code words with a higher correlation could not be told apart on a bad
 * line. */
#define MAX_WORD_CORRELATION 0.5
#define MIN_WORD_RMS 100

const EcallConventions ecall_assumed_conventions = {
  .crc_polynomial = ECALL_CRC_POLYNOMIAL,
  .buffer_order = { ECALL_PART_TAIL1, ECALL_PART_TAIL2, ECALL_PART_PARITY1,
      ECALL_PART_PARITY2 },
  .fast = { ECALL_FAST_SYMBOL_SAMPLES, ECALL_FAST_LEAD_SAMPLES,
      ECALL_PULSE_SAMPLES, { ECALL_PULSE } },
  .robust = { ECALL_ROBUST_SYMBOL_SAMPLES, ECALL_ROBUST_LEAD_SAMPLES,
      ECALL_PULSE_SAMPLES, { ECALL_PULSE } },
  .feedback = { ECALL_FEEDBACK_SYMBOL_SAMPLES, ECALL_FEEDBACK_LEAD_SAMPLES,
      ECALL_PULSE_SAMPLES, { ECALL_PULSE } },
  .preamble_high = ECALL_FEEDBACK_SYNC_HIGH,
  .preamble_low = ECALL_FEEDBACK_SYNC_LOW,
  .preamble_rest = ECALL_FEEDBACK_SYNC_REST,
  .hlack_zeros = ECALL_HLACK_LEAD_SAMPLES,
};

void
ecall_profile_store_init (EcallProfileStore *store)
{
  memset (store, 0, sizeof *store);
  store->profile = (EcallProfile){ &store->tables, &store->conventions };
  store->conventions = ecall_assumed_conventions;
}

uint32_t
ecall_reverse_polynomial (uint32_t polynomial)
{
  uint32_t reversed = 0;

  for (int power = 0; power <= ECALL_CRC_BITS; power++)
    reversed = reversed << 1 | ((polynomial >> power) & 1);
  return reversed;
}

static double
product (const EcallWords *words, int first, int second)
{
  double sum = 0;

  for (int i = 0; i < ECALL_WORD_SAMPLES; i++)
    sum += (double) words->samples[first][i] * words->samples[second][i];
  return sum;
}

static EcallStatus
check_words (const EcallWords *words, EcallError *error)
{
  for (int word = 0; word < ECALL_WORDS; word++) {
    const double energy = product (words, word, word);

    if (energy < MIN_WORD_RMS * MIN_WORD_RMS * ECALL_WORD_SAMPLES)
      return ecall_fail (error, ECALL_ERROR_RANGE,
          "its word %d of 4 is all but silent", word + 1);
    for (int other = 0; other < word; other++) {
      if (fabs (product (words, word, other)) >
          MAX_WORD_CORRELATION * sqrt (energy * product (words, other, other)))
        return ecall_fail (error, ECALL_ERROR_RANGE,
            "its words %d and %d are too much alike", other + 1, word + 1);
    }
  }
  return ECALL_OK;
}

static bool
pulse_gives_words (const EcallPulse *pulse, const EcallWords *words)
{
  const EcallConventions with_pulse = { .feedback = *pulse };

  for (unsigned word = 0; word < ECALL_WORDS; word++) {
    for (int i = 0; i < ECALL_WORD_SAMPLES; i++) {
      if (words->samples[word][i] != ecall_word_sample (&with_pulse, word, i))
        return false;
    }
  }
  return true;
}

EcallStatus
ecall_profile_store_use_words (EcallProfileStore *store, EcallError *error)
{
  const EcallStatus status = check_words (&store->words, error);
  const EcallPulse pulse = ecall_pulse_from_symbol (store->words.samples[0],
      ECALL_FEEDBACK_SYMBOL_SAMPLES, ECALL_FEEDBACK_SYMBOL_VALUES,
      ecall_word_symbol (0, 0));

  if (status != ECALL_OK)
    return status;
  if (ecall_pulse_check (&pulse, NULL) == ECALL_OK &&
      pulse_gives_words (&pulse, &store->words))
    store->conventions.feedback = pulse;
  else
    store->conventions.words = &store->words;
  return ECALL_OK;
}
