/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "core/derived-profile.h"

#include "profile/conventions.h"

EcallProfile *
profile_new_with_lab_conventions (const EcallProfile *profile)
{
  return NEW (EcallProfile, profile->tables, &ecall_assumed_conventions);
}

EcallProfile *
profile_new_with_wrong_crc (const EcallProfile *profile)
{
  struct {
    EcallProfile profile;
    EcallConventions conventions;
  } *copy = g_malloc (sizeof *copy);

  copy->profile = (EcallProfile){ profile->tables, &copy->conventions };
  copy->conventions = *profile->conventions;
  copy->conventions.crc_polynomial ^= 2;
  return &copy->profile;
}
