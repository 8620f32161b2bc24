/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Both readers of table files. A profile is too long for a fuzzer to find, so
 * the input is also put into the middle of one. */
#include "fuzz.h"

#define TEXT_BYTES 100000

static void
on_warning (const char *message, void *user_data)
{
  require (strstr (message, "differs") != NULL);
}

static void
parse (const void *text, size_t size)
{
  static EcallTables tables;
  static char written[TEXT_BYTES];
  EcallProfile *profile = ecall_profile_new ();
  EcallError error = { "" };

  if (ecall_tables_parse (&tables, text, size, on_warning, NULL, &error) ==
      ECALL_OK)
    require (ecall_tables_validate (&tables, NULL) == ECALL_OK);
  else
    require (error.message[0] != '\0');
  error.message[0] = '\0';
  if (ecall_profile_parse (profile, text, size, on_warning, NULL, &error) ==
      ECALL_OK)
    require (ecall_profile_parse (profile, written,
                 ecall_profile_format (profile, written, sizeof written), NULL,
                 NULL, NULL) == ECALL_OK);
  else
    require (error.message[0] != '\0');
  ecall_profile_free (profile);
}

int
LLVMFuzzerTestOneInput (const uint8_t *data, size_t size)
{
  static char text[TEXT_BYTES];
  static size_t length;
  char kept[256];

  parse (data, size);
  if (size < 2 || size > sizeof kept)
    return 0;
  if (length == 0)
    length = ecall_profile_format (ecall_profile_lab (), text, sizeof text);

  char *place = text + 3 * data[0];

  memcpy (kept, place, size - 1);
  memcpy (place, data + 1, size - 1);
  parse (text, length);
  memcpy (place, kept, size - 1);
  return 0;
}
