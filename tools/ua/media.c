/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "ua/media.h"

#include <gst/base/gstbasesink.h>
#include <gst/base/gstbasesrc.h>

#include "ua/bus-watch.h"
#include "ua/codec-chain.h"
#include "ua/speech.h"

#define TICK_SAMPLES (ECALL_SAMPLE_RATE / 5)
/* A sound device gets its audio this far ahead, in case the machine is busy. */
#define DEVICE_LATENCY (250 * GST_MSECOND)
#define MAX_LEAD_SAMPLES (ECALL_SAMPLE_RATE / 2)

struct Media {
  MediaConfig config;
  GstElement *pipeline, *modem, *receiver;
  RtpSession *rtp;
  BusWatch *watch;
  Recorder *recorder;
  FaultInjector *injector;
  gboolean has_live_source, has_ended;
  /* Atomic: the far modem has been heard, and the transfer has not ended. */
  gint in_transfer;
  /* Atomic: the call is on hold. */
  gint is_held;
  /* Atomic: the injector sends in the modem's place. */
  gint is_injecting;
  /* The lock guards the rest. Only the sending thread changes @n_sent. */
  GMutex lock;
  GCond progress;
  guint64 n_sent, n_received;
  gboolean stopping;
};

/* The description has only our own text and the operator's descriptions. */
static gchar *
describe (const MediaConfig *config)
{
  const gchar *source = config->sockets != NULL ? RTP_SOURCE_DESCRIPTION
                                                : config->source,
              *sink =
                  config->sockets != NULL ? RTP_SINK_DESCRIPTION : config->sink;
  const gchar *side = config->is_psap ? "psap" : "ivs";
  GString *text = g_string_new (NULL);

  g_string_printf (text,
      "%s" CONVERT GST_ECALL_CAPS
      " ! tee name=line-in ! %s name=modem-sink %s name=modem "
      "stop-when-done=false stall-timeout=0 %s"
      " ! capsfilter name=sent caps=\"" GST_ECALL_CAPS "\"" CONVERT "%s",
      source,
      config->is_psap ? "ecallpsapsink post-fragments=true" : "ecallivssink",
      config->is_psap ? "ecallfeedbacksrc" : "ecallivssrc",
      config->speech_source != NULL ? "! audiomixer name=mix latency=100000000 "
                                      "output-buffer-duration=20000000"
                                    : "",
      sink);
  speech_describe (text, config->speech_source, config->speech_sink, side);
  return g_string_free (text, FALSE);
}

/* Only the debug text, after its first line, says which file or device failed.
 */
static GError *
error_of (GstMessage *message)
{
  g_autoptr (GError) cause = NULL;
  g_autofree gchar *debug = NULL;

  gst_message_parse_error (message, &cause, &debug);

  const gchar *detail = debug != NULL ? strchr (debug, '\n') : NULL;

  return g_error_new (cause->domain, cause->code, "%s%s%s", cause->message,
      detail != NULL ? " " : "", detail != NULL ? detail + 1 : "");
}

static void
pass_on_event (Media *media, const GstStructure *posted)
{
  GstStructure *message = gst_structure_copy (posted);
  guint64 time = 0;

  gst_structure_get_uint64 (message, "stream-time", &time);
  gst_structure_set (message, "stream-time", G_TYPE_UINT64,
      media->config.start_time + time, NULL);

  g_autoptr (Event) event = event_new (message);

  if (event->type == EVENT_SYNC_LOST || event->type == EVENT_DONE)
    g_atomic_int_set (&media->in_transfer, FALSE);
  else if (event_is (event, EVENT_PUSH, FLAG_RECEIVED) ||
      event_is (event, EVENT_START, FLAG_RECEIVED) ||
      event_is (event, EVENT_UPLINK_SYNC, FLAG_RECEIVED))
    g_atomic_int_set (&media->in_transfer, TRUE);
  if (media->injector != NULL && event_has (event, FLAG_RECEIVED))
    fault_injector_handle (media->injector, event);
  media->config.on_event (event, media->config.user_data);
}

