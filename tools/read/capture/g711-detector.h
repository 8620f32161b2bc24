/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Tells A-law, mu-law and G.722 apart, which all take a byte a tick: by how
 * many bits the bytes would cost as each. All zero is a fresh start. */
#ifndef READ_CAPTURE_G711_DETECTOR_H
#define READ_CAPTURE_G711_DETECTOR_H

#include "core/codecs.h"

typedef struct {
  /* By Format. */
  gdouble costs[CODEC_G722 + 1];
  gfloat levels[CODEC_G722];
  guint8 seen[256];
  guint n_values, n_unused_values;
} G711Detector;

void g711_detector_add (
    G711Detector *detector, const guint8 *bytes, gsize n_bytes);
Codec g711_detector_guess (const G711Detector *detector);

#endif
