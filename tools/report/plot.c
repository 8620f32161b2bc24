/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "report/plot.h"

#include <math.h>

#include "report/markup.h"

#define WIDTH 1000
#define MARGIN 20
#define TITLE_HEIGHT 36
#define LANE_HEIGHT 176
#define AXIS_HEIGHT 40
/* Within a lane, from its top. */
#define CAPTION_Y 14
#define MARK_Y 34
#define BAR_Y 42
#define BAR_HEIGHT 20
#define WAVE_Y 116
#define WAVE_HEIGHT 48
#define LETTER_WIDTH 7.0

typedef struct {
  GString *svg;
  gdouble seconds;
} Canvas;

static void
make_room (Envelope *envelope, guint64 n_samples)
{
  for (; n_samples >> envelope->shift >= ENVELOPE_COLUMNS; envelope->shift++) {
    for (gsize i = 0; i < ENVELOPE_COLUMNS; i++) {
      const gboolean used = i < ENVELOPE_COLUMNS / 2;

      envelope->low[i] =
          (gint16) (used ? MIN (envelope->low[2 * i], envelope->low[2 * i + 1])
                         : 0);
      envelope->high[i] = (gint16) (used
              ? MAX (envelope->high[2 * i], envelope->high[2 * i + 1])
              : 0);
    }
  }
}

void
envelope_add (Envelope *envelope, const gint16 *samples, guint64 n_samples)
{
  make_room (envelope, envelope->n_samples + n_samples);
  for (guint64 i = 0; samples != NULL && i < n_samples; i++) {
    const guint64 column = (envelope->n_samples + i) >> envelope->shift;

    envelope->low[column] = MIN (envelope->low[column], samples[i]);
    envelope->high[column] = MAX (envelope->high[column], samples[i]);
  }
  envelope->n_samples += n_samples;
}

static gdouble
x_at (const Canvas *canvas, gdouble seconds)
{
  return MARGIN +
      (WIDTH - 2 * MARGIN) * CLAMP (seconds / canvas->seconds, 0, 1);
}

static void
draw_text (Canvas *canvas, gdouble x, gdouble y, const gchar *anchor,
    const gchar *colour, const gchar *text)
{
  markup_append (canvas->svg,
      "<text x=\"%.1f\" y=\"%.1f\" text-anchor=\"%s\" fill=\"%s\">%s</text>\n",
      x, y, anchor, colour, text);
}

static void
draw_line (Canvas *canvas, gdouble x, gdouble from_y, gdouble to_y,
    const gchar *colour)
{
  g_string_append_printf (canvas->svg,
      "<path d=\"M%.1f %.1fV%.1f\" stroke=\"%s\"/>\n", x, from_y, to_y, colour);
}

static void
draw_wave (Canvas *canvas, const Envelope *envelope, gdouble top)
{
  const guint n_columns = (guint) (envelope->n_samples >> envelope->shift) + 1;
  gint peak = 1000;

  for (guint i = 0; i < n_columns; i++)
    peak = MAX (peak, MAX (envelope->high[i], -envelope->low[i]));
  g_string_append (canvas->svg,
      "<polygon fill=\"#55708c\" stroke=\"#55708c\" stroke-width=\"0.4\" "
      "points=\"");
  for (guint i = 0; i < 2 * n_columns; i++) {
    const guint column = i < n_columns ? i : 2 * n_columns - 1 - i;
    const gdouble level =
        i < n_columns ? envelope->high[column] : envelope->low[column];

    g_string_append_printf (canvas->svg, "%.1f,%.0f ",
        x_at (canvas,
            (gdouble) ((guint64) column << envelope->shift) /
                ECALL_SAMPLE_RATE),
        top + WAVE_Y - WAVE_HEIGHT * level / peak);
  }
  g_string_append (canvas->svg, "\"/>\n");
}

