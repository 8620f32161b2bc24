/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "gstecallchannel.h"

#include <gst/base/gstadapter.h>

#include "gstecalldelay.h"

#define GST_CAT_DEFAULT gst_ecall_debug
/* A step in the timestamps of this size may be a lost buffer, so the output
 * gets the DISCONT flag. */
#define FLAGGED_STEP (15 * GST_MSECOND)

/* Only the streaming thread uses these fields. */
typedef struct {
  /* NULL while the model is not open. */
  GstAdapter *adapter;
  GstEcallDelay delay;
  gboolean discont;
  /* The running times at which the model's input and its output have ended so
   * far. */
  GstClockTimeDiff input_end, output_end;
} GstEcallChannelPrivate;

G_DEFINE_ABSTRACT_TYPE_WITH_PRIVATE (
    GstEcallChannel, gst_ecall_channel, GST_TYPE_BASE_TRANSFORM)

static GstEcallChannelPrivate *
private_of (gpointer channel)
{
  return gst_ecall_channel_get_instance_private (GST_ECALL_CHANNEL (channel));
}

GParamSpec *
gst_ecall_channel_seed_spec (void)
{
  return g_param_spec_uint ("seed", "Seed",
      "The same seed and input give the same output", 0, G_MAXUINT, 0,
      GST_ECALL_PARAM_READY);
}

static gboolean
gst_ecall_channel_stop (GstBaseTransform *transform)
{
  GstEcallChannelPrivate *priv = private_of (transform);

  if (priv->adapter != NULL)
    GST_ECALL_CHANNEL_GET_CLASS (transform)->close (
        GST_ECALL_CHANNEL (transform));
  g_clear_object (&priv->adapter);
  gst_ecall_delay_clear (&priv->delay);
  return TRUE;
}

static gboolean
gst_ecall_channel_start (GstBaseTransform *transform)
{
  GstEcallChannelPrivate *priv = private_of (transform);
  GstClockTime delay = 0;

  if (!GST_ECALL_CHANNEL_GET_CLASS (transform)->open (
          GST_ECALL_CHANNEL (transform), &delay)) {
    GST_ELEMENT_ERROR (transform, LIBRARY, INIT,
        ("Out of memory for the channel model."), (NULL));
    return FALSE;
  }
  *priv = (GstEcallChannelPrivate){ gst_adapter_new (),
    { .delay = (GstClockTimeDiff) delay }, .discont = TRUE };
  return TRUE;
}

static GstClockTime
next_timestamp (GstEcallChannel *channel)
{
  const GstSegment *segment = &GST_BASE_TRANSFORM (channel)->segment;
  const GstClockTime time =
      (GstClockTime) MAX (private_of (channel)->output_end, 0);
  guint64 timestamp = 0;

  if (segment->format != GST_FORMAT_TIME)
    return time;
  return gst_segment_position_from_running_time_full (
             segment, GST_FORMAT_TIME, time, &timestamp) > 0
      ? timestamp
      : GST_CLOCK_TIME_NONE;
}

/* Returns NULL if the model has no output yet. */
static GstBuffer *
run_model (GstEcallChannel *channel, gboolean draining)
{
  GstEcallChannelClass *klass = GST_ECALL_CHANNEL_GET_CLASS (channel);
  GstEcallChannelPrivate *priv = private_of (channel);
  const gsize block_bytes = klass->block_samples * sizeof (gint16);
  const gsize available_bytes = gst_adapter_available (priv->adapter);
  const gsize n_bytes = (available_bytes + (draining ? block_bytes - 1 : 0)) /
      block_bytes * block_bytes;
  g_autofree gint16 *input = g_malloc0 (n_bytes);
  gsize n_samples = n_bytes / sizeof (gint16);

  if (n_bytes > 0) {
    gst_adapter_copy (priv->adapter, input, 0, MIN (n_bytes, available_bytes));
    gst_adapter_flush (priv->adapter, MIN (n_bytes, available_bytes));
  }

  g_autofree gint16 *output =
      klass->process (channel, input, &n_samples, draining);

  if (n_samples == 0)
    return NULL;

  GstBuffer *buffer = gst_buffer_new_wrapped (
      g_steal_pointer (&output), n_samples * sizeof (gint16));

  GST_BUFFER_PTS (buffer) = next_timestamp (channel);
  GST_BUFFER_DURATION (buffer) = n_samples * GST_ECALL_SAMPLE_TIME;
  if (priv->discont)
    GST_BUFFER_FLAG_SET (buffer, GST_BUFFER_FLAG_DISCONT);
  priv->discont = FALSE;
  priv->output_end += (GstClockTimeDiff) GST_BUFFER_DURATION (buffer);
  return buffer;
}

