/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "support/pipeline-fixture.h"

#define TIMEOUT (120 * GST_SECOND)

GST_PLUGIN_STATIC_DECLARE (ecall);

TCase *
fixture_add_case (Suite *suite)
{
  GST_PLUGIN_STATIC_REGISTER (ecall);
  return add_case (suite);
}

static Fixture *
fixture_new_on_bus (GstBus *bus)
{
  Fixture *fixture = g_new0 (Fixture, 1);

  fixture->bus = bus;
  fixture->messages =
      g_ptr_array_new_with_free_func ((GDestroyNotify) gst_structure_free);
  fixture->warnings = g_string_new (NULL);
  return fixture;
}

Fixture *
fixture_new (const gchar *format, ...)
{
  g_autoptr (GError) error = NULL;
  va_list arguments;

  va_start (arguments, format);
  g_autofree gchar *description = g_strdup_vprintf (format, arguments);
  va_end (arguments);

  GstElement *pipeline = gst_parse_launch (description, &error);

  fail_unless (error == NULL, "%s", error != NULL ? error->message : "");

  Fixture *fixture = fixture_new_on_bus (gst_element_get_bus (pipeline));

  fixture->pipeline = gst_object_ref_sink (pipeline);
  return fixture;
}

Fixture *
fixture_watch (GstElement *element)
{
  Fixture *fixture = fixture_new_on_bus (gst_bus_new ());

  gst_element_set_bus (element, fixture->bus);
  return fixture;
}

void
fixture_free (Fixture *fixture)
{
  if (fixture->pipeline != NULL) {
    fail_unless_equals_int (
        gst_element_set_state (fixture->pipeline, GST_STATE_NULL),
        GST_STATE_CHANGE_SUCCESS);
    gst_object_unref (fixture->pipeline);
  }
  gst_bus_set_flushing (fixture->bus, TRUE);
  gst_object_unref (fixture->bus);
  g_ptr_array_unref (fixture->messages);
  g_string_free (fixture->warnings, TRUE);
  g_free (fixture->error);
  g_free (fixture);
}