static void
on_message (GstMessage *message, gpointer user_data)
{
  Media *media = user_data;
  const MediaConfig *config = &media->config;
  const gboolean is_ours = (message->src == GST_OBJECT (media->modem) &&
                               !g_atomic_int_get (&media->is_injecting)) ||
      message->src == GST_OBJECT (media->receiver);
  g_autoptr (GError) error = NULL;
  guint64 time;

  if (GST_MESSAGE_TYPE (message) == GST_MESSAGE_ELEMENT && is_ours) {
    pass_on_event (media, gst_message_get_structure (message));
  } else if (GST_MESSAGE_TYPE (message) == GST_MESSAGE_APPLICATION &&
      gst_structure_get_uint64 (
          gst_message_get_structure (message), "time", &time)) {
    if (media->recorder != NULL)
      recorder_take (media->recorder,
          media->has_live_source ? TAKE_DUE : TAKE_COMPLETE, config->on_audio,
          config->user_data);
    config->on_tick (config->start_time + time, config->user_data);
  } else if (GST_MESSAGE_TYPE (message) == GST_MESSAGE_WARNING && is_ours &&
      media->rtp != NULL && !media->has_ended) {
    gst_message_parse_warning (message, &error, NULL);
    /* That is how the modem refuses a command. Its other warning is of the lab
     * tables, which the command gives itself. */
    if (g_error_matches (error, GST_STREAM_ERROR, GST_STREAM_ERROR_FAILED))
      config->on_warning (error->message, config->user_data);
  } else if (GST_MESSAGE_TYPE (message) == GST_MESSAGE_LATENCY) {
    gst_bin_recalculate_latency (GST_BIN (media->pipeline));
  } else if ((GST_MESSAGE_TYPE (message) &
                 (GST_MESSAGE_ERROR | GST_MESSAGE_EOS)) &&
      !media->has_ended) {
    if (GST_MESSAGE_TYPE (message) == GST_MESSAGE_ERROR)
      error = error_of (message);
    media->has_ended = TRUE;
    config->on_end (error, config->user_data);
  }
}

static GstPadProbeReturn
on_sent (GstPad *pad, GstPadProbeInfo *info, gpointer user_data)
{
  Media *media = user_data;
  const guint64 n_ticks = media->n_sent / TICK_SAMPLES;

  g_mutex_lock (&media->lock);
  media->n_sent += gst_buffer_get_size (info->data) / sizeof (gint16);
  g_cond_signal (&media->progress);
  g_mutex_unlock (&media->lock);
  if (media->n_sent / TICK_SAMPLES > n_ticks)
    gst_element_post_message (media->pipeline,
        gst_message_new_application (NULL,
            gst_structure_new ("tick", "time", G_TYPE_UINT64,
                media->n_sent * GST_ECALL_SAMPLE_TIME, NULL)));
  return GST_PAD_PROBE_OK;
}

/* Keeps a source that is not live from running far ahead of what we send. A
 * file would otherwise be read to its end before the modem had answered. */
static GstPadProbeReturn
hold_back (GstPad *pad, GstPadProbeInfo *info, gpointer user_data)
{
  Media *media = user_data;
  GST_ECALL_LOCK_UNTIL_RETURN (&media->lock);

  while (
      !media->stopping && media->n_received > media->n_sent + MAX_LEAD_SAMPLES)
    g_cond_wait (&media->progress, &media->lock);
  media->n_received += gst_buffer_get_size (info->data) / sizeof (gint16);
  return GST_PAD_PROBE_OK;
}

/* Sinks must not wait for their first audio, which may depend on what we send.
 */
static void
prepare_element (const GValue *value, gpointer user_data)
{
  Media *media = user_data;
  GObject *element = g_value_get_object (value);

  if (GST_IS_BASE_SINK (element))
    gst_base_sink_set_async_enabled (GST_BASE_SINK (element), FALSE);
  if (GST_IS_BASE_SRC (element))
    media->has_live_source |= gst_base_src_is_live (GST_BASE_SRC (element));
}

Media *
media_new (const MediaConfig *config, GError **error)
{
  g_autoptr (GstClock) clock = gst_system_clock_obtain ();
  const GstClockTime now = gst_clock_get_time (clock);
  g_autofree gchar *description = describe (config);
  GstElement *pipeline = gst_parse_launch_full (
      description, NULL, GST_PARSE_FLAG_FATAL_ERRORS, error);

  if (pipeline == NULL)
    return NULL;

  Media *media = NEW (Media, *config, gst_object_ref_sink (pipeline),
      gst_bin_get_by_name (GST_BIN (pipeline), "modem"),
      .receiver = gst_bin_get_by_name (GST_BIN (pipeline), "modem-sink"));

  g_autoptr (GstPad) received =
      find_pad (GST_BIN (media->pipeline), "line-in", "sink");
  g_autoptr (GstPad) sent = find_pad (GST_BIN (media->pipeline), "sent", "src");

  g_mutex_init (&media->lock);
  g_cond_init (&media->progress);
  speech_set_files (
      GST_BIN (pipeline), config->speech_source, config->speech_sink);
  if (config->sockets != NULL) {
    /* Running time is then the call's clock less its start_time, however long
     * the pipeline takes to start, and whatever clock a sound device offers. */
    gst_pipeline_use_clock (GST_PIPELINE (pipeline), clock);
    gst_element_set_start_time (pipeline, GST_CLOCK_TIME_NONE);
    gst_element_set_base_time (pipeline, now);
    media->rtp = rtp_session_new (GST_BIN (pipeline), config->sockets,
        config->negotiated, config->has_symmetric_rtp, &media->in_transfer);
  } else {
    gst_pipeline_set_latency (GST_PIPELINE (pipeline), DEVICE_LATENCY);
  }
  if (config->on_audio != NULL)
    media->recorder = recorder_new (config->is_psap ? received : sent,
        config->is_psap ? sent : received, media->rtp != NULL);
  gst_pad_add_probe (sent, GST_PAD_PROBE_TYPE_BUFFER, on_sent, media, NULL);
  return media;
}

