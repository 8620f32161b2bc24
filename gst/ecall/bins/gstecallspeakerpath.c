/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "bins/gstecallspeakerpath.h"

#include "bins/gstecallqueries.h"

/* The queue holds the audio until it is due, so this must be more than the
 * pipeline's latency. */
#define QUEUE_SECONDS 2

/* The limit is in bytes, so that it holds whatever the timestamps are. */
static GstPadProbeReturn
size_queue (GstPad *pad, GstPadProbeInfo *info, gpointer unused)
{
  GstAudioInfo audio;
  GstCaps *caps;

  if (GST_EVENT_TYPE (info->data) != GST_EVENT_CAPS)
    return GST_PAD_PROBE_OK;
  gst_event_parse_caps (info->data, &caps);
  if (gst_audio_info_from_caps (&audio, caps))
    g_object_set (GST_OBJECT_PARENT (pad), "max-size-bytes",
        (guint) (QUEUE_SECONDS * audio.rate * audio.bpf), NULL);
  return GST_PAD_PROBE_OK;
}

/* A queue counts as empty once an EOS has left it. With the next call's audio
 * already behind that, its level goes below zero, and a leaky queue then aborts
 * the program. So EOS passes the queue as a custom event. */
#define QUEUED_EOS "ecall-queued-eos"

static GstPadProbeReturn
wrap_eos (GstPad *pad, GstPadProbeInfo *info, gpointer unused)
{
  if (GST_EVENT_TYPE (info->data) != GST_EVENT_EOS)
    return GST_PAD_PROBE_OK;

  GstEvent *wrapped = gst_event_new_custom (
      GST_EVENT_CUSTOM_DOWNSTREAM, gst_structure_new_empty (QUEUED_EOS));

  gst_event_set_seqnum (wrapped, gst_event_get_seqnum (info->data));
  gst_pad_send_event (pad, wrapped);
  return GST_PAD_PROBE_DROP;
}

static GstPadProbeReturn
unwrap_eos (GstPad *pad, GstPadProbeInfo *info, gpointer unused)
{
  g_autoptr (GstPad) peer = gst_pad_get_peer (pad);

  if (peer == NULL || !gst_event_has_name (info->data, QUEUED_EOS))
    return GST_PAD_PROBE_OK;

  GstEvent *eos = gst_event_new_eos ();

  gst_event_set_seqnum (eos, gst_event_get_seqnum (info->data));
  gst_pad_send_event (peer, eos);
  return GST_PAD_PROBE_DROP;
}

/* A query would wait in the queue, or for a stalled loudspeaker itself. */
static GstPadProbeReturn
answer_for_speaker (GstPad *pad, GstPadProbeInfo *info, gpointer unused)
{
  return gst_ecall_accept_any_caps (GST_PAD_PROBE_INFO_QUERY (info))
      ? GST_PAD_PROBE_HANDLED
      : GST_PAD_PROBE_DROP;
}

/* audioresample starts anew, with the DISCONT flag, whenever timestamps are off
 * by 31 ms. A sound device would then cut up audio that arrives in bursts,
 * although it copes with the bursts themselves. So the resampler sees no
 * timestamps, and its output gets those of its input. */
typedef struct {
  GstAudioInfo input, output;
  /* The timestamp for the next output, and how much audio the filter holds. */
  GstClockTime next;
  GstClockTimeDiff held;
} Timestamps;

static GstClockTimeDiff
duration_of (GstBuffer *buffer, const GstAudioInfo *info)
{
  const GstAudioMeta *meta = gst_buffer_get_audio_meta (buffer);
  const gsize n_frames = meta != NULL ? meta->samples
                                      : gst_buffer_get_size (buffer) /
          (gsize) MAX (GST_AUDIO_INFO_BPF (info), 1);

  return (GstClockTimeDiff) GST_FRAMES_TO_CLOCK_TIME (
      n_frames, (guint64) MAX (GST_AUDIO_INFO_RATE (info), 1));
}

