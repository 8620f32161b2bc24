/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "channel/jitter.h"

#include <stdlib.h>

#define RING_SAMPLES ECALL_N_ELEMENTS (((EcallJitter *) NULL)->ring)

_Static_assert(
    ECALL_JITTER_DEPTH_STEPS *ECALL_JITTER_MAX_STEP_MS *ECALL_SAMPLES_PER_MS <
        RING_SAMPLES,
    "the ring holds the longest delay");

static int64_t
draw_wait (EcallJitter *jitter, double least, double most)
{
  return (int64_t) (ecall_random_real (&jitter->random, least, most) *
      jitter->config.interval_ms * ECALL_SAMPLE_RATE / 1000);
}

void
ecall_jitter_init (
    EcallJitter *jitter, const EcallJitterConfig *config, uint64_t seed)
{
  *jitter = (EcallJitter){ .config = *config, .random = { seed } };
  jitter->delay = ecall_jitter_depth (jitter) / 2;
  jitter->wait = draw_wait (jitter, 0, 1);
}

int
ecall_jitter_depth (const EcallJitter *jitter)
{
  return jitter->config.interval_ms == 0 ? 0
                                         : ECALL_JITTER_DEPTH_STEPS *
          (int) jitter->config.step_ms * ECALL_SAMPLES_PER_MS;
}

/* Picks a new delay. The cross-fade to it lasts as many samples as the delay
 * changes by. */
static void
change_delay (EcallJitter *jitter)
{
  const int depth = ecall_jitter_depth (jitter),
            largest = depth / ECALL_JITTER_DEPTH_STEPS;
  int change = ecall_random_int (&jitter->random, largest / 4, largest);

  jitter->fade_left = change;
  if (ecall_random_chance (&jitter->random, 0.5))
    change = -change;
  if (jitter->delay + change < 0 || jitter->delay + change > depth)
    change = -change;
  jitter->old_delay = jitter->delay;
  jitter->delay += change;
  jitter->wait = draw_wait (jitter, 0.8, 1.2);
}

static double
delayed (const EcallJitter *jitter, int delay)
{
  return jitter->ring[(jitter->position - (unsigned) delay) % RING_SAMPLES];
}

double
ecall_jitter_process (EcallJitter *jitter, int16_t sample)
{
  if (jitter->config.interval_ms == 0)
    return sample;
  jitter->ring[++jitter->position % RING_SAMPLES] = sample;
  if (--jitter->wait < 0 && jitter->fade_left == 0)
    change_delay (jitter);
  if (jitter->fade_left == 0)
    return delayed (jitter, jitter->delay);

  const double old_share =
      (jitter->fade_left-- - 0.5) / abs (jitter->delay - jitter->old_delay);

  return old_share * delayed (jitter, jitter->old_delay) +
      (1 - old_share) * delayed (jitter, jitter->delay);
}
