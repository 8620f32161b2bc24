/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The feedback and push messages of a recording, with their audio. */
#ifndef CALIBRATE_SIGHTING_H
#define CALIBRATE_SIGHTING_H

#include "calibrate/downloads.h"
#include "signal/sync-detector.h"
#include "signal/waveform.h"

typedef struct {
  const ReferenceRecording *recording;
  EcallEventType type;
  guint value;
  /* With the polarity that they were sent in. */
  gint16 preamble[ECALL_PREAMBLE_SAMPLES], rest[ECALL_OBSERVE_SAMPLES];
} Sighting;

/* Appends the reliable ones to @sightings, up to a few dozen of each type. */
void sightings_add (GArray *sightings, const ReferenceRecording *recording,
    const EcallProfile *profile);

/* What follows the preamble in that message, as @conventions have it. */
void sighting_imitate (const Sighting *sighting,
    const EcallConventions *conventions, gint16 rest[ECALL_OBSERVE_SAMPLES]);

/* The sum of the products of the steps between samples, which ignores DC. */
gdouble product_of_steps (const gint16 *a, const gint16 *b, gsize n_samples);

#endif
