/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Places on a sphere of the Earth's mean radius, in degrees. */
#ifndef CORE_GEOGRAPHY_H
#define CORE_GEOGRAPHY_H

#include "core/util.h"

#define POSITION_LIMIT_METRES 150.0

typedef struct {
  gdouble latitude, longitude;
} Location;

/* From an MSD's fields. FALSE if it is unknown. */
gboolean location_of (const GstStructure *msd, Location *location);

/* Along the great circle. @bearing, in radians from north, may be NULL. */
gdouble metres_between (Location from, Location to, gdouble *bearing);

#endif
