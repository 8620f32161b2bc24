/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The public functions of <ecall/profile.h>. */
#include "profile/text-form.h"

EcallProfile
ecall_profile_of_tables (const EcallTables *tables)
{
  const EcallProfile *compiled = ecall_profile_compiled ();

  if (compiled != NULL && (tables == NULL || tables == compiled->tables))
    return *compiled;
  return (EcallProfile){ tables, &ecall_assumed_conventions };
}

size_t
ecall_profile_size (void)
{
  return sizeof (EcallProfileStore);
}

EcallProfile *
ecall_profile_init (void *memory)
{
  EcallProfileStore *store = memory;

  ecall_profile_store_init (store);
  store->tables = *ecall_tables_lab ();
  return &store->profile;
}

EcallStatus
ecall_profile_parse (EcallProfile *profile, const void *text, size_t text_bytes,
    EcallWarningFunc warn, void *user_data, EcallError *error)
{
  const EcallStatus status = ecall_profile_store_read (
      (EcallProfileStore *) profile, text, text_bytes, warn, user_data, error);

  if (status != ECALL_OK)
    ecall_profile_init (profile);
  return status;
}

size_t
ecall_profile_format (
    const EcallProfile *profile, char *text, size_t text_bytes)
{
  return ecall_profile_write (profile, NULL, text, text_bytes);
}

const EcallTables *
ecall_profile_tables (const EcallProfile *profile)
{
  return profile->tables;
}
