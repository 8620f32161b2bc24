/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Draws an MSD's position and recent locations, and the truth if it is known.
 */
#ifndef SKETCH_H
#define SKETCH_H

#include "tool.h"

/* An HTML figure, or nothing for an unknown position. */
void sketch_append (
    GString *html, const GstStructure *msd, const GstStructure *expected);

#endif
