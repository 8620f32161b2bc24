/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* When higher-layer ACKs count as received, clause 5.2.4. The IVS and its
 * receiver must agree on that. */
#ifndef ECALL_HLACK_RUN_H
#define ECALL_HLACK_RUN_H

#include <ecall/event.h>

#include "standard.h"

/* Those in a row with one value. All zero for none. */
typedef struct {
  uint8_t value;
  int n_any, n_reliable;
} EcallHlackRun;

/* Returns whether the run is long enough with @hlack. */
static inline bool
ecall_hlack_run_add (EcallHlackRun *run, const EcallEvent *hlack)
{
  if (run->value != hlack->value)
    *run = (EcallHlackRun){ .value = hlack->value };
  run->n_any += run->n_any < ECALL_ANY_HLACKS;
  run->n_reliable = hlack->unreliable
      ? 0
      : run->n_reliable + (run->n_reliable < ECALL_RELIABLE_HLACKS);
  return run->n_any == ECALL_ANY_HLACKS ||
      run->n_reliable == ECALL_RELIABLE_HLACKS;
}

#endif
