/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Tells A-law, mu-law and G.722 apart, which all take a byte a tick: by how
 * many bits the bytes would cost as each. All zero is a fresh start. */
#ifndef READ_CAPTURE_G711_DETECTOR_H
#define READ_CAPTURE_G711_DETECTOR_H

#include "core/codecs.h"

typedef struct {
  /* By Format. */
  gdouble costs[FORMAT_G722 + 1];
  gfloat levels[FORMAT_G722];
  guint8 seen[256];
  guint n_values, n_unused_values;
} Companding;

void companding_add (
    Companding *companding, const guint8 *bytes, gsize n_bytes);
Format companding_guess (const Companding *companding);

#endif
