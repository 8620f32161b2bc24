/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* An adaptive jitter buffer as it sounds: a delay that changes now and then, by
 * repeating or dropping a few ms under a cross-fade. */
#ifndef ECALL_JITTER_H
#define ECALL_JITTER_H

#include "channel/random.h"

#define ECALL_JITTER_MIN_STEP_MS 1
#define ECALL_JITTER_MAX_STEP_MS 30
/* The delay stays within this many of the largest changes. */
#define ECALL_JITTER_DEPTH_STEPS 8

typedef struct {
  /* A change is of a quarter of @step_ms up to all of it. The next comes after
   * 0.8 to 1.2 times @interval_ms, which is 0 for no buffer at all. */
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

/* The longest that it delays a sample. */
int ecall_jitter_depth (const EcallJitter *jitter);

double ecall_jitter_process (EcallJitter *jitter, int16_t sample);

#endif