static void
draw_messages (Canvas *canvas, const EventRun *run, gdouble top)
{
  const gdouble left = x_at (
      canvas, event_seconds (run->first, "stream-time") - MESSAGE_SECONDS);
  const gdouble width =
      x_at (canvas, event_seconds (run->last, "stream-time")) - left;
  g_autofree gchar *name = event_label (run->first, TRUE);
  g_autofree gchar *label = run->count > 1
      ? g_strdup_printf ("%s \u00d7%u", name, run->count)
      : g_strdup (name);
  const gchar *colour = g_str_equal (name, "NACK") ? "#f8dcae"
      : strstr (name, "ACK") != NULL               ? "#c4e5c6"
                                                   : "#cfe0f5";

  g_string_append_printf (canvas->svg,
      "<rect x=\"%.1f\" y=\"%.1f\" width=\"%.1f\" height=\"%d\" rx=\"3\" "
      "fill=\"%s\"><title>%s</title></rect>\n",
      left, top + BAR_Y, MAX (width - 2, 1), BAR_HEIGHT, colour, label);
  if (width > LETTER_WIDTH * (gdouble) strlen (name))
    draw_text (canvas, left + width / 2, top + BAR_Y + 14, "middle", "#222",
        width > LETTER_WIDTH * (gdouble) strlen (label) ? label : name);
}

/* Labels stand left of their line, and give way to the last one. Returns where
 * the free space starts. */
static gdouble
draw_mark (
    Canvas *canvas, const GstStructure *event, gdouble top, gdouble free_x)
{
  const gboolean is_msd = event_is_received_msd (event);
  const gdouble x = x_at (canvas, event_seconds (event, "stream-time"));
  const gchar *colour = is_msd ? "#1a7f37"
      : gst_structure_has_name (event, "ecall-sync") ||
          event_has (event, "via", "sip")
      ? "#444"
      : "#c62828";
  g_autofree gchar *label = is_msd && !event_has (event, "via", "sip")
      ? g_strdup_printf (
            "MSD after %.2f s", event_seconds (event, "transfer-time"))
      : event_label (event, TRUE);
  const gdouble width = LETTER_WIDTH * (gdouble) strlen (label);
  const gboolean to_right = x - width - 4 < free_x;

  draw_line (canvas, x, top + MARK_Y - 11, top + WAVE_Y + WAVE_HEIGHT, colour);
  if (to_right && (x < free_x || x + width > WIDTH))
    return free_x;
  draw_text (canvas, to_right ? x + 4 : x - 4, top + MARK_Y,
      to_right ? "start" : "end", colour, label);
  return to_right ? x + width : x;
}

static void
draw_lane (Canvas *canvas, guint row, guint lane, const Envelope *envelope,
    const GArray *runs, gboolean name_channel)
{
  static const gchar *const contents[] = { "no modem signal",
    "uplink, vehicle to answering point",
    "downlink, answering point to vehicle", "both directions" };
  const gdouble top = TITLE_HEIGHT + row * LANE_HEIGHT;
  guint directions = name_channel ? 0 : lane + 1;
  gdouble free_x = 0;

  draw_wave (canvas, envelope, top);
  for (guint i = 0; i < runs->len; i++) {
    const EventRun *run = &g_array_index (runs, EventRun, i);
    const guint direction = event_has (run->first, "side", "psap") ? 1 : 2;
    guint channel = direction;

    gst_structure_get_uint (run->first, "channel", &channel);
    if (channel != lane + 1 || event_has (run->first, "via", "sip") ||
        !event_has (run->first, "direction", "received"))
      continue;
    directions |= direction;
    if (gst_structure_has_field (run->first, "reliable"))
      draw_messages (canvas, run, top);
    else
      free_x = draw_mark (canvas, run->first, top, free_x);
  }

  g_autofree gchar *caption = name_channel
      ? g_strdup_printf ("channel %u: %s", lane + 1, contents[directions])
      : g_strdup (contents[directions]);

  draw_text (canvas, MARGIN, top + CAPTION_Y, "start", "#666", caption);
}