GstElement *
media_modem (const Media *media)
{
  return media->modem;
}

RtpSession *
media_rtp (const Media *media)
{
  return media->rtp;
}

static GstPadProbeReturn
drop (GstPad *pad, GstPadProbeInfo *info, gpointer unused)
{
  return GST_PAD_PROBE_DROP;
}

void
media_disable_receiver (Media *media)
{
  g_autoptr (GstPad) pad =
      find_pad (GST_BIN (media->pipeline), "modem-sink", "sink");

  gst_pad_add_probe (pad, GST_PAD_PROBE_TYPE_BUFFER, drop, NULL, NULL);
}

static GstPadProbeReturn
on_modem_audio (GstPad *pad, GstPadProbeInfo *info, gpointer user_data)
{
  Media *media = user_data;
  gint16 samples[ECALL_FRAME_SAMPLES];

  if (g_atomic_int_get (&media->is_held) ||
      !g_atomic_int_get (&media->is_injecting))
    return GST_PAD_PROBE_OK;

  const gsize n_samples =
      MIN (gst_buffer_get_size (info->data), sizeof samples) /
      sizeof samples[0];
  g_autoptr (GList) messages =
      fault_injector_generate (media->injector, samples, n_samples,
          GST_BUFFER_PTS (info->data) + n_samples * GST_ECALL_SAMPLE_TIME);

  info->data = gst_buffer_make_writable (info->data);
  gst_buffer_fill (info->data, 0, samples, n_samples * sizeof samples[0]);
  for (const GList *item = messages; item != NULL; item = item->next)
    gst_element_post_message (media->receiver,
        gst_message_new_element (GST_OBJECT (media->receiver), item->data));
  return GST_PAD_PROBE_OK;
}

void
media_replace_modem (Media *media, FaultInjector *injector)
{
  media->injector = injector;
  media->is_injecting = TRUE;
  gst_pad_add_probe (GST_BASE_SRC_PAD (media->modem), GST_PAD_PROBE_TYPE_BUFFER,
      on_modem_audio, media, NULL);
}

void
media_restore_modem (Media *media)
{
  g_signal_emit_by_name (media->modem, "begin-call");
  g_atomic_int_set (&media->is_injecting, FALSE);
}

gboolean
media_is_real_time (const Media *media)
{
  return media->has_live_source;
}

/* The pipeline goes to READY first, since autoaudiosrc and the like create
 * their real elements only then. */
void
media_play (Media *media)
{
  g_autoptr (GstBus) bus = gst_element_get_bus (media->pipeline);
  const gboolean ready = gst_element_set_state (media->pipeline,
                             GST_STATE_READY) != GST_STATE_CHANGE_FAILURE;
  g_autoptr (GstIterator) elements =
      gst_bin_iterate_recurse (GST_BIN (media->pipeline));
  g_autoptr (GstPad) received =
      find_pad (GST_BIN (media->pipeline), "line-in", "sink");
  GstMessage *early_error = gst_bus_pop_filtered (bus, GST_MESSAGE_ERROR);

  gst_iterator_foreach (elements, prepare_element, media);
  g_object_set (media->modem, "is-live", media->has_live_source, NULL);
  if (!media->has_live_source)
    gst_pad_add_probe (
        received, GST_PAD_PROBE_TYPE_BUFFER, hold_back, media, NULL);
  media->watch = bus_watch_new (
      media->pipeline, !media->has_live_source, on_message, media);
  if (early_error != NULL)
    gst_bus_post (bus, early_error);
  if (ready && media->is_held)
    g_signal_emit_by_name (media->modem, "end-call");
  if (ready)
    gst_element_set_state (media->pipeline, GST_STATE_PLAYING);
}

void
media_set_held (Media *media, gboolean is_held)
{
  g_atomic_int_set (&media->is_held, is_held);
  g_atomic_int_set (&media->in_transfer, FALSE);
  /* The modem takes no commands before media_play(), which applies the hold. */
  if (media->watch != NULL)
    g_signal_emit_by_name (media->modem, is_held ? "end-call" : "begin-call");
}

void
media_free (Media *media)
{
  media->has_ended = TRUE;
  g_mutex_lock (&media->lock);
  media->stopping = TRUE;
  g_cond_signal (&media->progress);
  g_mutex_unlock (&media->lock);
  if (media->rtp != NULL)
    rtp_session_freeze (media->rtp);
  if (media->watch != NULL) {
    speech_finish_file (GST_BIN (media->pipeline));
    bus_watch_free (media->watch);
  }
  if (media->recorder != NULL) {
    recorder_take (media->recorder, TAKE_ALL, media->config.on_audio,
        media->config.user_data);
    recorder_free (media->recorder);
  }
  g_clear_pointer (&media->rtp, rtp_session_free);
  g_clear_pointer (&media->injector, fault_injector_free);
  gst_object_unref (media->modem);
  gst_object_unref (media->receiver);
  gst_object_unref (media->pipeline);
  g_mutex_clear (&media->lock);
  g_cond_clear (&media->progress);
  g_free (media);
}