/* Returns the next buffer, or NULL. GAP events before it are sent on. */
static GstBuffer *
next_output (GstEcallChannel *channel, gboolean draining)
{
  GstEcallChannelPrivate *priv = private_of (channel);
  GstBuffer *output = NULL;

  for (GstEcallPiece piece; output == NULL &&
       gst_ecall_delay_take (&priv->delay, draining, &piece);) {
    const GstClockTimeDiff step = piece.time - priv->input_end;

    priv->output_end += step;
    priv->input_end = piece.time + piece.length;
    priv->discont |=
        piece.discont || piece.buffer == NULL || step >= FLAGGED_STEP;
    if (piece.buffer != NULL) {
      gst_adapter_push (priv->adapter, piece.buffer);
      output = run_model (channel, FALSE);
      continue;
    }
    if (GST_CLOCK_TIME_IS_VALID (next_timestamp (channel)))
      gst_pad_push_event (GST_BASE_TRANSFORM_SRC_PAD (channel),
          gst_event_new_gap (
              next_timestamp (channel), (GstClockTime) piece.length));
    priv->output_end += piece.length;
  }
  return output;
}

/* If the segment's format is not time, the timestamp is used as it is. */
static GstClockTime
running_time_of (GstBaseTransform *transform, GstClockTime timestamp)
{
  return transform->segment.format == GST_FORMAT_TIME
      ? gst_ecall_to_running_time (&transform->segment, timestamp)
      : timestamp;
}

static GstFlowReturn
gst_ecall_channel_generate_output (
    GstBaseTransform *transform, GstBuffer **output)
{
  GstBuffer *input = g_steal_pointer (&transform->queued_buf);

  if (input != NULL)
    gst_ecall_delay_add (&private_of (transform)->delay, input,
        running_time_of (transform, GST_BUFFER_PTS (input)), 0);
  *output = next_output (GST_ECALL_CHANNEL (transform), FALSE);
  return GST_FLOW_OK;
}

static void
push_output (GstEcallChannel *channel, gboolean draining)
{
  GstBuffer *buffer;

  while ((buffer = next_output (channel, draining)) != NULL)
    gst_pad_push (GST_BASE_TRANSFORM_SRC_PAD (channel), buffer);
  if (draining && (buffer = run_model (channel, TRUE)) != NULL)
    gst_pad_push (GST_BASE_TRANSFORM_SRC_PAD (channel), buffer);
}

static gboolean
gst_ecall_channel_sink_event (GstBaseTransform *transform, GstEvent *event)
{
  GstEcallChannelPrivate *priv = private_of (transform);
  GstClockTime timestamp, duration;

  if (GST_EVENT_TYPE (event) == GST_EVENT_GAP) {
    gst_event_parse_gap (event, &timestamp, &duration);
    gst_event_unref (event);
    gst_ecall_delay_add (&priv->delay, NULL,
        running_time_of (transform, timestamp),
        GST_CLOCK_TIME_IS_VALID (duration) ? duration : 0);
    push_output (GST_ECALL_CHANNEL (transform), FALSE);
    return TRUE;
  }
  if (GST_EVENT_TYPE (event) == GST_EVENT_EOS && priv->delay.has_input) {
    push_output (GST_ECALL_CHANNEL (transform), TRUE);
  } else if (GST_EVENT_TYPE (event) == GST_EVENT_FLUSH_STOP) {
    gst_ecall_channel_stop (transform);
    if (!gst_ecall_channel_start (transform)) {
      gst_event_unref (event);
      return FALSE;
    }
  }
  return GST_BASE_TRANSFORM_CLASS (gst_ecall_channel_parent_class)
      ->sink_event (transform, event);
}

static gboolean
gst_ecall_channel_query (
    GstBaseTransform *transform, GstPadDirection direction, GstQuery *query)
{
  if (!GST_BASE_TRANSFORM_CLASS (gst_ecall_channel_parent_class)
           ->query (transform, direction, query))
    return FALSE;
  if (GST_QUERY_TYPE (query) == GST_QUERY_LATENCY && direction == GST_PAD_SRC) {
    const GstClockTime held =
        (GST_ECALL_CHANNEL_GET_CLASS (transform)->block_samples - 1) *
        GST_ECALL_SAMPLE_TIME;
    GstClockTime min, max;
    gboolean live;

    gst_query_parse_latency (query, &live, &min, &max);
    gst_query_set_latency (query, live, min + held,
        GST_CLOCK_TIME_IS_VALID (max) ? max + held : max);
  }
  return TRUE;
}

static void
gst_ecall_channel_init (GstEcallChannel *channel)
{
}

static void
gst_ecall_channel_class_init (GstEcallChannelClass *klass)
{
  GstBaseTransformClass *transform_class = GST_BASE_TRANSFORM_CLASS (klass);

  transform_class->start = gst_ecall_channel_start;
  transform_class->stop = gst_ecall_channel_stop;
  transform_class->generate_output = gst_ecall_channel_generate_output;
  transform_class->sink_event = gst_ecall_channel_sink_event;
  transform_class->query = gst_ecall_channel_query;

  gst_ecall_add_pad_template (GST_ELEMENT_CLASS (klass), GST_PAD_SINK);
  gst_ecall_add_pad_template (GST_ELEMENT_CLASS (klass), GST_PAD_SRC);
  gst_type_mark_as_plugin_api (GST_TYPE_ECALL_CHANNEL, 0);
}
