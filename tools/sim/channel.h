/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Builds a modelled channel from its name, CODEC[+CODEC...][,SETTING=VALUE...].
 */
#ifndef SIM_CHANNEL_H
#define SIM_CHANNEL_H

#include "core/util.h"

#define CHANNEL_HELP \
  "A channel is CODEC[+CODEC...][,SETTING=VALUE...] and applies to both " \
  "directions.\n" \
  "  Codecs:    none, gsm, alaw, mulaw, amr-wb, opus, amr-12.2, amr-10.2, " \
  "amr-7.95,\n" \
  "             amr-7.4, amr-6.7, amr-5.9, amr-5.15, amr-4.75\n" \
  "  Settings:  frame-loss (0 to 1), burst-length and dtx for the first AMR " \
  "codec;\n" \
  "             delay (ms), gain (dB), noise (dBFS), drift (ppm), invert, " \
  "and the\n" \
  "             other properties of ecallline for the line after the codecs\n"

/* Returns a floating bin with a sink and a src pad. The first codec's frames
 * start @grid_samples before the signal's. A wrong @name is a usage error. */
GstElement *channel_new (
    const gchar *name, guint seed, gint grid_samples, GError **error);

#endif
