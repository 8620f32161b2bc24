/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A profile: the three code tables, and the conventions of coding and waveforms
 * that the standard's text leaves open to us. Both ends need the same one. See
 * receiver.h for _new() and _init().
 *
 * A modem that is given no profile follows the compiled-in one, or else lab. A
 * modem that is given other tables alone has lab's conventions. */
#ifndef ECALL_PROFILE_H
#define ECALL_PROFILE_H

#include <ecall/tables.h>

ECALL_BEGIN_DECLS

typedef struct EcallProfile EcallProfile;

/* The lab tables, with the conventions that we assume. */
ECALL_API const EcallProfile *ecall_profile_lab (void);

/* The profile compiled in with -Dtables=, or NULL. */
ECALL_API const EcallProfile *ecall_profile_compiled (void);

/* Room for a profile, which is lab until it is parsed. */
ECALL_API size_t ecall_profile_size (void);
ECALL_API EcallProfile *ecall_profile_init (void *memory);
ECALL_API EcallProfile *ecall_profile_new (void);
ECALL_API void ecall_profile_free (EcallProfile *profile);

/* Reads and validates a profile's text, or C source with the tables. What such
 * source does not settle stays as in lab, and @warn, which may be NULL, hears
 * of each array that could not be used. After an error the profile is lab. */
ECALL_API EcallStatus ecall_profile_parse (EcallProfile *profile,
    const void *text, size_t text_bytes, EcallWarningFunc warn, void *user_data,
    EcallError *error);

/* Writes the text as snprintf() would, and returns its whole length. */
ECALL_API size_t ecall_profile_format (
    const EcallProfile *profile, char *text, size_t text_bytes);

ECALL_API const EcallTables *ecall_profile_tables (const EcallProfile *profile);

ECALL_END_DECLS

#endif
