/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Tells what kind of sound passes a pad. */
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
  /* A modem's signal, or speech with a hole in it. */
  SOUND_OTHER,
  N_SOUNDS
} Sound;

typedef struct SoundProbe SoundProbe;

/* For raw audio of any format. The meter belongs to the pad. */
SoundProbe *sound_probe_new (GstPad *pad);

/* How many frames of 20 ms have had @sound so far. */
guint sound_probe_count (SoundProbe *probe, Sound sound);

/* Waits for @n_frames of @sound in a row, all of which come after this call. */
void sound_probe_wait_for (SoundProbe *probe, Sound sound, guint n_frames);

#endif
