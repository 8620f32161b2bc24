/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Keeps the recent audio and finds preambles and fragments in it, at any level
 * and polarity (clauses 5.2.1 and 6.2.1). Positions are in samples; a preamble
 * or fragment is at the position just after its last pulse. */
#ifndef ECALL_LISTENER_H
#define ECALL_LISTENER_H

#include "kernels/kernels.h"

/* A preamble is reported once the rest of a message could have followed it. A
 * better one in that time takes its place: this is the sync observer. */
#define ECALL_OBSERVE_SAMPLES (ECALL_MESSAGE_SAMPLES - ECALL_SYNC_SAMPLES)

/* How far back the audio can be read, at the least: a message and a margin. */
#define ECALL_MESSAGE_HISTORY 3712
/* How far back the correlator reaches: a preamble, the tracking window, and a
 * slip. */
#define ECALL_SHAPED_HISTORY 2240
#define ECALL_HISTORY_SLACK 512

/* The largest slip that is looked for within a preamble or fragment, and
 * between two messages. */
#define ECALL_SLIP_SAMPLES 192

/* No sound but a preamble has this score. */
#define ECALL_SURE_SCORE 0.35f

typedef struct {
  int64_t end;
  /* The true end is this much later, -0.5 to 0.5. */
  float fraction;
  /* After a slip within it, its first pulses put the end this much later. */
  int head_shift;
  /* 1 or -1; 0 for no peak. */
  int sign;
  /* Up to 1, and about 0.05 (0.08 for a fragment) on anything else. */
  float score;
  /* The score without the better end of the preamble. A fragment matches either
   * end, so this tells a whole preamble from it. */
  float rest_score;
  /* The height of the pulses. */
  float level;
  /* The last pulses, which @end goes by: all but those before a slip. */
  int n_pulses;
} EcallPeak;

typedef struct {
  const EcallKernels *kernels;
  /* The end of the last whole block. */
  int64_t position;

  /* Both arrays end at @position, apart from @n_pending samples of audio. */
  int16_t *audio;
  int history_samples;
  int16_t shaped[ECALL_SHAPED_HISTORY + ECALL_HISTORY_SLACK];
  int n_fresh, n_pending;

  /* The best peaks so far of the present observation. */
  EcallPeak best_preamble, best_fragment;
  /* A preamble that has yet to be searched for a slip. */
  EcallPeak rising;
  EcallPeak last_preamble;
} EcallListener;

/* What one block brought to light. */
typedef struct {
  EcallPeak preamble, fragment;
  /* The best preamble so far, as soon as it is that. */
  EcallPeak candidate;
} EcallFindings;

/* @audio is room for the history and its slack. */
void ecall_listener_init (EcallListener *listener, const EcallKernels *kernels,
    int16_t *audio, size_t n_samples);

/* Forgets all that it has heard. */
void ecall_listener_restart (EcallListener *listener, int64_t position);

/* Takes samples, or silence for NULL, up to the end of the block. Returns how
 * many. */
size_t ecall_listener_take (
    EcallListener *listener, const int16_t *samples, size_t n_samples);

/* Returns false while the block is not full. */
bool ecall_listener_scan (EcallListener *listener, EcallFindings *findings);

static inline const int16_t *
ecall_listener_audio (const EcallListener *listener, int64_t position)
{
  return &listener->audio[listener->history_samples + listener->n_fresh -
      (int) (listener->position - position)];
}

/* The same in the band-passed audio of even level that the correlator reads. It
 * ends ECALL_SHAPE_DELAY samples sooner. */
#define ECALL_SHAPE_DELAY 2
#define ECALL_SHAPED_CLIP 256

static inline const int16_t *
ecall_listener_shaped (const EcallListener *listener, int64_t position)
{
  return &listener->shaped[ECALL_SHAPED_HISTORY + listener->n_fresh -
      (int) (listener->position - position) + ECALL_SHAPE_DELAY];
}

/* The listener must be this far past the positions that a search covers. */
#define ECALL_SEARCH_MARGIN 12

/* The best fragment of polarity @sign within @reach samples of @end. With
 * @may_slip it can be in two pieces. */
EcallPeak ecall_listener_find_fragment (const EcallListener *listener,
    int64_t end, int reach, int sign, bool may_slip);

#endif
