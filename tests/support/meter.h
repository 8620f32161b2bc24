/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Tells what kind of sound passes a pad. */
#ifndef SUPPORT_METER_H
#define SUPPORT_METER_H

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

typedef struct Meter Meter;

/* For raw audio of any format. The meter belongs to the pad. */
Meter *meter_new (GstPad *pad);

/* How many frames of 20 ms have had @sound so far. */
guint meter_count (Meter *meter, Sound sound);

/* Waits for @n_frames of @sound in a row, all of which come after this call. */
void meter_wait_for (Meter *meter, Sound sound, guint n_frames);

#endif
