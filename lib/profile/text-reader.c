/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Reads a profile's text. A line break has no meaning except to end a comment,
 * so an editor may wrap the long lines. */
#include "profile/text-form.h"

#include "profile/rom.h"
#include "profile/tables.h"
#include "util.h"

#include <stdlib.h>
#include <string.h>

#define TOKEN_BYTES 32
#define MINUS_SIGN 0x2212

/* The entries of a file are numbered in this order: the conventions, the code
 * words, and the rows of the tables. */
#define FIRST_WORD ECALL_N_CONVENTIONS
#define FIRST_ROW (FIRST_WORD + ECALL_WORDS)
#define N_ENTRIES (FIRST_ROW + ECALL_TABLE_ROWS)

typedef struct {
  EcallText text;
  /* The current token is on @line. It is empty at the end of the text. */
  char token[TOKEN_BYTES];
  unsigned line;
  /* The current entry has this name, and starts on @name_line. */
  const char *name;
  unsigned name_line;
  EcallError *error;
} ProfileReader;

static bool
is_separator (int32_t character)
{
  return character == '=' || character == ':' || character == ',' ||
      character == ';' || character == '"' || character == '#';
}

static bool
at_blank (const EcallText *text)
{
  EcallText after = *text;

  ecall_text_skip_blanks (&after);
  return after.next != text->next;
}

static void
advance (ProfileReader *reader)
{
  EcallText *text = &reader->text;
  size_t length = 0;

  for (ecall_text_skip_blanks (text); is_separator (ecall_text_peek (text, 0));
       ecall_text_skip_blanks (text)) {
    if (ecall_text_take (text) == '#')
      ecall_text_skip_line (text);
  }
  if (ecall_text_peek (text, 0) != ECALL_TEXT_END)
    reader->line = text->line;
  for (int32_t c; (c = ecall_text_peek (text, 0)) != ECALL_TEXT_END &&
       !is_separator (c) && !at_blank (text);) {
    ecall_text_take (text);
    /* Word processors replace "-" by a minus sign, which is E2 88 92 in
     * UTF-8. */
    if (c == 0xE2 && ecall_text_peek (text, 0) == 0x88 &&
        ecall_text_peek (text, 1) == 0x92) {
      text->next += 2 * text->unit_bytes;
      c = MINUS_SIGN;
    }
    /* A token that is too long gets "~" as its last character, so that it
     * matches nothing. */
    if (length == TOKEN_BYTES - 1)
      reader->token[length - 1] = '~';
    else
      reader->token[length++] = (char) (c == MINUS_SIGN ? '-'
              : c > ' ' && c <= '~'                     ? c
                                                        : '?');
  }
  reader->token[length] = '\0';
}

static char
fold (char character)
{
  if (character >= 'A' && character <= 'Z')
    return (char) (character | 0x20);
  return (char) (character == '_' ? '-' : character);
}

static bool
take_word (ProfileReader *reader, const char *word)
{
  for (size_t i = 0; fold (reader->token[i]) == fold (word[i]); i++) {
    if (word[i] == '\0') {
      advance (reader);
      return true;
    }
  }
  return false;
}

static EcallStatus
refuse_token (const ProfileReader *reader, const char *expected)
{
  if (reader->token[0] == '\0')
    return ecall_fail (reader->error, ECALL_ERROR_TRUNCATED,
        "the file ends on line %u, inside %s", reader->line, reader->name);
  return ecall_fail (reader->error, ECALL_ERROR_SYNTAX,
      "line %u: %s needs %s, not \"%s\"", reader->line, reader->name, expected,
      reader->token);
}

static bool
at_number (const ProfileReader *reader)
{
  return reader->token[0] != '\0' &&
      strchr ("+-0123456789", reader->token[0]) != NULL;
}

/* Reads a number in hex or decimal. A leading zero does not make it octal. */
static EcallStatus
take_number (ProfileReader *reader, long low, long high, long *number)
{
  char *end;

  *number = strtol (
      reader->token, &end, strpbrk (reader->token, "xX") != NULL ? 16 : 10);
  if (!at_number (reader) || *end != '\0')
    return refuse_token (reader, "a whole number");
  if (*number < low || *number > high)
    return ecall_fail (reader->error, ECALL_ERROR_RANGE,
        "line %u: %s has %s, outside %ld to %ld", reader->line, reader->name,
        reader->token, low, high);
  advance (reader);
  return ECALL_OK;
}

