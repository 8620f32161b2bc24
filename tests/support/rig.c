/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "support/rig.h"

#define PATIENCE (120 * GST_SECOND)

GST_PLUGIN_STATIC_DECLARE (ecall);

TCase *
rig_add_case (Suite *suite)
{
  GST_PLUGIN_STATIC_REGISTER (ecall);
  return add_case (suite);
}

static Rig *
rig_on (GstBus *bus)
{
  Rig *rig = g_new0 (Rig, 1);

  rig->bus = bus;
  rig->messages =
      g_ptr_array_new_with_free_func ((GDestroyNotify) gst_structure_free);
  rig->warnings = g_string_new (NULL);
  return rig;
}

Rig *
rig_new (const gchar *format, ...)
{
  g_autoptr (GError) error = NULL;
  va_list arguments;

  va_start (arguments, format);
  g_autofree gchar *description = g_strdup_vprintf (format, arguments);
  va_end (arguments);

  GstElement *pipeline = gst_parse_launch (description, &error);

  fail_unless (error == NULL, "%s", error != NULL ? error->message : "");

  Rig *rig = rig_on (gst_element_get_bus (pipeline));

  rig->pipeline = gst_object_ref_sink (pipeline);
  return rig;
}

Rig *
rig_watch (GstElement *element)
{
  Rig *rig = rig_on (gst_bus_new ());

  gst_element_set_bus (element, rig->bus);
  return rig;
}

void
rig_free (Rig *rig)
{
  if (rig->pipeline != NULL) {
    fail_unless_equals_int (
        gst_element_set_state (rig->pipeline, GST_STATE_NULL),
        GST_STATE_CHANGE_SUCCESS);
    gst_object_unref (rig->pipeline);
  }
  gst_bus_set_flushing (rig->bus, TRUE);
  gst_object_unref (rig->bus);
  g_ptr_array_unref (rig->messages);
  g_string_free (rig->warnings, TRUE);
  g_free (rig->error);
  g_free (rig);
}

Rig *
rig_new_call (const gchar *ivs_properties, const gchar *uplink,
    const gchar *psap_properties, const gchar *downlink)
{
  return rig_new (
      "ecallivssrc name=ivs msd=" EXAMPLE_MSD
      " %s ! %s ! ecallpsapsink name=psap-sink "
      "ecallfeedbacksrc name=psap %s ! %s ! ecallivssink name=ivs-sink",
      ivs_properties, uplink, psap_properties, downlink);
}

GstElement *
bin_new (const gchar *format, ...)
{
  va_list arguments;

  va_start (arguments, format);
  g_autofree gchar *description = g_strdup_vprintf (format, arguments);
  va_end (arguments);

  return gst_object_ref_sink (
      gst_parse_bin_from_description (description, FALSE, NULL));
}

GstElement *
bin_element (GstElement *bin, const gchar *name)
{
  GstElement *element = gst_bin_get_by_name (GST_BIN (bin), name);

  gst_object_unref (element);
  return element;
}

GstElement *
rig_element (Rig *rig, const gchar *name)
{
  return bin_element (rig->pipeline, name);
}

void
rig_use_fast_clock (Rig *rig)
{
  g_autoptr (GstClock) clock =
      gst_object_ref_sink (g_object_new (GST_TYPE_SYSTEM_CLOCK, NULL));
  const GstClockTime now = gst_clock_get_internal_time (clock);

  gst_clock_set_calibration (clock, now, now, RIG_SPEED, 1);
  gst_pipeline_use_clock (GST_PIPELINE (rig->pipeline), clock);
}

typedef struct {
  gint stopped;
  GMutex lock;
  gint64 start_us, now_us;
} AudioDevice;

static GstClockTime
read_audio_device (GstClock *clock, gpointer user_data)
{
  AudioDevice *device = user_data;
  GST_ECALL_LOCK_UNTIL_RETURN (&device->lock);

  if (!g_atomic_int_get (&device->stopped))
    device->now_us = g_get_monotonic_time ();
  return (GstClockTime) (device->now_us - device->start_us) * GST_USECOND *
      RIG_SPEED;
}

