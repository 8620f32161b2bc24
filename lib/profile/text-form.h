/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A profile as a text file, described in docs/profiles.md. */
#ifndef ECALL_TEXT_FORM_H
#define ECALL_TEXT_FORM_H

#include "profile/conventions.h"

#define ECALL_PROFILE_MARK "gst-ecall-profile"
#define ECALL_PROFILE_VERSION 1
#define ECALL_PROFILE_END "end"
/* Room for any convention's value. */
#define ECALL_CONVENTION_TEXT_BYTES 256

/* The words of the file, which reader and writer share. */
typedef struct {
  const char *name;
  /* For a convention with two values: false, true, and the place of its flag.
   */
  const char *choices[2];
  size_t flag_offset;
} EcallConventionForm;

extern const EcallConventionForm ecall_convention_forms[ECALL_N_CONVENTIONS];
extern const char *const ecall_part_names[ECALL_N_PARTS];
extern const char *const ecall_word_names[ECALL_WORDS];
/* The scrambler, the interleaver, and each version. */
#define ECALL_TABLE_ROWS (2 + ECALL_REDUNDANCY_VERSIONS)
extern const char *const ecall_row_names[ECALL_TABLE_ROWS];

void ecall_convention_format (const EcallConventions *conventions,
    EcallConvention which, char text[ECALL_CONVENTION_TEXT_BYTES]);

/* As ecall_profile_format(). @notes is NULL, or has a comment for the line of
 * each convention. */
size_t ecall_profile_write (const EcallProfile *profile,
    const char *const *notes, char *text, size_t text_bytes);

/* Whether the text starts as a profile does. */
bool ecall_is_profile_text (const void *text, size_t text_bytes);

/* As ecall_profile_parse(), but leaves @store unusable after an error. */
EcallStatus ecall_profile_store_read (EcallProfileStore *store,
    const void *text, size_t text_bytes, EcallWarningFunc warn, void *user_data,
    EcallError *error);

#endif