Fixture *
fixture_new_call (const gchar *ivs_properties, const gchar *uplink,
    const gchar *psap_properties, const gchar *downlink)
{
  return fixture_new (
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
fixture_element (Fixture *fixture, const gchar *name)
{
  return bin_element (fixture->pipeline, name);
}

void
fixture_use_fast_clock (Fixture *fixture)
{
  g_autoptr (GstClock) clock =
      gst_object_ref_sink (g_object_new (GST_TYPE_SYSTEM_CLOCK, NULL));
  const GstClockTime now = gst_clock_get_internal_time (clock);

  gst_clock_set_calibration (clock, now, now, FIXTURE_CLOCK_SPEED, 1);
  gst_pipeline_use_clock (GST_PIPELINE (fixture->pipeline), clock);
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
      FIXTURE_CLOCK_SPEED;
}

void
fixture_use_audio_clock (Fixture *fixture)
{
  AudioDevice *device = g_new0 (AudioDevice, 1);

  g_mutex_init (&device->lock);
  device->start_us = device->now_us = g_get_monotonic_time ();
  fixture->audio_clock_stopped = &device->stopped;

  g_autoptr (GstClock) clock =
      gst_audio_clock_new ("device", read_audio_device, device, g_free);

  gst_pipeline_use_clock (GST_PIPELINE (fixture->pipeline), clock);
}

void
fixture_stop_audio_clock (Fixture *fixture)
{
  g_atomic_int_set (fixture->audio_clock_stopped, TRUE);
}

void
fixture_sleep (guint ms)
{
  g_usleep ((gulong) ms * G_TIME_SPAN_MILLISECOND / FIXTURE_CLOCK_SPEED);
}

GstPad *
fixture_pad (Fixture *fixture, const gchar *element, const gchar *pad)
{
  GstPad *found =
      gst_element_get_static_pad (fixture_element (fixture, element), pad);

  gst_object_unref (found);
  return found;
}

void
fixture_play (Fixture *fixture)
{
  gst_element_set_state (fixture->pipeline, GST_STATE_PLAYING);
}

static gboolean
take_message (Fixture *fixture, GstClockTime timeout)
{
  g_autoptr (GstMessage) message = gst_bus_timed_pop (fixture->bus, timeout);
  g_autoptr (GError) error = NULL;

  if (message == NULL)
    return FALSE;
  if (GST_MESSAGE_TYPE (message) == GST_MESSAGE_ELEMENT) {
    g_ptr_array_add (fixture->messages,
        gst_structure_copy (gst_message_get_structure (message)));
  } else if (GST_MESSAGE_TYPE (message) == GST_MESSAGE_WARNING) {
    gst_message_parse_warning (message, &error, NULL);
    g_string_append_printf (fixture->warnings, "%s: %s\n",
        GST_MESSAGE_SRC_NAME (message), error->message);
  } else if (GST_MESSAGE_TYPE (message) == GST_MESSAGE_ERROR &&
      fixture->error == NULL) {
    gst_message_parse_error (message, &error, NULL);
    fixture->error = g_strdup (error->message);
  }
  fixture->ended |=
      (GST_MESSAGE_TYPE (message) & (GST_MESSAGE_EOS | GST_MESSAGE_ERROR)) != 0;
  return TRUE;
}

static GPtrArray *
matches_of (Fixture *fixture, const gchar *pattern)
{
  g_autoptr (GstStructure) wanted = gst_structure_from_string (pattern, NULL);
  GPtrArray *matches = g_ptr_array_new ();

  fail_unless (wanted != NULL, "%s", pattern);
  while (take_message (fixture, 0))
    continue;
  for (guint i = 0; i < fixture->messages->len; i++) {
    if (gst_structure_is_subset (fixture->messages->pdata[i], wanted))
      g_ptr_array_add (matches, fixture->messages->pdata[i]);
  }
  return matches;
}

guint
fixture_count (Fixture *fixture, const gchar *pattern)
{
  g_autoptr (GPtrArray) matches = matches_of (fixture, pattern);

  return matches->len;
}

const GstStructure *
fixture_find (Fixture *fixture, const gchar *pattern)
{
  g_autoptr (GPtrArray) matches = matches_of (fixture, pattern);

  fail_unless (matches->len > 0, "no %s", pattern);
  return matches->pdata[matches->len - 1];
}

static const gchar *
describe_last_messages (Fixture *fixture)
{
  g_string_append (fixture->warnings, GST_STR_NULL (fixture->error));
  for (guint i = fixture->messages->len - MIN (fixture->messages->len, 6);
       i < fixture->messages->len; i++) {
    g_autofree gchar *text =
        gst_structure_to_string (fixture->messages->pdata[i]);

    g_string_append_printf (fixture->warnings, "\n%.200s", text);
  }
  return fixture->warnings->str;
}

void
fixture_wait_for (Fixture *fixture, const gchar *pattern, guint count)
{
  while (fixture_count (fixture, pattern) < count) {
    if (fixture->ended || !take_message (fixture, TIMEOUT))
      fail ("no %s: %s", pattern, describe_last_messages (fixture));
  }
}

void
fixture_wait_for_warning (Fixture *fixture, const gchar *text)
{
  while (strstr (fixture->warnings->str, text) == NULL)
    fail_unless (take_message (fixture, TIMEOUT), "no \"%s\" in \"%s\"", text,
        fixture->warnings->str);
}

void
fixture_forget (Fixture *fixture)
{
  while (take_message (fixture, 0))
    continue;
  g_ptr_array_set_size (fixture->messages, 0);
  g_string_truncate (fixture->warnings, 0);
  g_clear_pointer (&fixture->error, g_free);
  fixture->ended = FALSE;
}

void
fixture_finish (Fixture *fixture)
{
  while (!fixture->ended)
    fail_unless (take_message (fixture, TIMEOUT), "the pipeline hangs");
}

void
fixture_expect_good_call (Fixture *fixture)
{
  g_autofree gchar *padding =
      g_strnfill (2 * (gsize) ECALL_MSD_BYTES - strlen (EXAMPLE_MSD), '0');
  g_autofree gchar *expected = g_strconcat (EXAMPLE_MSD, padding, NULL);

  fixture_finish (fixture);
  fail_unless (fixture->error == NULL, "%s", fixture->error);
  fail_unless_equals_int (
      fixture_count (fixture, "ecall-msd, direction=received"), 1);
  fail_unless_equals_string (
      gst_structure_get_string (
          fixture_find (fixture, "ecall-msd, direction=received"), "msd"),
      expected);
  fail_unless_equals_int (fixture_count (fixture, "ecall-done"), 2);
  fail_unless_equals_int (fixture_count (fixture, "ecall-done, result=ok"), 2);
}

void
pcm_add_gst_buffer (PcmBuffer *pcm, GstBuffer *buffer)
{
  const gsize start = pcm->n_samples, n_bytes = gst_buffer_get_size (buffer);

  pcm_add_silence (pcm, n_bytes / sizeof (gint16));
  gst_buffer_extract (buffer, 0, pcm->samples + start, n_bytes);
}

static GstPadProbeReturn
count_buffer (GstPad *pad, GstPadProbeInfo *info, gpointer count)
{
  g_atomic_int_inc ((gint *) count);
  return GST_PAD_PROBE_OK;
}

void
fixture_wait_for_buffers (GstPad *pad, guint n_buffers)
{
  const gint64 deadline = g_get_monotonic_time () + TIMEOUT / GST_USECOND;
  gint *count = g_new0 (gint, 1);

  /* The probe may still be running when it is removed, so the pad frees the
   * counter. */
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
fixture_block_buffers (GstPad *pad)
{
  return gst_pad_add_probe (pad,
      GST_PAD_PROBE_TYPE_BLOCK | GST_PAD_PROBE_TYPE_BUFFER, block, NULL, NULL);
}

static GstPadProbeReturn
record (GstPad *pad, GstPadProbeInfo *info, gpointer pcm)
{
  pcm_add_gst_buffer (pcm, GST_PAD_PROBE_INFO_BUFFER (info));
  return GST_PAD_PROBE_OK;
}

void
fixture_record (GstPad *pad, PcmBuffer *pcm)
{
  pcm->n_samples = 0;
  gst_pad_add_probe (pad, GST_PAD_PROBE_TYPE_BUFFER, record, pcm, NULL);
}

GstBuffer *
pcm_to_gst_buffer (const PcmBuffer *pcm, gsize start, gsize n_samples)
{
  n_samples = MIN (n_samples, pcm->n_samples - start);

  GstBuffer *buffer =
      gst_buffer_new_memdup (pcm->samples + start, n_samples * sizeof (gint16));

  GST_BUFFER_PTS (buffer) = start * GST_ECALL_SAMPLE_TIME;
  GST_BUFFER_DURATION (buffer) = n_samples * GST_ECALL_SAMPLE_TIME;
  return buffer;
}
