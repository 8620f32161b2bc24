/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Reads and writes a profile as text, in the format of docs/profiles.md. */
#ifndef ECALL_TEXT_FORM_H
#define ECALL_TEXT_FORM_H

#include "profile/conventions.h"

#define ECALL_PROFILE_MARK "gst-ecall-profile"
#define ECALL_PROFILE_VERSION 1
#define ECALL_PROFILE_END "end"
/* A buffer of this size holds the value of any convention as text. */
#define ECALL_CONVENTION_TEXT_BYTES 256

/* Says how a convention is spelled in the file. The reader and the writer share
 * these spellings. */
typedef struct {
  const char *name;
  /* A boolean convention has the words for false and for true here, and the
   * offset of its flag in EcallConventions. */
  const char *choices[2];
  size_t flag_offset;
} EcallConventionForm;

extern const EcallConventionForm ecall_convention_forms[ECALL_N_CONVENTIONS];
extern const char *const ecall_part_names[ECALL_N_PARTS];
extern const char *const ecall_word_names[ECALL_WORDS];
/* The file has one row for the scrambler, one for the interleaver, and one for
 * each redundancy version. */
#define ECALL_TABLE_ROWS (2 + ECALL_REDUNDANCY_VERSIONS)
extern const char *const ecall_row_names[ECALL_TABLE_ROWS];

void ecall_convention_format (const EcallConventions *conventions,
    EcallConvention which, char text[ECALL_CONVENTION_TEXT_BYTES]);

/* Works like ecall_profile_format(). If @notes is not NULL, it holds a comment
 * for the line of each convention. */
size_t ecall_profile_write (const EcallProfile *profile,
    const char *const *notes, char *text, size_t text_bytes);

/* Returns whether the text starts with ECALL_PROFILE_MARK. */
bool ecall_is_profile_text (const void *text, size_t text_bytes);

/* Works like ecall_profile_parse(), but leaves @store unusable after an
 * error. */
EcallStatus ecall_profile_store_read (EcallProfileStore *store,
    const void *text, size_t text_bytes, EcallWarningFunc warn, void *user_data,
    EcallError *error);

#endif