static EcallStatus
take_int (ProfileReader *reader, int low, int high, int *value)
{
  long number;
  const EcallStatus status = take_number (reader, low, high, &number);

  *value = (int) number;
  return status;
}

/* Reads a list of @n_values. If @n_found is not NULL, a shorter list is
 * accepted too, and @n_found receives its length. */
static EcallStatus
take_list (ProfileReader *reader, int low, int high, int16_t *values,
    int n_values, int *n_found)
{
  int count = 0;

  for (int value; at_number (reader); count++) {
    const EcallStatus status = take_int (reader, low, high, &value);

    if (status != ECALL_OK)
      return status;
    if (count < n_values)
      values[count] = (int16_t) value;
  }
  if (reader->token[0] == '\0' || count == 0)
    return refuse_token (reader, "whole numbers");
  if (count > n_values || (n_found == NULL && count < n_values))
    return ecall_fail (reader->error, ECALL_ERROR_RANGE,
        "line %u: %s has %d values before \"%s\", but needs %s%d",
        reader->name_line, reader->name, count, reader->token,
        n_found != NULL ? "at most " : "", n_values);
  if (n_found != NULL)
    *n_found = count;
  return ECALL_OK;
}

static EcallStatus
refuse_entry (const ProfileReader *reader, const char *reason)
{
  return ecall_fail (reader->error, ECALL_ERROR_RANGE,
      "line %u: %s cannot be used: %s", reader->name_line, reader->name,
      reason);
}

static EcallStatus
take_pulse (ProfileReader *reader, EcallPulse *pulse)
{
  EcallError fault;

  memset (pulse->samples, 0, sizeof pulse->samples);

  const EcallStatus status = take_list (reader, -INT16_MAX, INT16_MAX,
      pulse->samples, pulse->symbol_samples, &pulse->n_samples);

  if (status == ECALL_OK && ecall_pulse_check (pulse, &fault) != ECALL_OK)
    return refuse_entry (reader, fault.message);
  return status;
}

static EcallStatus
take_zeros (ProfileReader *reader, EcallPulse *pulse)
{
  return take_int (reader, 0, pulse->symbol_samples - 1, &pulse->lead_samples);
}

static EcallStatus
take_polynomial (ProfileReader *reader, uint32_t *polynomial)
{
  long number;
  const EcallStatus status = take_number (reader, 0, INT32_MAX, &number);

  *polynomial = (uint32_t) number;
  if (status == ECALL_OK && !ecall_is_crc_polynomial (*polynomial))
    return refuse_entry (reader,
        "it needs the powers 28 and 0, so an odd number from 0x10000001 to "
        "0x1fffffff");
  return status;
}

static EcallStatus
take_buffer_order (ProfileReader *reader, uint8_t order[ECALL_N_PARTS])
{
  bool taken[ECALL_N_PARTS] = { false };

  for (int i = 0; i < ECALL_N_PARTS; i++) {
    uint8_t part = 0;

    while (part < ECALL_N_PARTS &&
        (taken[part] || !take_word (reader, ecall_part_names[part])))
      part++;
    if (part == ECALL_N_PARTS)
      return refuse_token (
          reader, "each of tail1, tail2, parity1 and parity2 once");
    taken[part] = true;
    order[i] = part;
  }
  return ECALL_OK;
}

static EcallStatus
take_preamble (ProfileReader *reader, EcallConventions *conventions)
{
  int16_t levels[3] = { 0 };
  const EcallStatus status =
      take_list (reader, -INT16_MAX, INT16_MAX, levels, 3, NULL);

  conventions->preamble_high = levels[0];
  conventions->preamble_low = levels[1];
  conventions->preamble_rest = levels[2];
  if (status == ECALL_OK && (levels[0] <= levels[2] || levels[1] >= levels[2]))
    return refuse_entry (reader,
        "give the high pulse, the low pulse, and a level between the two");
  return status;
}

