/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "gstecallchannel.h"

#include <gst/base/gstadapter.h>

#include "gstecallgaps.h"

#define GST_CAT_DEFAULT gst_ecall_debug

/* All of it belongs to the streaming thread. */
typedef struct {
  gboolean is_open, discont;
  GstAdapter *adapter;
  GstEcallGaps gaps;
  GstClockTime next_timestamp;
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

  if (priv->is_open)
    GST_ECALL_CHANNEL_GET_CLASS (transform)->close (
        GST_ECALL_CHANNEL (transform));
  g_clear_object (&priv->adapter);
  priv->is_open = FALSE;
  return TRUE;
}

static gboolean
gst_ecall_channel_start (GstBaseTransform *transform)
{
  GstEcallChannelPrivate *priv = private_of (transform);

  if (!GST_ECALL_CHANNEL_GET_CLASS (transform)->open (
          GST_ECALL_CHANNEL (transform))) {
    GST_ELEMENT_ERROR (transform, LIBRARY, INIT,
        ("Out of memory for the channel model."), (NULL));
    return FALSE;
  }
  *priv = (GstEcallChannelPrivate){
    .is_open = TRUE, .discont = TRUE, .adapter = gst_adapter_new ()
  };
  return TRUE;
}

/* NULL if nothing comes out yet. */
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

  GST_BUFFER_PTS (buffer) = priv->next_timestamp;
  GST_BUFFER_DURATION (buffer) = n_samples * GST_ECALL_SAMPLE_TIME;
  if (priv->discont)
    GST_BUFFER_FLAG_SET (buffer, GST_BUFFER_FLAG_DISCONT);
  priv->discont = FALSE;
  priv->next_timestamp += GST_BUFFER_DURATION (buffer);
  return buffer;
}

static GstFlowReturn
gst_ecall_channel_generate_output (
    GstBaseTransform *transform, GstBuffer **output)
{
  GstEcallChannelPrivate *priv = private_of (transform);
  GstBuffer *input = g_steal_pointer (&transform->queued_buf);

  *output = NULL;
  if (input == NULL)
    return GST_FLOW_OK;

  const GstClockTime timestamp = GST_BUFFER_PTS (input);
  const gint64 step = gst_ecall_gaps_measure (
      &priv->gaps, timestamp, GST_BUFFER_IS_DISCONT (input));

  if (GST_CLOCK_TIME_IS_VALID (timestamp) &&
      (!priv->gaps.has_expectation || step < 0))
    priv->next_timestamp = timestamp;
  else
    priv->next_timestamp += (guint64) step * GST_ECALL_SAMPLE_TIME;
  priv->discont |= step != 0;
  gst_ecall_gaps_advance (
      &priv->gaps, timestamp, gst_buffer_get_size (input) / sizeof (gint16));
  gst_adapter_push (priv->adapter, input);
  *output = run_model (GST_ECALL_CHANNEL (transform), FALSE);
  return GST_FLOW_OK;
}

static gboolean
gst_ecall_channel_sink_event (GstBaseTransform *transform, GstEvent *event)
{
  GstEcallChannelPrivate *priv = private_of (transform);

  if (GST_EVENT_TYPE (event) == GST_EVENT_EOS && priv->gaps.last_length > 0) {
    GstBuffer *rest = run_model (GST_ECALL_CHANNEL (transform), TRUE);

    if (rest != NULL)
      gst_pad_push (GST_BASE_TRANSFORM_SRC_PAD (transform), rest);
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
