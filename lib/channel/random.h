/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A seeded random number generator (SplitMix64), which gives the same sequence
 * on every platform. */
#ifndef ECALL_RANDOM_H
#define ECALL_RANDOM_H

#include <math.h>

#include "util.h"

typedef struct {
  uint64_t state;
} EcallRandom;

static inline uint32_t
ecall_random_next (EcallRandom *random)
{
  uint64_t mixed = random->state += 0x9E3779B97F4A7C15u;

  mixed = (mixed ^ (mixed >> 30)) * 0xBF58476D1CE4E5B9u;
  mixed = (mixed ^ (mixed >> 27)) * 0x94D049BB133111EBu;
  return (uint32_t) ((mixed ^ (mixed >> 31)) >> 32);
}

/* Returns an integer from @low to @high, both included. */
static inline int
ecall_random_int (EcallRandom *random, int low, int high)
{
  return low +
      (int) (((uint64_t) ecall_random_next (random) *
                 (uint64_t) (high - low + 1)) >>
          32);
}

/* Returns a number strictly between @low and @high. */
static inline double
ecall_random_real (EcallRandom *random, double low, double high)
{
  return low + (high - low) * (ecall_random_next (random) + 0.5) / 4294967296.0;
}

static inline bool
ecall_random_chance (EcallRandom *random, double probability)
{
  return ecall_random_real (random, 0, 1) < probability;
}

static inline double
ecall_random_gaussian (EcallRandom *random)
{
  double radius = sqrt (-2 * log (ecall_random_real (random, 0, 1)));

  return radius * cos (ecall_random_real (random, 0, 2 * ECALL_PI));
}

#endif