void
rig_use_audio_clock (Rig *rig)
{
  AudioDevice *device = g_new0 (AudioDevice, 1);

  g_mutex_init (&device->lock);
  device->start_us = device->now_us = g_get_monotonic_time ();
  rig->audio_clock_stopped = &device->stopped;

  g_autoptr (GstClock) clock =
      gst_audio_clock_new ("device", read_audio_device, device, g_free);

  gst_pipeline_use_clock (GST_PIPELINE (rig->pipeline), clock);
}

void
rig_stop_audio_clock (Rig *rig)
{
  g_atomic_int_set (rig->audio_clock_stopped, TRUE);
}

void
rig_sleep (guint ms)
{
  g_usleep ((gulong) ms * G_TIME_SPAN_MILLISECOND / RIG_SPEED);
}

GstPad *
rig_pad (Rig *rig, const gchar *element, const gchar *pad)
{
  GstPad *found = gst_element_get_static_pad (rig_element (rig, element), pad);

  gst_object_unref (found);
  return found;
}

void
rig_play (Rig *rig)
{
  gst_element_set_state (rig->pipeline, GST_STATE_PLAYING);
}

static gboolean
take_message (Rig *rig, GstClockTime timeout)
{
  g_autoptr (GstMessage) message = gst_bus_timed_pop (rig->bus, timeout);
  g_autoptr (GError) error = NULL;

  if (message == NULL)
    return FALSE;
  if (GST_MESSAGE_TYPE (message) == GST_MESSAGE_ELEMENT) {
    g_ptr_array_add (rig->messages,
        gst_structure_copy (gst_message_get_structure (message)));
  } else if (GST_MESSAGE_TYPE (message) == GST_MESSAGE_WARNING) {
    gst_message_parse_warning (message, &error, NULL);
    g_string_append_printf (rig->warnings, "%s: %s\n",
        GST_MESSAGE_SRC_NAME (message), error->message);
  } else if (GST_MESSAGE_TYPE (message) == GST_MESSAGE_ERROR &&
      rig->error == NULL) {
    gst_message_parse_error (message, &error, NULL);
    rig->error = g_strdup (error->message);
  }
  rig->ended |=
      (GST_MESSAGE_TYPE (message) & (GST_MESSAGE_EOS | GST_MESSAGE_ERROR)) != 0;
  return TRUE;
}

static GPtrArray *
matches_of (Rig *rig, const gchar *pattern)
{
  g_autoptr (GstStructure) wanted = gst_structure_from_string (pattern, NULL);
  GPtrArray *matches = g_ptr_array_new ();

  fail_unless (wanted != NULL, "%s", pattern);
  while (take_message (rig, 0))
    continue;
  for (guint i = 0; i < rig->messages->len; i++) {
    if (gst_structure_is_subset (rig->messages->pdata[i], wanted))
      g_ptr_array_add (matches, rig->messages->pdata[i]);
  }
  return matches;
}

guint
rig_count (Rig *rig, const gchar *pattern)
{
  g_autoptr (GPtrArray) matches = matches_of (rig, pattern);

  return matches->len;
}

const GstStructure *
rig_find (Rig *rig, const gchar *pattern)
{
  g_autoptr (GPtrArray) matches = matches_of (rig, pattern);

  fail_unless (matches->len > 0, "no %s", pattern);
  return matches->pdata[matches->len - 1];
}

static const gchar *
describe_last_messages (Rig *rig)
{
  g_string_append (rig->warnings, GST_STR_NULL (rig->error));
  for (guint i = rig->messages->len - MIN (rig->messages->len, 6);
       i < rig->messages->len; i++) {
    g_autofree gchar *text = gst_structure_to_string (rig->messages->pdata[i]);

    g_string_append_printf (rig->warnings, "\n%.200s", text);
  }
  return rig->warnings->str;
}

void
rig_wait_for (Rig *rig, const gchar *pattern, guint count)
{
  while (rig_count (rig, pattern) < count) {
    if (rig->ended || !take_message (rig, PATIENCE))
      fail ("no %s: %s", pattern, describe_last_messages (rig));
  }
}

void
rig_wait_for_warning (Rig *rig, const gchar *text)
{
  while (strstr (rig->warnings->str, text) == NULL)
    fail_unless (take_message (rig, PATIENCE), "no \"%s\" in \"%s\"", text,
        rig->warnings->str);
}