static gboolean
has_sip (const GPtrArray *timeline)
{
  for (guint i = 0; i < timeline->len; i++) {
    if (event_has (timeline->pdata[i], "via", "sip"))
      return TRUE;
  }
  return FALSE;
}

static void
draw_sip_lane (Canvas *canvas, guint lane, const GPtrArray *timeline)
{
  const gdouble top = TITLE_HEIGHT + lane * LANE_HEIGHT;
  gdouble free_x = 0;

  for (guint i = 0; i < timeline->len; i++) {
    if (event_has (timeline->pdata[i], "via", "sip"))
      free_x = draw_mark (canvas, timeline->pdata[i], top, free_x);
  }
  draw_text (canvas, MARGIN, top + CAPTION_Y, "start", "#666", "SIP");
}

static void
draw_axis (Canvas *canvas, gdouble y)
{
  const gdouble decade = pow (10, floor (log10 (canvas->seconds / 2)));
  const gdouble step = canvas->seconds / decade > 12 ? 2 * decade
      : canvas->seconds / decade > 4                 ? decade
                                                     : decade / 2;

  g_string_append_printf (canvas->svg,
      "<path d=\"M%d %.1fH%d\" stroke=\"#999\"/>\n", MARGIN, y, WIDTH - MARGIN);
  for (gint i = 0; i * step <= canvas->seconds; i++) {
    g_autofree gchar *label = g_strdup_printf ("%g s", i * step);

    draw_line (canvas, x_at (canvas, i * step), y, y + 5, "#999");
    draw_text (
        canvas, x_at (canvas, i * step), y + 20, "middle", "#666", label);
  }
}

GString *
plot_draw (const gchar *title, const GPtrArray *lanes,
    const GPtrArray *timeline, gboolean name_channels)
{
  g_autoptr (GArray) runs = timeline_runs (timeline);
  Canvas canvas = { g_string_new (NULL), 0.1 };
  guint n_rows = 0, row = 0;

  for (guint i = 0; i < lanes->len; i++) {
    const Envelope *envelope = lanes->pdata[i];

    n_rows += envelope != NULL;
    if (envelope != NULL)
      canvas.seconds = MAX (
          canvas.seconds, (gdouble) envelope->n_samples / ECALL_SAMPLE_RATE);
  }
  if (has_sip (timeline))
    canvas.seconds = MAX (canvas.seconds,
        event_seconds (timeline->pdata[timeline->len - 1], "stream-time"));

  const guint height = TITLE_HEIGHT +
      (n_rows + (guint) has_sip (timeline)) * LANE_HEIGHT + AXIS_HEIGHT;

  g_string_append_printf (canvas.svg,
      "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"%d\" height=\"%u\" "
      "viewBox=\"0 0 %d %u\" "
      "font-family=\"sans-serif\" font-size=\"12\">\n<rect width=\"100%%\" "
      "height=\"100%%\" fill=\"white\"/>\n<g font-size=\"15\">",
      WIDTH, height, WIDTH, height);
  draw_text (&canvas, MARGIN, 22, "start", "#222", title);
  g_string_append (canvas.svg, "</g>\n");
  for (guint i = 0; i < lanes->len; i++) {
    if (lanes->pdata[i] != NULL)
      draw_lane (&canvas, row++, i, lanes->pdata[i], runs, name_channels);
  }
  if (has_sip (timeline))
    draw_sip_lane (&canvas, row, timeline);
  draw_axis (&canvas, height - AXIS_HEIGHT);
  return g_string_append (canvas.svg, "</svg>\n");
}

gboolean
plot_write (const gchar *path, const gchar *title, const GPtrArray *lanes,
    const GPtrArray *timeline, gboolean name_channels, GError **error)
{
  g_autoptr (GString) svg = plot_draw (title, lanes, timeline, name_channels);

  return tool_write_file (path, svg->str, svg->len, error);
}
