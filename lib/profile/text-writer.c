/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Writes a profile's text. */
#include "profile/text-form.h"

#include "util.h"

#include <stdarg.h>
#include <stdio.h>

#define CHOICE(name, unset, set, flag) \
  { \
    name, { unset, set }, offsetof (EcallConventions, flag) \
  }

const EcallConventionForm ecall_convention_forms[ECALL_N_CONVENTIONS] = {
  { .name = "crc-polynomial" },
  CHOICE ("byte-bit-order", "msb-first", "lsb-first", byte_lsb_first),
  CHOICE ("symbol-bit-order", "msb-first", "lsb-first", symbol_lsb_first),
  CHOICE ("interleaver-direction", "forward", "inverse", interleaver_inverse),
  CHOICE ("encoder-feedback", "1+D2+D3", "1+D+D3", polynomials_swapped),
  { .name = "buffer-order" },
  { .name = "fast-pulse" },
  { .name = "fast-zeros" },
  { .name = "robust-pulse" },
  { .name = "robust-zeros" },
  { .name = "feedback-pulse" },
  { .name = "feedback-zeros" },
  { .name = "feedback-preamble" },
  { .name = "hlack-zeros" },
  { .name = "hlack-gap" },
  CHOICE ("hlack-sign", "positive", "negative", hlack_negated),
  CHOICE ("hlack-order", "upper-first", "lower-first", hlack_lower_first),
};

const char *const ecall_part_names[ECALL_N_PARTS] = { "tail1", "tail2",
  "parity1", "parity2" };
const char *const ecall_word_names[ECALL_WORDS] = { "start-word", "nack-word",
  "ack-word", "push-word" };
const char *const ecall_row_names[ECALL_TABLE_ROWS] = { "scrambler",
  "interleaver", "rv0", "rv1", "rv2", "rv3", "rv4", "rv5", "rv6", "rv7" };

typedef struct {
  char *text;
  size_t text_bytes, length;
} ProfileWriter;

static void ECALL_PRINTF (2, 3)
    print (ProfileWriter *writer, const char *format, ...);

static void
print (ProfileWriter *writer, const char *format, ...)
{
  const bool has_room = writer->length < writer->text_bytes;
  va_list arguments;

  va_start (arguments, format);
  writer->length += (size_t) vsnprintf (
      has_room ? writer->text + writer->length : NULL,
      has_room ? writer->text_bytes - writer->length : 0, format, arguments);
  va_end (arguments);
}

static void
print_samples (ProfileWriter *writer, const int16_t *samples, int n_samples)
{
  for (int i = 0; i < n_samples; i++)
    print (writer, i > 0 ? " %d" : "%d", samples[i]);
}

static bool
is_replaced_by_words (
    const EcallConventions *conventions, EcallConvention which)
{
  return conventions->words != NULL &&
      (which == ECALL_CONVENTION_FEEDBACK_PULSE ||
          which == ECALL_CONVENTION_FEEDBACK_ZEROS);
}

static void
print_value (ProfileWriter *writer, const EcallConventions *conventions,
    EcallConvention which)
{
  const EcallConventionForm *form = &ecall_convention_forms[which];
  const EcallPulse *pulse = which <= ECALL_CONVENTION_FAST_ZEROS
      ? &conventions->fast
      : which <= ECALL_CONVENTION_ROBUST_ZEROS ? &conventions->robust
                                               : &conventions->feedback;

  switch (which) {
    case ECALL_CONVENTION_CRC:
      print (writer, "0x%08lx", (unsigned long) conventions->crc_polynomial);
      break;
    case ECALL_CONVENTION_BUFFER:
      for (int i = 0; i < ECALL_N_PARTS; i++)
        print (writer, i > 0 ? " %s" : "%s",
            ecall_part_names[conventions->buffer_order[i]]);
      break;
    case ECALL_CONVENTION_FAST_PULSE:
    case ECALL_CONVENTION_ROBUST_PULSE:
    case ECALL_CONVENTION_FEEDBACK_PULSE:
      print_samples (writer, pulse->samples, pulse->n_samples);
      break;
    case ECALL_CONVENTION_FAST_ZEROS:
    case ECALL_CONVENTION_ROBUST_ZEROS:
    case ECALL_CONVENTION_FEEDBACK_ZEROS:
      print (writer, "%d", pulse->lead_samples);
      break;
    case ECALL_CONVENTION_PREAMBLE:
      print (writer, "%d %d %d", conventions->preamble_high,
          conventions->preamble_low, conventions->preamble_rest);
      break;
    case ECALL_CONVENTION_HLACK_ZEROS:
      print (writer, "%d", conventions->hlack_zeros);
      break;
    case ECALL_CONVENTION_HLACK_GAP:
      print (writer, "%d", conventions->hlack_gap);
      break;
    default:
      print (writer, "%s",
          form->choices[*(
              const bool *) ((const char *) conventions + form->flag_offset)]);
  }
}

void
ecall_convention_format (const EcallConventions *conventions,
    EcallConvention which, char text[ECALL_CONVENTION_TEXT_BYTES])
{
  ProfileWriter writer = { text, ECALL_CONVENTION_TEXT_BYTES, 0 };

  if (is_replaced_by_words (conventions, which))
    print (&writer, "as in the four whole words");
  else
    print_value (&writer, conventions, which);
}

static void
print_row (ProfileWriter *writer, const EcallTables *tables, int row)
{
  print (writer, "%s =", ecall_row_names[row]);
  for (int i = 0; i < (row < 2 ? ECALL_BLOCK_BITS : ECALL_VERSION_BITS); i++)
    print (writer, " %d",
        row == 0       ? tables->scrambler[i]
            : row == 1 ? tables->interleaver[i]
                       : tables->versions[row - 2][i]);
  print (writer, "\n");
}

size_t
ecall_profile_write (const EcallProfile *profile, const char *const *notes,
    char *text, size_t text_bytes)
{
  const EcallConventions *conventions = profile->conventions;
  ProfileWriter writer = { text, text_bytes, 0 };

  print (&writer, ECALL_PROFILE_MARK " = %d\n\n", ECALL_PROFILE_VERSION);
  for (EcallConvention which = 0; which < ECALL_N_CONVENTIONS; which++) {
    if (is_replaced_by_words (conventions, which))
      continue;
    print (&writer, "%s = ", ecall_convention_forms[which].name);
    print_value (&writer, conventions, which);
    if (notes != NULL)
      print (&writer, "  # %s", notes[which]);
    print (&writer, "\n");
  }
  print (&writer, "\n");
  for (int word = 0; conventions->words != NULL && word < ECALL_WORDS; word++) {
    print (&writer, "%s = ", ecall_word_names[word]);
    print_samples (
        &writer, conventions->words->samples[word], ECALL_WORD_SAMPLES);
    print (&writer, "\n");
  }
  for (int row = 0; row < ECALL_TABLE_ROWS; row++)
    print_row (&writer, profile->tables, row);
  print (&writer, ECALL_PROFILE_END "\n");
  return writer.length;
}