static EcallStatus
take_choice (ProfileReader *reader, const EcallConventionForm *form,
    EcallConventions *conventions)
{
  bool *flag = (bool *) ((char *) conventions + form->flag_offset);
  EcallError expected;

  *flag = take_word (reader, form->choices[true]);
  if (*flag || take_word (reader, form->choices[false]))
    return ECALL_OK;
  ecall_fail (&expected, ECALL_ERROR_SYNTAX, "%s or %s", form->choices[false],
      form->choices[true]);
  return refuse_token (reader, expected.message);
}

static EcallStatus
take_convention (
    ProfileReader *reader, EcallConvention which, EcallConventions *conventions)
{
  switch (which) {
    case ECALL_CONVENTION_CRC:
      return take_polynomial (reader, &conventions->crc_polynomial);
    case ECALL_CONVENTION_BUFFER:
      return take_buffer_order (reader, conventions->buffer_order);
    case ECALL_CONVENTION_FAST_PULSE:
      return take_pulse (reader, &conventions->fast);
    case ECALL_CONVENTION_FAST_ZEROS:
      return take_zeros (reader, &conventions->fast);
    case ECALL_CONVENTION_ROBUST_PULSE:
      return take_pulse (reader, &conventions->robust);
    case ECALL_CONVENTION_ROBUST_ZEROS:
      return take_zeros (reader, &conventions->robust);
    case ECALL_CONVENTION_FEEDBACK_PULSE:
      return take_pulse (reader, &conventions->feedback);
    case ECALL_CONVENTION_FEEDBACK_ZEROS:
      return take_zeros (reader, &conventions->feedback);
    case ECALL_CONVENTION_PREAMBLE:
      return take_preamble (reader, conventions);
    case ECALL_CONVENTION_HLACK_ZEROS:
      return take_int (
          reader, 0, ECALL_HLACK_SPARE_SAMPLES, &conventions->hlack_zeros);
    case ECALL_CONVENTION_HLACK_GAP:
      return take_int (
          reader, 0, ECALL_HLACK_SPARE_SAMPLES, &conventions->hlack_gap);
    default:
      return take_choice (reader, &ecall_convention_forms[which], conventions);
  }
}

static EcallStatus
take_row (ProfileReader *reader, int row, EcallTables *tables)
{
  const EcallTable table = (EcallTable) ECALL_MIN (row, ECALL_TABLE_VERSIONS);
  const int n_values = row < 2 ? ECALL_BLOCK_BITS : ECALL_VERSION_BITS;
  int16_t values[ECALL_VERSION_BITS] = { 0 };
  const EcallStatus status = take_list (
      reader, 0, ecall_table_shapes[table].max_value, values, n_values, NULL);

  for (int i = 0; status == ECALL_OK && i < n_values; i++)
    ecall_table_store (
        tables, table, (row - (int) table) * n_values + i, values[i]);
  return status;
}

static const char *
entry_name (int entry)
{
  if (entry >= FIRST_ROW)
    return ecall_row_names[entry - FIRST_ROW];
  return entry >= FIRST_WORD ? ecall_word_names[entry - FIRST_WORD]
                             : ecall_convention_forms[entry].name;
}

/* Reads one entry, and records its line number in @lines. */
static EcallStatus
take_entry (
    ProfileReader *reader, EcallProfileStore *store, unsigned lines[N_ENTRIES])
{
  const unsigned line = reader->line;
  int entry = 0;

  if (reader->token[0] == '\0')
    return ecall_fail (reader->error, ECALL_ERROR_TRUNCATED,
        "the file ends after %s, without its last line, \"" ECALL_PROFILE_END
        "\"",
        reader->name);
  while (entry < N_ENTRIES && !take_word (reader, entry_name (entry)))
    entry++;
  if (entry == N_ENTRIES)
    return ecall_fail (reader->error, ECALL_ERROR_SYNTAX,
        "line %u: \"%s\", after %s, is no name of a profile", line,
        reader->token, reader->name);
  if (lines[entry] != 0)
    return ecall_fail (reader->error, ECALL_ERROR_SYNTAX,
        "line %u: %s is on line %u too; keep one", line, entry_name (entry),
        lines[entry]);
  reader->name = entry_name (entry);
  reader->name_line = lines[entry] = line;
  if (entry >= FIRST_ROW)
    return take_row (reader, entry - FIRST_ROW, &store->tables);
  if (entry >= FIRST_WORD)
    return take_list (reader, -INT16_MAX, INT16_MAX,
        store->words.samples[entry - FIRST_WORD], ECALL_WORD_SAMPLES, NULL);
  return take_convention (reader, (EcallConvention) entry, &store->conventions);
}

