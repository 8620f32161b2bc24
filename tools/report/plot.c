/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "report/plot.h"

#include "report/event-run.h"
#include "report/markup.h"

#define WIDTH 1000
#define MARGIN 20
#define N_COLUMNS (WIDTH - 2 * MARGIN)
#define TITLE_HEIGHT 36
#define LANE_HEIGHT 176
#define AXIS_HEIGHT 40
/* These count from the top of a lane. */
#define CAPTION_Y 14
#define MARK_Y 34
#define BAR_Y 42
#define BAR_HEIGHT 20
#define WAVE_Y 116
#define WAVE_HEIGHT 48
#define LETTER_WIDTH 7.0
/* A call's plot has this much before its first event and after its last. */
#define CALL_MARGIN_SECONDS 2.0
#define SHORTEST_SECONDS 0.1

typedef struct {
  GString *svg;
  /* The time at the left end of the axis, and the axis's length. */
  gdouble start, seconds;
} Canvas;

static gdouble
x_at (const Canvas *canvas, gdouble seconds)
{
  return MARGIN +
      N_COLUMNS * CLAMP ((seconds - canvas->start) / canvas->seconds, 0, 1);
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

static guint64
sample_at (const Canvas *canvas, guint column)
{
  return (guint64) ((canvas->start + canvas->seconds * column / N_COLUMNS) *
      ECALL_SAMPLE_RATE);
}

static void
draw_wave (Canvas *canvas, const Envelope *envelope, gdouble top)
{
  SampleRange ranges[N_COLUMNS];
  gint peak = 1000;

  for (guint i = 0; i < N_COLUMNS; i++) {
    const guint64 start = sample_at (canvas, i);

    ranges[i] = envelope_range (
        envelope, start, MAX (sample_at (canvas, i + 1), start + 1));
    peak = MAX (peak, MAX (ranges[i].high, -ranges[i].low));
  }
  g_string_append (canvas->svg,
      "<polygon fill=\"#55708c\" stroke=\"#55708c\" stroke-width=\"0.4\" "
      "points=\"");
  for (guint i = 0; i < 2 * N_COLUMNS; i++) {
    const guint column = i < N_COLUMNS ? i : 2 * N_COLUMNS - 1 - i;
    const gdouble level =
        i < N_COLUMNS ? ranges[column].high : ranges[column].low;

    g_string_append_printf (canvas->svg, "%u,%.0f ", MARGIN + column,
        top + WAVE_Y - WAVE_HEIGHT * level / peak);
  }
  g_string_append (canvas->svg, "\"/>\n");
}

static void
draw_messages (Canvas *canvas, const EventRun *run, gdouble top)
{
  const gdouble left = x_at (canvas, run->first->seconds - MESSAGE_SECONDS);
  const gdouble width = x_at (canvas, run->last->seconds) - left;
  g_autofree gchar *name = event_label (run->first, TRUE);
  g_autofree gchar *label = run->count > 1
      ? g_strdup_printf ("%s \u00d7%u", name, run->count)
      : g_strdup (name);
  const gchar *colour = run->first->type == EVENT_NACK ? "#f8dcae"
      : event_is_ack (run->first)                      ? "#c4e5c6"
                                                       : "#cfe0f5";

  g_string_append_printf (canvas->svg,
      "<rect x=\"%.1f\" y=\"%.1f\" width=\"%.1f\" height=\"%d\" rx=\"3\" "
      "fill=\"%s\"><title>%s</title></rect>\n",
      left, top + BAR_Y, MAX (width - 2, 1), BAR_HEIGHT, colour, label);
  if (width > LETTER_WIDTH * (gdouble) strlen (name))
    draw_text (canvas, left + width / 2, top + BAR_Y + 14, "middle", "#222",
        width > LETTER_WIDTH * (gdouble) strlen (label) ? label : name);
}

/* Draws a line with a label on its left, or else on its right. The label is
 * left out if it would cover the last one, which ends at @free_x. Returns where
 * the free space starts now. */
static gdouble
draw_mark (Canvas *canvas, const Event *event, gdouble top, gdouble free_x)
{
  const gboolean is_sent = event_is (event, EVENT_MSD, FLAG_OWN_SIGNAL);
  const gdouble x = x_at (canvas, event->seconds);
  const gchar *colour = event->type == EVENT_MSD && !is_sent ? "#1a7f37"
      : is_sent || event->type == EVENT_UPLINK_SYNC ||
          event->type == EVENT_DOWNLINK_SYNC || event_has (event, FLAG_BY_SIP)
      ? "#444"
      : "#c62828";
  g_autofree gchar *label =
      event_is (event, EVENT_MSD, FLAG_IN_BAND | FLAG_RECEIVED)
      ? g_strdup_printf ("MSD after %.2f s", event->transfer_seconds)
      : is_sent ? g_strdup ("sending MSD")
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

/* @runs holds the channel's EventRuns in order, or is NULL. */
static void
draw_lane (Canvas *canvas, guint row, const AudioChannel *channel,
    const GPtrArray *runs, gboolean number_channel)
{
  static const gchar *const contents[] = { "no modem signal",
    "uplink, vehicle to answering point",
    "downlink, answering point to vehicle", "both directions" };
  const gdouble top = TITLE_HEIGHT + row * LANE_HEIGHT;
  guint links = number_channel ? 0 : 1u << channel->number;
  gdouble free_x = 0;

  draw_wave (canvas, channel->envelope, top);
  for (guint i = 0; runs != NULL && i < runs->len; i++) {
    const EventRun *run = runs->pdata[i];

    links |= 1u << run->first->link;
    if (run->first->type <= EVENT_HLACK)
      draw_messages (canvas, run, top);
    else
      free_x = draw_mark (canvas, run->first, top, free_x);
  }

  g_autofree gchar *caption = number_channel
      ? g_strdup_printf ("channel %u: %s", channel->number + 1, contents[links])
      : g_strdup (contents[links]);

  draw_text (canvas, MARGIN, top + CAPTION_Y, "start", "#666", caption);
}

static gint
compare_channels (gconstpointer a, gconstpointer b)
{
  return (gint) (*(const AudioChannel *const *) a)->number -
      (gint) (*(const AudioChannel *const *) b)->number;
}

static void
draw_lanes (Canvas *canvas, const GPtrArray *channels, const GPtrArray *events,
    gboolean number_channels)
{
  g_autoptr (GArray) runs = event_runs_find (events);
  g_autoptr (GPtrArray) lanes = g_ptr_array_new ();
  /* Maps a channel's number, from 1, to an array of its runs. */
  g_autoptr (GHashTable) by_channel = g_hash_table_new_full (
      NULL, NULL, NULL, (GDestroyNotify) g_ptr_array_unref);

  for (guint i = 0; i < runs->len; i++) {
    EventRun *run = &g_array_index (runs, EventRun, i);
    gpointer number = GUINT_TO_POINTER (event_channel (run->first));

    if (!g_hash_table_contains (by_channel, number))
      g_hash_table_insert (by_channel, number, g_ptr_array_new ());
    if (event_has (run->first, FLAG_IN_BAND))
      g_ptr_array_add (g_hash_table_lookup (by_channel, number), run);
  }
  g_ptr_array_extend (lanes, (GPtrArray *) channels, NULL, NULL);
  g_ptr_array_sort (lanes, compare_channels);
  for (guint row = 0; row < lanes->len; row++) {
    const AudioChannel *channel = lanes->pdata[row];

    draw_lane (canvas, row, channel,
        g_hash_table_lookup (
            by_channel, GUINT_TO_POINTER (channel->number + 1)),
        number_channels);
  }
}

static void
draw_sip_lane (Canvas *canvas, guint row, const GPtrArray *events)
{
  const gdouble top = TITLE_HEIGHT + row * LANE_HEIGHT;
  gdouble free_x = 0;

  for (guint i = 0; i < events->len; i++) {
    if (event_has (events->pdata[i], FLAG_BY_SIP))
      free_x = draw_mark (canvas, events->pdata[i], top, free_x);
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
  for (gint64 i = (gint64) ceil (canvas->start / step);
       (gdouble) i * step <= canvas->start + canvas->seconds; i++) {
    const gdouble seconds = (gdouble) i * step;
    g_autofree gchar *label = g_strdup_printf ("%.10g s", seconds);

    draw_line (canvas, x_at (canvas, seconds), y, y + 5, "#999");
    draw_text (canvas, x_at (canvas, seconds), y + 20, "middle", "#666", label);
  }
}

static gboolean
has_sip_events (const GPtrArray *events)
{
  for (guint i = 0; i < events->len; i++) {
    if (event_has (events->pdata[i], FLAG_BY_SIP))
      return TRUE;
  }
  return FALSE;
}

static GString *
draw (const gchar *title, const GPtrArray *channels, const GPtrArray *events,
    gboolean number_channels, gdouble start, gdouble end)
{
  Canvas canvas = { g_string_new (NULL), start,
    MAX (end - start, SHORTEST_SECONDS) };
  const gboolean has_sip = has_sip_events (events);
  const guint height = TITLE_HEIGHT +
      (channels->len + (guint) has_sip) * LANE_HEIGHT + AXIS_HEIGHT;

  g_string_append_printf (canvas.svg,
      "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"%d\" height=\"%u\" "
      "viewBox=\"0 0 %d %u\" "
      "font-family=\"sans-serif\" font-size=\"12\">\n<rect width=\"100%%\" "
      "height=\"100%%\" fill=\"white\"/>\n<g font-size=\"15\">",
      WIDTH, height, WIDTH, height);
  draw_text (&canvas, MARGIN, 22, "start", "#222", title);
  g_string_append (canvas.svg, "</g>\n");
  draw_lanes (&canvas, channels, events, number_channels);
  if (has_sip)
    draw_sip_lane (&canvas, channels->len, events);
  draw_axis (&canvas, height - AXIS_HEIGHT);
  return g_string_append (canvas.svg, "</svg>\n");
}

GString *
plot_draw (const gchar *title, const GPtrArray *channels,
    const GPtrArray *events, gboolean number_channels)
{
  const gdouble last_event =
      has_sip_events (events) ? time_of (events->pdata[events->len - 1]) : 0;

  return draw (title, channels, events, number_channels, 0,
      MAX (audio_channels_end (channels), last_event));
}

GString *
plot_draw_call (const CallLog *log)
{
  const GPtrArray *events = log->events;
  gdouble start = audio_channels_end (log->channels), end = start;

  for (guint i = 0; i < log->channels->len; i++)
    start = MIN (start,
        (gdouble) ((const AudioChannel *) log->channels->pdata[i])->start /
            ECALL_SAMPLE_RATE);
  if (events->len > 0) {
    const gdouble last = MAX (time_of (events->pdata[events->len - 1]),
        past_time_of (call_log_last (log, EVENT_FRAGMENT)));

    start = MAX (time_of (events->pdata[0]) - CALL_MARGIN_SECONDS, 0);
    end = CLAMP (end, last, last + CALL_MARGIN_SECONDS);
  }
  return draw ("", log->channels, events, TRUE, start, end);
}
