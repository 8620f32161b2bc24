/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "fuzz.h"

static void
on_warning (const char *message, void *user_data)
{
  require (strstr (message, "differs") != NULL);
}

int
LLVMFuzzerTestOneInput (const uint8_t *data, size_t size)
{
  static EcallTables tables;
  EcallError error = { "" };

  if (ecall_tables_parse (&tables, data, size, on_warning, NULL, &error) ==
      ECALL_OK)
    require (ecall_tables_validate (&tables, NULL) == ECALL_OK);
  else
    require (error.message[0] != '\0');
  return 0;
}