void
rig_forget (Rig *rig)
{
  while (take_message (rig, 0))
    continue;
  g_ptr_array_set_size (rig->messages, 0);
  g_string_truncate (rig->warnings, 0);
  g_clear_pointer (&rig->error, g_free);
  rig->ended = FALSE;
}

void
rig_finish (Rig *rig)
{
  while (!rig->ended)
    fail_unless (take_message (rig, PATIENCE), "the pipeline hangs");
}

void
rig_expect_good_call (Rig *rig)
{
  g_autofree gchar *padding =
      g_strnfill (2 * (gsize) ECALL_MSD_BYTES - strlen (EXAMPLE_MSD), '0');
  g_autofree gchar *expected = g_strconcat (EXAMPLE_MSD, padding, NULL);

  rig_finish (rig);
  fail_unless (rig->error == NULL, "%s", rig->error);
  fail_unless_equals_int (rig_count (rig, "ecall-msd, direction=received"), 1);
  fail_unless_equals_string (
      gst_structure_get_string (
          rig_find (rig, "ecall-msd, direction=received"), "msd"),
      expected);
  fail_unless_equals_int (rig_count (rig, "ecall-done"), 2);
  fail_unless_equals_int (rig_count (rig, "ecall-done, result=ok"), 2);
}

void
tape_add_buffer (Tape *tape, GstBuffer *buffer)
{
  const gsize start = tape->n_samples, n_bytes = gst_buffer_get_size (buffer);

  tape_add_silence (tape, n_bytes / sizeof (gint16));
  gst_buffer_extract (buffer, 0, tape->samples + start, n_bytes);
}

static GstPadProbeReturn
count_buffer (GstPad *pad, GstPadProbeInfo *info, gpointer count)
{
  g_atomic_int_inc ((gint *) count);
  return GST_PAD_PROBE_OK;
}

void
rig_wait_for_buffers (GstPad *pad, guint n_buffers)
{
  const gint64 deadline = g_get_monotonic_time () + PATIENCE / GST_USECOND;
  gint *count = g_new0 (gint, 1);

  /* The probe may still be running when it is removed, so the pad frees this.
   */
  const gulong probe = gst_pad_add_probe (
      pad, GST_PAD_PROBE_TYPE_BUFFER, count_buffer, count, g_free);

  while ((guint) g_atomic_int_get (count) < n_buffers) {
    fail_unless (g_get_monotonic_time () < deadline, "no audio passes %s:%s",
        GST_DEBUG_PAD_NAME (pad));
    g_usleep (2 * G_TIME_SPAN_MILLISECOND);
  }
  gst_pad_remove_probe (pad, probe);
}

static GstPadProbeReturn
block (GstPad *pad, GstPadProbeInfo *info, gpointer unused)
{
  return GST_PAD_PROBE_OK;
}

gulong
rig_block_buffers (GstPad *pad)
{
  return gst_pad_add_probe (pad,
      GST_PAD_PROBE_TYPE_BLOCK | GST_PAD_PROBE_TYPE_BUFFER, block, NULL, NULL);
}

static GstPadProbeReturn
record (GstPad *pad, GstPadProbeInfo *info, gpointer tape)
{
  tape_add_buffer (tape, GST_PAD_PROBE_INFO_BUFFER (info));
  return GST_PAD_PROBE_OK;
}

void
rig_record (GstPad *pad, Tape *tape)
{
  tape->n_samples = 0;
  gst_pad_add_probe (pad, GST_PAD_PROBE_TYPE_BUFFER, record, tape, NULL);
}

GstBuffer *
tape_buffer (const Tape *tape, gsize start, gsize n_samples)
{
  n_samples = MIN (n_samples, tape->n_samples - start);

  GstBuffer *buffer = gst_buffer_new_memdup (
      tape->samples + start, n_samples * sizeof (gint16));

  GST_BUFFER_PTS (buffer) = start * GST_ECALL_SAMPLE_TIME;
  GST_BUFFER_DURATION (buffer) = n_samples * GST_ECALL_SAMPLE_TIME;
  return buffer;
}
