/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The recent audio. */
#ifndef ECALL_HISTORY_H
#define ECALL_HISTORY_H

#include "kernels/kernels.h"

/* How far back the audio can be read, at the least: a message and a margin. */
#define ECALL_MESSAGE_HISTORY 3712
/* How far back the correlator reaches: a preamble, the tracking window, and a
 * slip. */
#define ECALL_FILTERED_HISTORY 2240
#define ECALL_HISTORY_SLACK 512

typedef struct {
  const EcallKernels *kernels;
  /* The end of the last whole block. */
  int64_t position;

  /* Both arrays end at @position, apart from @n_pending samples of audio. */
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

/* The same in the band-passed audio of even level that the correlator reads. It
 * ends ECALL_FILTER_DELAY samples sooner. */
#define ECALL_FILTER_DELAY 2
#define ECALL_CLIP_LEVEL 256

static inline const int16_t *
ecall_history_filtered (const EcallHistory *history, int64_t position)
{
  return &history->filtered[ECALL_FILTERED_HISTORY + history->n_fresh -
      (int) (history->position - position) + ECALL_FILTER_DELAY];
}

#endif
