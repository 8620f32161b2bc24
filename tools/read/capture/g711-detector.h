/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Tells A-law, mu-law and G.722 apart where no SDP names the codec. All three
 * have one byte for each RTP tick. The detector works out how many bits the
 * bytes would cost under a model of each, and the cheapest wins. It starts as
 * all zero. */
#ifndef READ_CAPTURE_G711_DETECTOR_H
#define READ_CAPTURE_G711_DETECTOR_H

#include "core/codecs.h"

typedef struct {
  /* These two are indexed by Codec. */
  gdouble costs[CODEC_G722 + 1];
  gfloat levels[CODEC_G722];
  guint8 seen[256];
  guint n_values, n_unused_values;
} G711Detector;

void g711_detector_add (
    G711Detector *detector, const guint8 *bytes, gsize n_bytes);
Codec g711_detector_guess (const G711Detector *detector);

#endif
