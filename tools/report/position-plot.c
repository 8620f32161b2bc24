/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "report/position-plot.h"

#include <math.h>

#include "core/geography.h"
#include "report/markup.h"

#define SIZE 300
#define RADIUS 115.0
#define LEAST_METRES 25.0
#define ARROW_LENGTH 26.0

/* A place, in metres from the MSD's position. */
typedef struct {
  gdouble east, north;
} Offset;

static Offset
offset_of (Location position, Location other)
{
  gdouble bearing;
  const gdouble metres = metres_between (position, other, &bearing);

  return (Offset){ metres * sin (bearing), metres * cos (bearing) };
}

/* Fills in the position, and then each earlier one. Returns how many there are.
 */
static guint
read_track (const EcallMsd *msd, Location position, Offset track[3])
{
  const EcallMsdStep steps[] = { msd->n1, msd->n2 };
  Location place = position;
  guint n_steps = 0;

  track[0] = (Offset){ 0 };
  for (; n_steps < 2 && steps[n_steps].present; n_steps++) {
    place.latitude +=
        (gdouble) steps[n_steps].north / ECALL_MSD_STEPS_PER_DEGREE;
    place.longitude +=
        (gdouble) steps[n_steps].east / ECALL_MSD_STEPS_PER_DEGREE;
    track[n_steps + 1] = offset_of (position, place);
  }
  return n_steps + 1;
}

static void
draw_track (GString *html, const Offset *track, guint n_points, gdouble scale)
{
  static const gchar *const labels[] = { "MSD", "N1", "N2" };

  for (guint i = n_points; i-- > 0;) {
    const gdouble x = track[i].east * scale, y = -track[i].north * scale;

    if (i > 0)
      markup_append (html, "<path d=\"M%.1f %.1fL%.1f %.1f\" stroke=\"#777\"/>",
          x, y, track[i - 1].east * scale, -track[i - 1].north * scale);
    markup_append (html,
        "<circle cx=\"%.1f\" cy=\"%.1f\" r=\"%d\" fill=\"%s\"/><text "
        "x=\"%.1f\" y=\"%.1f\" text-anchor=\"middle\">%s</text>",
        x, y, i == 0 ? 5 : 3, i == 0 ? "#1456a0" : "#555",
        x + (i == 2 ? 16 : 0),
        y +
            (i == 0          ? -9
                    : i == 1 ? 18
                             : 4),
        labels[i]);
  }
}

static void
draw_scale (GString *html, gdouble scale)
{
  const gdouble decade = pow (10, floor (log10 (RADIUS / scale)));
  const gdouble metres = decade *
      (RADIUS / scale >= 5 * decade          ? 5
              : RADIUS / scale >= 2 * decade ? 2
                                             : 1);

  markup_append (html,
      "<path d=\"M-140 134v6h%.1fv-6\" fill=\"none\" stroke=\"#555\"/><text "
      "x=\"-136\" y=\"132\">%.0f m</text>"
      "<text x=\"140\" y=\"-132\" text-anchor=\"end\">\u2191 north</text>",
      metres * scale, metres);
}

void
position_plot_append (
    GString *html, const EcallMsd *msd, const EcallMsd *expected)
{
  Location position, truth;
  Offset track[3];

  if (!location_of (msd, &position))
    return;

  const guint n_points = read_track (msd, position, track);
  const gboolean has_truth = location_of (expected, &truth);
  const Offset true_offset =
      has_truth ? offset_of (position, truth) : (Offset){ 0 };
  gdouble reach = has_truth
      ? hypot (true_offset.east, true_offset.north) + POSITION_LIMIT_METRES
      : LEAST_METRES;

  for (guint i = 0; i < n_points; i++)
    reach = MAX (reach, hypot (track[i].east, track[i].north));

  const gdouble scale = RADIUS / reach, x = true_offset.east * scale,
                y = -true_offset.north * scale;

  markup_append (html,
      "<figure><svg width=\"%d\" height=\"%d\" viewBox=\"%d %d %d %d\" "
      "font-size=\"12\" style=\"border:1px solid #ccc\">",
      SIZE, SIZE, -SIZE / 2, -SIZE / 2, SIZE, SIZE);
  if (has_truth)
    markup_append (html,
        "<circle cx=\"%.1f\" cy=\"%.1f\" r=\"%.1f\" fill=\"#e6f3e8\" "
        "stroke=\"#17692f\" stroke-dasharray=\"4 3\"/>"
        "<path d=\"M%.1f %.1fh10m-5 -5v10\" stroke=\"#17692f\" "
        "stroke-width=\"2\"/>",
        x, y, POSITION_LIMIT_METRES * scale, x - 5, y);
  if (msd->direction < 180)
    markup_append (html,
        "<path d=\"M0 0V%.0fm-4 6l4 -6l4 6\" fill=\"none\" stroke=\"#1456a0\" "
        "stroke-width=\"1.5\" transform=\"rotate(%u)\"/>",
        -ARROW_LENGTH, 2u * msd->direction);
  draw_track (html, track, n_points, scale);
  draw_scale (html, scale);
  markup_append (html,
      "</svg>\n<figcaption>The position with its heading, and the recent "
      "locations.%s "
      "<a "
      "href=\"https://www.openstreetmap.org/?mlat=%.6f&amp;mlon=%.6f\">%.6f, "
      "%.6f on a map</a></figcaption></figure>\n",
      has_truth ? " The cross is the truth, with 150 m around it." : "",
      position.latitude, position.longitude, position.latitude,
      position.longitude);
}
