/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A pad probe that classifies each 20 ms of audio as silence, the tests'
 * speech, or another sound. */
#ifndef SUPPORT_SOUND_PROBE_H
#define SUPPORT_SOUND_PROBE_H

#include "gstecallelements.h"

/* The tests' speech is a sine wave of this frequency and a tenth of full
 * scale. */
#define SPEECH_HZ 250
#define SPEECH_SOURCE \
  "audiotestsrc volume=0.1 freq=" G_STRINGIFY (SPEECH_HZ) " "

typedef enum {
  SOUND_SILENCE,
  SOUND_SPEECH,
  /* This is a modem's signal, or speech with a gap in it. */
  SOUND_OTHER,
  N_SOUNDS
} Sound;

typedef struct SoundProbe SoundProbe;

/* Adds a probe to @pad, which may carry raw audio of any format. The pad owns
 * the probe. */
SoundProbe *sound_probe_new (GstPad *pad);

/* Returns how many frames so far were classified as @sound. */
guint sound_probe_count (SoundProbe *probe, Sound sound);

/* Waits for @n_frames of @sound in a row, all of which come after this call. */
void sound_probe_wait_for (SoundProbe *probe, Sound sound, guint n_frames);

#endif
