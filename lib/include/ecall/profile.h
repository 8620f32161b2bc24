/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A profile holds the three code tables, and those conventions of coding and
 * waveforms that we could not confirm from the standard's text. Both ends need
 * the same profile. receiver.h explains _new() and _init().
 *
 * A modem that is given no profile uses the compiled-in one, or the lab profile
 * if none is compiled in. A modem that is given only some other tables uses
 * them with the lab profile's conventions. */
#ifndef ECALL_PROFILE_H
#define ECALL_PROFILE_H

#include <ecall/tables.h>

ECALL_BEGIN_DECLS

typedef struct EcallProfile EcallProfile;

/* Returns the lab profile, which has the lab tables and the conventions that we
 * assume. */
ECALL_API const EcallProfile *ecall_profile_lab (void);

/* Returns the profile that was compiled in with -Dtables=, or NULL. */
ECALL_API const EcallProfile *ecall_profile_compiled (void);

/* A new profile equals the lab profile until ecall_profile_parse() fills it. */
ECALL_API size_t ecall_profile_size (void);
ECALL_API EcallProfile *ecall_profile_init (void *memory);
ECALL_API EcallProfile *ecall_profile_new (void);
ECALL_API void ecall_profile_free (EcallProfile *profile);

/* Reads and validates either the text of a profile or C source with the tables.
 * Conventions that the C source does not give keep their lab values. @warn,
 * which may be NULL, is called for each array that could not be used. After an
 * error, @profile equals the lab profile. */
ECALL_API EcallStatus ecall_profile_parse (EcallProfile *profile,
    const void *text, size_t text_bytes, EcallWarningFunc warn, void *user_data,
    EcallError *error);

/* Writes the profile as text. Like snprintf(), it truncates the text to fit,
 * and returns the full length. */
ECALL_API size_t ecall_profile_format (
    const EcallProfile *profile, char *text, size_t text_bytes);

ECALL_API const EcallTables *ecall_profile_tables (const EcallProfile *profile);

ECALL_END_DECLS

#endif
