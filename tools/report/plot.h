/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Draws waveforms and their events as SVG. */
#ifndef REPORT_PLOT_H
#define REPORT_PLOT_H

#include "core/call-log.h"

#define ENVELOPE_COLUMNS 2048

/* The outline of audio of any length, in constant memory. All zero is empty. */
typedef struct {
  guint64 n_samples;
  /* A column holds 2^@shift samples. */
  guint shift;
  gint16 low[ENVELOPE_COLUMNS], high[ENVELOPE_COLUMNS];
} Envelope;

/* NULL @samples are silence. */
void envelope_add (
    Envelope *envelope, const gint16 *samples, guint64 n_samples);

/* One lane for each Envelope in @lanes that is not NULL, with the events
 * received there. Lanes are a recording's channels with @name_channels, or else
 * uplink and downlink. */
GString *plot_draw (const gchar *title, const GPtrArray *lanes,
    const GPtrArray *timeline, gboolean name_channels);
gboolean plot_write (const gchar *path, const gchar *title,
    const GPtrArray *lanes, const GPtrArray *timeline, gboolean name_channels,
    GError **error);

#endif
