/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The recent audio of a receiver, addressed by its position in the stream.
 *
 * A receiver recognizes a signal only after the signal has passed, and must
 * then look back at the samples. The history keeps them in two forms: as
 * received, and filtered for the sync correlator. Both are linear buffers that
 * are shifted down now and then, so that readers can use plain pointers. The
 * sync detector writes the history, and all other modules only read it. */
#ifndef ECALL_HISTORY_H
#define ECALL_HISTORY_H

#include "kernels/kernels.h"

/* Every receiver keeps at least this many samples, which cover one message and
 * a margin. */
#define ECALL_MESSAGE_HISTORY 3712
/* The filtered history covers a preamble, the tracking window and a slip. Both
 * buffers have ECALL_HISTORY_SLACK more samples, and are shifted down when
 * those are full. */
#define ECALL_FILTERED_HISTORY 2240
#define ECALL_HISTORY_SLACK 512

typedef struct {
  const EcallKernels *kernels;
  /* This stream position is the end of the last whole block. */
  int64_t position;

  /* Each buffer holds its kept samples and then @n_fresh newer ones, which end
   * at @position. @audio goes on with the @n_pending samples of an incomplete
   * block. */
  int16_t *audio;
  int n_kept_samples;
  int16_t filtered[ECALL_FILTERED_HISTORY + ECALL_HISTORY_SLACK];
  int n_fresh, n_pending;
} EcallHistory;

static inline const int16_t *
ecall_history_audio (const EcallHistory *history, int64_t position)
{
  return &history->audio[history->n_kept_samples + history->n_fresh -
      (int) (history->position - position)];
}

/* The filtered audio is band-passed, normalized in level, and clipped to
 * ECALL_CLIP_LEVEL. ecall_history_filtered() compensates for the filter's
 * delay, so the filtered audio ends ECALL_FILTER_DELAY samples before the
 * received audio does. */
#define ECALL_FILTER_DELAY 2
#define ECALL_CLIP_LEVEL 256

static inline const int16_t *
ecall_history_filtered (const EcallHistory *history, int64_t position)
{
  return &history->filtered[ECALL_FILTERED_HISTORY + history->n_fresh -
      (int) (history->position - position) + ECALL_FILTER_DELAY];
}

#endif
