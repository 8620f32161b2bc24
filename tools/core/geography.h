/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Distances between places, on a sphere of the Earth's mean radius. */
#ifndef CORE_GEOGRAPHY_H
#define CORE_GEOGRAPHY_H

#include "core/util.h"

/* An MSD's position must be closer than this to the true one. */
#define POSITION_LIMIT_METRES 150.0

/* Both are in degrees. */
typedef struct {
  gdouble latitude, longitude;
} Location;

/* Returns FALSE if the MSD's position is unknown or out of range. */
gboolean location_of (const EcallMsd *msd, Location *location);

/* Measures along the great circle. @bearing, which may be NULL, gets the
 * direction in radians from north. */
gdouble metres_between (Location from, Location to, gdouble *bearing);

#endif