static EcallStatus
check_whole (EcallProfileStore *store, const unsigned lines[N_ENTRIES],
    EcallError *error)
{
  const int n_zeros =
      store->conventions.hlack_zeros + store->conventions.hlack_gap;
  bool has_words = false;
  EcallError fault;

  for (int word = 0; word < ECALL_WORDS; word++)
    has_words |= lines[FIRST_WORD + word] != 0;
  for (int entry = 0; entry < N_ENTRIES; entry++) {
    const bool is_word = entry >= FIRST_WORD && entry < FIRST_ROW;
    const bool is_pulse = entry == ECALL_CONVENTION_FEEDBACK_PULSE ||
        entry == ECALL_CONVENTION_FEEDBACK_ZEROS;

    if (is_pulse && has_words && lines[entry] != 0)
      return ecall_fail (error, ECALL_ERROR_SYNTAX,
          "line %u: %s does not go with whole words, such as start-word",
          lines[entry], entry_name (entry));
    if (lines[entry] == 0 && !(has_words ? is_pulse : is_word))
      return ecall_fail (error, ECALL_ERROR_MISSING,
          "the profile has no line for %s", entry_name (entry));
  }
  if (n_zeros > ECALL_HLACK_SPARE_SAMPLES)
    return ecall_fail (error, ECALL_ERROR_RANGE,
        "hlack-zeros and hlack-gap come to %d, and a message has room for %d",
        n_zeros, ECALL_HLACK_SPARE_SAMPLES);
  if (has_words && ecall_profile_store_use_words (store, &fault) != ECALL_OK)
    return ecall_fail (error, ECALL_ERROR_RANGE,
        "the feedback cannot be used: %s", fault.message);
  return ecall_tables_validate (&store->tables, error);
}

/* Returns whether the text starts with ECALL_PROFILE_MARK, and moves past the
 * mark. */
static bool
open_reader (ProfileReader *reader, const void *text, size_t text_bytes,
    EcallError *error)
{
  *reader = (ProfileReader){ .text = ecall_text_open (text, text_bytes),
    .name = ECALL_PROFILE_MARK,
    .error = error };
  advance (reader);
  return take_word (reader, ECALL_PROFILE_MARK);
}

bool
ecall_is_profile_text (const void *text, size_t text_bytes)
{
  ProfileReader reader;

  return open_reader (&reader, text, text_bytes, NULL);
}

EcallStatus
ecall_profile_store_read (EcallProfileStore *store, const void *text,
    size_t text_bytes, EcallWarningFunc warn, void *user_data,
    EcallError *error)
{
  unsigned lines[N_ENTRIES] = { 0 };
  int version;
  ProfileReader reader;
  EcallRom rom;
  EcallStatus status = ecall_tables_check_size (text_bytes, error);

  if (status != ECALL_OK)
    return status;
  if (!open_reader (&reader, text, text_bytes, error))
    return ecall_rom_read (&rom, &(EcallSource){ NULL, text, text_bytes }, 1,
        store, warn, user_data, error);

  ecall_profile_store_init (store);
  status = take_int (&reader, 1, INT32_MAX, &version);
  if (status == ECALL_OK && version > ECALL_PROFILE_VERSION)
    return ecall_fail (error, ECALL_ERROR_UNSUPPORTED,
        "the profile has format version %d, and this release reads up to %d",
        version, ECALL_PROFILE_VERSION);
  while (status == ECALL_OK && !take_word (&reader, ECALL_PROFILE_END))
    status = take_entry (&reader, store, lines);
  if (status == ECALL_OK && reader.token[0] != '\0')
    return ecall_fail (error, ECALL_ERROR_SYNTAX,
        "line %u: \"%s\" follows \"" ECALL_PROFILE_END
        "\", which must come last",
        reader.line, reader.token);
  return status == ECALL_OK ? check_whole (store, lines, error) : status;
}
