/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Draws waveforms and their events as SVG. */
#ifndef REPORT_PLOT_H
#define REPORT_PLOT_H

#include "core/call-log.h"

/* Draws a lane for each of the AudioChannels, which need envelopes, with the
 * @events that are on it. A lane's caption has the channel's number if
 * @number_channels. Otherwise the channels are the uplink and the downlink. */
GString *plot_draw (const gchar *title, const GPtrArray *channels,
    const GPtrArray *events, gboolean number_channels);

/* Draws one call of a report, from just before its first event to just after
 * its last. The axis has the input's own times, as the call's events do. */
GString *plot_draw_call (const CallLog *log);

#endif
