/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A fuzz target aborts on a broken promise, as well as on a crash. */
#ifndef FUZZ_H
#define FUZZ_H

#include <ecall/ecall.h>
#include <stdlib.h>
#include <string.h>

int LLVMFuzzerTestOneInput (const uint8_t *data, size_t size);

static inline void
require (bool condition)
{
  if (!condition)
    abort ();
}

#endif
