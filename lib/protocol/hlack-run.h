/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Decides when a higher-layer ACK counts as received (clause 5.2.4).
 *
 * A higher-layer ACK has no checksum, so a single one may have been misread.
 * Its value is accepted after two reliable messages in a row, or three of any
 * quality. The IVS's state machine and its receiver share this code, because
 * both must see the transfer end at the same message. */
#ifndef ECALL_HLACK_RUN_H
#define ECALL_HLACK_RUN_H

#include <ecall/event.h>

#include "standard.h"

/* Counts consecutive higher-layer ACKs with the same value. A zeroed struct is
 * an empty run. */
typedef struct {
  uint8_t value;
  int n_any, n_reliable;
} EcallHlackRun;

/* Adds @hlack to the run, and returns whether the run is now long enough. */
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
