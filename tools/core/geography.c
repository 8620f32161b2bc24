/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "core/geography.h"

#include <math.h>

#define EARTH_METRES 6371008.8
#define RADIANS (G_PI / 180)

gboolean
location_of (const EcallMsd *msd, Location *location)
{
  *location = (Location){ (gdouble) msd->latitude / ECALL_MSD_UNITS_PER_DEGREE,
    (gdouble) msd->longitude / ECALL_MSD_UNITS_PER_DEGREE };
  return fabs (location->latitude) <= 90 && fabs (location->longitude) <= 180;
}

/* Vincenty's formula keeps its precision at any distance. */
gdouble
metres_between (Location from, Location to, gdouble *bearing)
{
  const gdouble a = from.latitude * RADIANS, b = to.latitude * RADIANS,
                turn = (to.longitude - from.longitude) * RADIANS;
  const gdouble east = cos (b) * sin (turn),
                north = cos (a) * sin (b) - sin (a) * cos (b) * cos (turn);

  if (bearing != NULL)
    *bearing = atan2 (east, north);
  return EARTH_METRES *
      atan2 (hypot (east, north),
          sin (a) * sin (b) + cos (a) * cos (b) * cos (turn));
}
