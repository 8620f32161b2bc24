/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Draws an MSD's position, heading and recent locations, with the true position
 * if that is known. */
#ifndef REPORT_POSITION_PLOT_H
#define REPORT_POSITION_PLOT_H

#include "core/util.h"

/* Appends an HTML figure, or nothing if the MSD's position is unknown. */
void position_plot_append (
    GString *html, const EcallMsd *msd, const EcallMsd *expected);

#endif