static void
remove_timestamp (Timestamps *timestamps, GstBuffer *buffer)
{
  const GstClockTime time = GST_BUFFER_PTS (buffer);

  /* The resampler empties its filter before a buffer with that flag. */
  if (GST_BUFFER_IS_DISCONT (buffer))
    timestamps->held = 0;
  timestamps->next = GST_CLOCK_TIME_IS_VALID (time)
      ? (GstClockTime) MAX ((GstClockTimeDiff) time - timestamps->held, 0)
      : time;
  timestamps->held += duration_of (buffer, &timestamps->input);
  GST_BUFFER_PTS (buffer) = GST_CLOCK_TIME_NONE;
}

static void
restore_timestamp (Timestamps *timestamps, GstBuffer *buffer)
{
  const GstClockTimeDiff duration = duration_of (buffer, &timestamps->output);

  GST_BUFFER_PTS (buffer) = timestamps->next;
  GST_BUFFER_DURATION (buffer) = (GstClockTime) duration;
  if (GST_CLOCK_TIME_IS_VALID (timestamps->next))
    timestamps->next += (GstClockTime) duration;
  timestamps->held = MAX (timestamps->held - duration, 0);
}

static GstPadProbeReturn
carry_timestamps (GstPad *pad, GstPadProbeInfo *info, gpointer user_data)
{
  Timestamps *timestamps = user_data;
  const gboolean is_input = GST_PAD_IS_SINK (pad);
  GstCaps *caps;

  if (GST_IS_BUFFER (info->data)) {
    info->data = gst_buffer_make_writable (info->data);
    (is_input ? remove_timestamp : restore_timestamp) (timestamps, info->data);
  } else if (GST_EVENT_TYPE (info->data) == GST_EVENT_CAPS) {
    gst_event_parse_caps (info->data, &caps);
    gst_audio_info_from_caps (
        is_input ? &timestamps->input : &timestamps->output, caps);
  }
  return GST_PAD_PROBE_OK;
}

static void
add_probe (GstElement *element, const gchar *pad_name, GstPadProbeType type,
    GstPadProbeCallback callback, gpointer user_data, GDestroyNotify destroy)
{
  g_autoptr (GstPad) pad = gst_element_get_static_pad (element, pad_name);

  gst_pad_add_probe (pad, type, callback, user_data, destroy);
}

void
gst_ecall_speaker_path_configure (
    GstElement *gate, GstElement *queue, GstElement *resampler)
{
  const GstPadProbeType data =
      GST_PAD_PROBE_TYPE_BUFFER | GST_PAD_PROBE_TYPE_EVENT_DOWNSTREAM;
  Timestamps *timestamps = g_new0 (Timestamps, 1);

  g_object_set (queue, "max-size-time", (guint64) 0, "max-size-buffers", 0u,
      "silent", TRUE, NULL);
  gst_util_set_object_arg (G_OBJECT (queue), "leaky", "downstream");
  add_probe (gate, "src",
      GST_PAD_PROBE_TYPE_QUERY_DOWNSTREAM | GST_PAD_PROBE_TYPE_PUSH,
      answer_for_speaker, NULL, NULL);
  add_probe (queue, "sink", GST_PAD_PROBE_TYPE_EVENT_DOWNSTREAM, size_queue,
      NULL, NULL);
  add_probe (
      queue, "sink", GST_PAD_PROBE_TYPE_EVENT_DOWNSTREAM, wrap_eos, NULL, NULL);
  add_probe (queue, "src", GST_PAD_PROBE_TYPE_EVENT_DOWNSTREAM, unwrap_eos,
      NULL, NULL);
  add_probe (resampler, "sink", data, carry_timestamps, timestamps, NULL);
  add_probe (resampler, "src", data, carry_timestamps, timestamps, g_free);
}
