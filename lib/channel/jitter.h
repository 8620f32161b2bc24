/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Models the audible effect of an adaptive jitter buffer. The delay changes now
 * and then, by repeating or dropping a few milliseconds under a cross-fade. */
#ifndef ECALL_JITTER_H
#define ECALL_JITTER_H

#include "channel/random.h"

#define ECALL_JITTER_MIN_STEP_MS 1
#define ECALL_JITTER_MAX_STEP_MS 30
/* The delay never exceeds this many times the largest change. */
#define ECALL_JITTER_DEPTH_STEPS 8

typedef struct {
  /* Each change is between a quarter of @step_ms and all of it. The next change
   * follows after 0.8 to 1.2 times @interval_ms. An interval of 0 switches the
   * buffer off. */
  uint32_t step_ms, interval_ms;
} EcallJitterConfig;

typedef struct {
  EcallJitterConfig config;
  EcallRandom random;
  int delay, old_delay, fade_left;
  int64_t wait;
  unsigned position;
  int16_t ring[2048];
} EcallJitter;

void ecall_jitter_init (
    EcallJitter *jitter, const EcallJitterConfig *config, uint64_t seed);

/* Returns the longest possible delay, in samples. */
int ecall_jitter_depth (const EcallJitter *jitter);

double ecall_jitter_process (EcallJitter *jitter, int16_t sample);

#endif
