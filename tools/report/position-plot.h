/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Draws an MSD's position and recent locations, and the truth if it is known.
 */
#ifndef REPORT_POSITION_PLOT_H
#define REPORT_POSITION_PLOT_H

#include "core/util.h"

/* An HTML figure, or nothing for an unknown position. */
void position_plot_append (
    GString *html, const GstStructure *msd, const GstStructure *expected);

#endif
