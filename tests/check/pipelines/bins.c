/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Tests the bins ecallivs and ecallpsap, each against the separate elements of
 * the other side. */
#include <gst/base/gstbasesink.h>

#include "support/pipeline-fixture.h"
#include "support/sound-probe.h"

#define RECEIVED_MSD "ecall-msd, direction=received"
#define CONVERT "audioconvert ! audioresample"
#define CAR_AUDIO "audio/x-raw, format=F32LE, rate=48000, channels=2"
#define MICROPHONE \
  SPEECH_SOURCE "is-live=true name=microphone ! " CAR_AUDIO " ! " \
                "bin.send_sink "
#define SPEAKER "bin.recv_src ! fakesink name=speaker "

/* The timers are off, since on the fast clock a busy machine could run them
 * out. */
#define VEHICLE \
  "ecallivs name=bin tables=lab t5=0 t6=0 t7=0 msd=" EXAMPLE_MSD " "
#define FAR_PSAP "ecallfeedbacksrc name=far t4=0 t8=0 " LIVE_SOURCE
/* Like udpsink, this network's sink prerolls and synchronizes to the clock. */
#define NETWORK \
  "bin.send_src ! " AMR " ! ecallpsapsink async=true sync=true " FAR_PSAP \
  "! " AMR " ! bin.recv_sink "

static Fixture *
start (const gchar *description)
{
  Fixture *fixture = fixture_new ("%s", description);

  fixture_use_fast_clock (fixture);
  fixture_play (fixture);
  return fixture;
}

static void
expect_transfer (Fixture *fixture)
{
  fixture_wait_for (fixture, RECEIVED_MSD ", vin=ECALLEXAMPLE02020", 1);
  fixture_wait_for (fixture, "ecall-done, result=ok", 2);
  fixture_wait_for (fixture, "ecall-voice, muted=false", 2);
}

GST_START_TEST (test_call_in_any_format)
{
  static const gchar *const formats[] = {
    CAR_AUDIO, GST_ECALL_CAPS,
    "audio/x-raw, format=S24BE, rate=44100, channels=6",
    "audio/x-raw, format=S32LE, rate=16000, channels=2, layout=non-interleaved"
  };
  const gboolean is_ivs = __i__ % 2;
  const gchar *format = formats[__i__ / 2],
              *other = formats[(__i__ / 2 + 1) % N_CASES (formats)];
  g_autoptr (Fixture) fixture =
      fixture_new ("%s " SPEECH_SOURCE "is-live=true ! %s ! bin.send_sink "
                   "bin.send_src ! %s ! " CONVERT " ! %s %s " LIVE_SOURCE
                   "! " CONVERT " ! %s ! bin.recv_sink "
                   "bin.recv_src ! %s ! fakesink",
          is_ivs ? VEHICLE : "ecallpsap name=bin tables=lab t4=0 t8=0", other,
          format, is_ivs ? "ecallpsapsink" : "ecallivssink",
          is_ivs ? "ecallfeedbacksrc t4=0 t8=0"
                 : "ecallivssrc t5=0 t6=0 t7=0 msd=" EXAMPLE_MSD,
          format, other);
  SoundProbe *sent = sound_probe_new (fixture_pad (fixture, "bin", "send_src"));

  fixture_use_fast_clock (fixture);
  fixture_play (fixture);
  expect_transfer (fixture);
  sound_probe_wait_for (sent, SOUND_SPEECH, 3);
  fail_unless_equals_string (fixture->warnings->str, "");
}
GST_END_TEST

/* The rate stays the same, so only the format and the channels show that the
 * speech must be converted in another way. */
GST_START_TEST (test_microphone_changes_its_format)
{
  g_autoptr (GstCaps) other = gst_caps_from_string (
      "audio/x-raw, format=F32LE, rate=8000, channels=2, layout=interleaved");
  g_autoptr (Fixture) fixture = fixture_new (
      "ecallpsap name=bin tables=lab t4=0 t8=0 " SPEECH_SOURCE
      "is-live=true ! capsfilter name=format caps=\"" GST_ECALL_CAPS "\" ! "
      "bin.send_sink bin.send_src ! fakesink");
  SoundProbe *sent = sound_probe_new (fixture_pad (fixture, "bin", "send_src"));

  fixture_use_fast_clock (fixture);
  fixture_play (fixture);
  sound_probe_wait_for (sent, SOUND_SPEECH, 3);
  g_object_set (fixture_element (fixture, "format"), "caps", other, NULL);
  /* These last longer than any speech in the old format can wait in the bin. */
  fixture_wait_for_buffers (fixture_pad (fixture, "format", "src"), 15);
  sound_probe_wait_for (sent, SOUND_SPEECH, 3);
  fail_unless_equals_string (fixture->warnings->str, "");
}
GST_END_TEST

/* The bin is the PSAP, and its STARTs go on until it is reset. */
GST_START_TEST (test_speech_is_off_while_the_modem_has_the_line)
{
  g_autoptr (Fixture) fixture =
      fixture_new ("ecallpsap name=bin tables=lab t4=0 t8=0 " MICROPHONE SPEAKER
                   "bin.send_src ! fakesink " SPEECH_SOURCE
                   "is-live=true ! audio/x-raw, rate=16000 ! bin.recv_sink");
  SoundProbe *sent = sound_probe_new (fixture_pad (fixture, "bin", "send_src")),
             *played =
                 sound_probe_new (fixture_pad (fixture, "bin", "recv_src"));

  fixture_use_fast_clock (fixture);
  fixture_play (fixture);
  for (gint round = 0; round < 2; round++) {
    sound_probe_wait_for (sent, SOUND_SPEECH, 3);
    sound_probe_wait_for (played, SOUND_SPEECH, 3);
    g_signal_emit_by_name (fixture_element (fixture, "bin"), "request-msd");
    sound_probe_wait_for (played, SOUND_SILENCE, 100);

    const guint n_speech_frames = sound_probe_count (sent, SOUND_SPEECH);

    /* Each message has silent parts, in which speech would show. */
    sound_probe_wait_for (sent, SOUND_SILENCE, 1);
    fixture_wait_for_buffers (fixture_pad (fixture, "bin", "send_src"), 100);
    fail_unless_equals_int (
        sound_probe_count (sent, SOUND_SPEECH), n_speech_frames);
    g_signal_emit_by_name (
        fixture_element (fixture, "bin"), round == 0 ? "reset" : "end-call");
  }
  sound_probe_wait_for (sent, SOUND_SPEECH, 3);
}
GST_END_TEST

GST_START_TEST (test_msd_goes_out_whatever_is_broken)
{
  static const gchar *const faults[] = {
    "",
    ("appsrc is-live=true ! bin.send_sink " SPEAKER),
    "audiotestsrc is-live=true num-buffers=3 ! bin.send_sink",
    "audiotestsrc is-live=true ! identity sleep-time=300000 ! bin.send_sink",
    "audiotestsrc is-live=true timestamp-offset=3600000000000 ! bin.send_sink",
    ("audiotestsrc ! audio/x-raw,channels=4,channel-mask=(bitmask)0 ! "
     "bin.send_sink"),
    "audiotestsrc wave=white-noise volume=1 ! bin.send_sink",
    "bin.recv_src ! appsink max-buffers=1",
    "bin.recv_src ! fakesink sync=true ts-offset=3600000000000",
    "bin.recv_src ! fakesink num-buffers=3",
    "bin.recv_src ! valve drop=true ! fakesink",
    "bin.recv_src ! ( valve drop=true ! tee ! queue ! fakesink )",
  };
  g_autofree gchar *description =
      g_strconcat (VEHICLE NETWORK, faults[__i__], NULL);
  g_autoptr (Fixture) fixture = start (description);

  expect_transfer (fixture);
}
GST_END_TEST

static GstBusSyncReply
count_errors (GstBus *bus, GstMessage *message, gpointer count)
{
  if (GST_MESSAGE_TYPE (message) != GST_MESSAGE_ERROR)
    return GST_BUS_PASS;
  fail_if (g_str_equal (GST_MESSAGE_SRC_NAME (message), "bin"));
  g_atomic_int_inc ((gint *) count);
  gst_message_unref (message);
  return GST_BUS_DROP;
}

GST_START_TEST (test_failed_devices_can_be_restarted)
{
  static gint n_errors;
  g_autoptr (Fixture) fixture = fixture_new (VEHICLE NETWORK
      "( name=microphone " SPEECH_SOURCE
      "is-live=true ! identity name=in error-after=2 ) in. ! bin.send_sink "
      "bin.recv_src ! identity name=out error-after=2 ! fakesink async=false");
  SoundProbe *sent = sound_probe_new (fixture_pad (fixture, "bin", "send_src"));
  static const gchar *const devices[][2] = { { "microphone", "in" },
    { "out", "out" } };

  gst_bus_set_sync_handler (fixture->bus, count_errors, &n_errors, NULL);
  fixture_use_fast_clock (fixture);
  fixture_play (fixture);
  expect_transfer (fixture);
  fixture_wait_for_warning (fixture, "goes on without the loudspeaker");
  /* Each of the two failing elements posts an error, and the microphone's
   * source posts a third. */
  fail_unless_equals_int (g_atomic_int_get (&n_errors), 3);

  for (gint i = 0; i < N_CASES (devices); i++) {
    gst_element_set_state (
        fixture_element (fixture, devices[i][0]), GST_STATE_NULL);
    g_object_set (
        fixture_element (fixture, devices[i][1]), "error-after", -1, NULL);
    gst_element_sync_state_with_parent (
        fixture_element (fixture, devices[i][0]));
  }
  sound_probe_wait_for (sent, SOUND_SPEECH, 3);
  fixture_wait_for_buffers (fixture_pad (fixture, "out", "src"), 10);
}
GST_END_TEST

/* The network's sink would not play while the loudspeaker waited to preroll. */
GST_START_TEST (test_silent_network_does_not_hold_up_the_pipeline)
{
  g_autoptr (Fixture) fixture = start (VEHICLE
      "appsrc is-live=true ! bin.recv_sink "
      "bin.recv_src ! " CAR_AUDIO
      " ! fakesink sync=true bin.send_src ! fakesink name=network sync=true");

  for (gint round = 0; round < 2; round++) {
    fixture_wait_for_buffers (fixture_pad (fixture, "network", "sink"), 30);
    fail_unless_equals_int (
        gst_element_get_state (fixture->pipeline, NULL, NULL, 60 * GST_SECOND),
        GST_STATE_CHANGE_SUCCESS);
    fail_unless (gst_base_sink_get_latency (GST_BASE_SINK (fixture_element (
                     fixture, "network"))) >= GST_ECALL_FRAME_TIME);
    gst_element_set_state (fixture->pipeline, GST_STATE_PAUSED);
    fixture_play (fixture);
  }
}
GST_END_TEST

static void
replace_output (Fixture *fixture, const gchar *pad, const gchar *description)
{
  g_autoptr (GstElement) old =
      gst_bin_get_by_name (GST_BIN (fixture->pipeline), "output");
  GstElement *output = gst_parse_bin_from_description (description, TRUE, NULL);

  if (old != NULL) {
    gst_element_set_state (old, GST_STATE_NULL);
    gst_bin_remove (GST_BIN (fixture->pipeline), old);
  }
  gst_element_set_name (output, "output");
  gst_bin_add (GST_BIN (fixture->pipeline), output);
  fail_unless (gst_element_link_pads (
      fixture_element (fixture, "bin"), pad, output, "sink"));
  gst_element_sync_state_with_parent (output);
}

static const gchar *const output_pads[] = { "send_src", "recv_src" };

GST_START_TEST (test_failed_output_can_be_replaced)
{
  g_autoptr (Fixture) fixture =
      start (VEHICLE "mode=pull audiotestsrc is-live=true ! bin.recv_sink");

  replace_output (fixture, output_pads[__i__],
      "capsfilter caps=audio/x-raw,rate=48000 ! identity error-after=2 ! "
      "fakesink async=false");
  if (__i__ == 1)
    fixture_wait_for_warning (fixture, "without the loudspeaker");
  fixture_finish (fixture);
  replace_output (fixture, output_pads[__i__],
      "capsfilter caps=audio/x-raw,rate=48000 ! fakesink name=end");
  fixture_wait_for_buffers (fixture_pad (fixture, "end", "sink"), 10);
}
GST_END_TEST

static GstPadProbeReturn
refuse_buffer (GstPad *pad, GstPadProbeInfo *info, gpointer unused)
{
  gst_buffer_unref (GST_PAD_PROBE_INFO_BUFFER (info));
  GST_PAD_PROBE_INFO_FLOW_RETURN (info) = GST_FLOW_ERROR;
  return GST_PAD_PROBE_HANDLED;
}

GST_START_TEST (test_lasting_failure_is_reported_once)
{
  g_autoptr (Fixture) fixture = fixture_new (VEHICLE
      "mode=pull audiotestsrc is-live=true ! bin.recv_sink "
      "bin.%s ! fakesink name=end",
      output_pads[__i__]);

  gst_pad_add_probe (fixture_pad (fixture, "end", "sink"),
      GST_PAD_PROBE_TYPE_BUFFER, refuse_buffer, NULL, NULL);
  fixture_use_fast_clock (fixture);
  fixture_play (fixture);
  if (__i__ == 1)
    fixture_wait_for_warning (fixture, "has refused");
  else
    fixture_finish (fixture);
  fixture_forget (fixture);
  fixture_wait_for_buffers (fixture_pad (fixture, "bin", "recv_sink"), 10);
  fixture_wait_for_buffers (fixture_pad (fixture, "source", "src"), 10);
  fixture_count (fixture, "ecall-voice");
  fail_unless (fixture->error == NULL, "%s", fixture->error);
  fail_if (strstr (fixture->warnings->str, "has refused"));
}
GST_END_TEST

GST_START_TEST (test_output_cannot_stop_the_bin)
{
  g_autoptr (Fixture) fixture =
      start (VEHICLE "mode=pull audiotestsrc is-live=true ! bin.recv_sink");

  replace_output (
      fixture, output_pads[__i__], "fakesink num-buffers=1 async=false");
  fixture_wait_for_buffers (
      fixture_pad (fixture, "bin", output_pads[__i__]), 5);
  replace_output (fixture, output_pads[__i__], "fakesink name=end async=false");
  fixture_wait_for_buffers (fixture_pad (fixture, "end", "sink"), 5);
  gst_pad_push_event (
      fixture_pad (fixture, "end", "sink"), gst_event_new_flush_start ());
  gst_pad_push_event (
      fixture_pad (fixture, "end", "sink"), gst_event_new_flush_stop (FALSE));
  fixture_wait_for_buffers (fixture_pad (fixture, "end", "sink"), 5);
}
GST_END_TEST

static GstPadProbeReturn
drop_first_caps (GstPad *pad, GstPadProbeInfo *info, gpointer has_dropped)
{
  return GST_EVENT_TYPE (info->data) == GST_EVENT_CAPS &&
          g_atomic_int_compare_and_exchange ((gint *) has_dropped, FALSE, TRUE)
      ? GST_PAD_PROBE_DROP
      : GST_PAD_PROBE_OK;
}

/* A sink that is restarted between two events can miss its caps. The probe
 * causes that loss without the race. */
GST_START_TEST (test_output_that_missed_its_caps_gets_them)
{
  static gint has_dropped;
  g_autoptr (Fixture) fixture = fixture_new (VEHICLE
      "mode=pull audiotestsrc is-live=true ! bin.recv_sink "
      "bin.%s ! fakesink name=end",
      output_pads[__i__]);
  GstPad *pad = fixture_pad (fixture, "end", "sink");

  has_dropped = FALSE;
  gst_pad_add_probe (pad, GST_PAD_PROBE_TYPE_EVENT_DOWNSTREAM, drop_first_caps,
      &has_dropped, NULL);
  fixture_use_fast_clock (fixture);
  fixture_play (fixture);
  fixture_wait_for_buffers (pad, 5);
  fail_unless (g_atomic_int_get (&has_dropped));
  fail_unless (gst_pad_has_current_caps (pad));
}
GST_END_TEST

static void
wait_for_mutex (
    GstElement *sink, GstBuffer *buffer, GstPad *pad, gpointer stall)
{
  GST_ECALL_LOCK_UNTIL_RETURN (stall);
}

/* No flush can interrupt a sink that is stuck like this. */
GST_START_TEST (test_flush_does_not_wait_for_a_stalled_loudspeaker)
{
  static GMutex stall;
  g_autoptr (Fixture) fixture =
      fixture_new (VEHICLE NETWORK SPEAKER "signal-handoffs=true");

  g_signal_connect (fixture_element (fixture, "speaker"), "handoff",
      G_CALLBACK (wait_for_mutex), &stall);
  fixture_use_fast_clock (fixture);
  fixture_play (fixture);
  fixture_wait_for_buffers (fixture_pad (fixture, "speaker", "sink"), 1);
  g_mutex_lock (&stall);
  fixture_wait_for_buffers (fixture_pad (fixture, "bin", "recv_sink"), 5);
  gst_element_send_event (
      fixture_element (fixture, "far"), gst_event_new_flush_start ());
  gst_element_send_event (
      fixture_element (fixture, "far"), gst_event_new_flush_stop (FALSE));
  fixture_wait_for (fixture, RECEIVED_MSD, 1);
  g_mutex_unlock (&stall);
}
GST_END_TEST

GST_START_TEST (test_blocked_network_gives_the_voice_back)
{
  g_autoptr (Fixture) fixture = start (
      VEHICLE "pushes=0 t5=3000 audiotestsrc is-live=true ! bin.recv_sink "
              "bin.send_src ! appsink name=network max-buffers=5");
  guint64 done_at;

  fixture_wait_for (fixture, "ecall-voice, muted=false", 1);
  fixture_wait_for_warning (fixture, "has taken no audio");
  fail_unless_equals_int (fixture_count (fixture, "ecall-done"), 0);

  /* The 20 s that were missed are not sent in a burst. */
  g_object_set (fixture_element (fixture, "network"), "drop", TRUE,
      "max-buffers", 0, NULL);
  fixture_wait_for (fixture, "ecall-done, timer=T5", 1);
  gst_structure_get_uint64 (
      fixture_find (fixture, "ecall-done"), "stream-time", &done_at);
  fail_unless (done_at > 15 * GST_SECOND);
}
GST_END_TEST

GST_START_TEST (test_first_call_begins)
{
  /* Each case has the bin's properties, and the action that begins the call, or
   * NULL if incoming audio begins it. */
  static const gchar *const cases[][2] = { { "", NULL },
    { "mode=pull", "push" }, { "auto-begin=false", "begin-call" } };
  g_autoptr (Fixture) fixture =
      fixture_new (VEHICLE "%s bin.send_src ! ecallpsapsink " FAR_PSAP
                           "! valve name=line drop=%d ! bin.recv_sink",
          cases[__i__][0], __i__ != 2);

  fixture_use_fast_clock (fixture);
  fixture_play (fixture);
  fixture_wait_for_buffers (fixture_pad (fixture, "bin", "send_src"), 100);
  fail_unless_equals_int (fixture_count (fixture, "ecall-voice"), 0);
  if (cases[__i__][1] != NULL) {
    g_signal_emit_by_name (fixture_element (fixture, "bin"), cases[__i__][1]);
    fixture_wait_for (fixture, "ecall-voice, side=ivs", 1);
  }
  g_object_set (fixture_element (fixture, "line"), "drop", FALSE, NULL);
  expect_transfer (fixture);

  /* Incoming audio begins only the first call. */
  g_signal_emit_by_name (fixture_element (fixture, "bin"), "end-call");
  fixture_forget (fixture);
  fixture_wait_for_buffers (fixture_pad (fixture, "bin", "recv_sink"), 50);
  fail_unless_equals_int (fixture_count (fixture, "ecall-voice"), 0);
}
GST_END_TEST

/* An application may build its network anew for each call, in another
 * format. */
GST_START_TEST (test_network_is_replaced_between_calls)
{
  g_autoptr (Fixture) fixture =
      start (VEHICLE "count-messages=true " MICROPHONE SPEAKER "async=false");
  GstElement *bin = fixture_element (fixture, "bin");

  for (gint rate = 8000; rate <= 32000; rate *= 2) {
    g_autoptr (GstElement) uplink =
        gst_object_ref_sink (gst_parse_bin_from_description (rate == 8000
                ? "ecallpsapsink"
                : "capsfilter caps=audio/x-raw,rate=16000 ! " CONVERT
                  " ! ecallpsapsink",
            TRUE, NULL));
    g_autofree gchar *description = g_strdup_printf (
        FAR_PSAP "! audioresample ! capsfilter caps=audio/x-raw,rate=%d", rate);
    g_autoptr (GstElement) downlink = gst_object_ref_sink (
        gst_parse_bin_from_description (description, TRUE, NULL));

    fixture_forget (fixture);
    gst_bin_add_many (GST_BIN (fixture->pipeline), uplink, downlink, NULL);
    fail_unless (gst_element_link_pads (bin, "send_src", uplink, NULL) &&
        gst_element_link_pads (downlink, NULL, bin, "recv_sink"));
    gst_element_set_state (downlink, GST_STATE_READY);
    gst_element_sync_state_with_parent (uplink);
    gst_element_sync_state_with_parent (downlink);
    g_signal_emit_by_name (bin, "begin-call");
    fixture_wait_for (fixture, RECEIVED_MSD ", message-id=(uint)1", 1);
    fail_if (strstr (fixture->warnings->str, "negotiated"));
    if (rate == 16000)
      gst_element_send_event (downlink, gst_event_new_eos ());
    gst_element_set_state (uplink, GST_STATE_NULL);
    fixture_wait_for_buffers (fixture_pad (fixture, "source", "src"), 10);
    gst_element_set_state (downlink, GST_STATE_NULL);
    gst_bin_remove_many (GST_BIN (fixture->pipeline), uplink, downlink, NULL);
    g_signal_emit_by_name (bin, "end-call");
    fixture_wait_for_buffers (fixture_pad (fixture, "source", "src"), 10);
  }
}
GST_END_TEST

GST_START_TEST (test_start_after_a_downlink_eos_is_answered)
{
  g_autoptr (Fixture) fixture =
      start (VEHICLE "mode=pull bin.send_src ! fakesink "
                     "ecallfeedbacksrc name=far call=far is-live=true "
                     "script=silence:500 ! bin.recv_sink " SPEAKER);

  fixture_wait_for (fixture, "ecall-done, side=ivs, result=eos", 1);
  gst_element_set_state (fixture_element (fixture, "far"), GST_STATE_READY);
  g_object_set (fixture_element (fixture, "far"), "script", "start*100", NULL);
  gst_element_sync_state_with_parent (fixture_element (fixture, "far"));
  fixture_wait_for (fixture, "ecall-msd, side=ivs", 1);
  fixture_wait_for_buffers (fixture_pad (fixture, "speaker", "sink"), 10);
}
GST_END_TEST

/* If the downlink were processed at once, the whole script would be over before
 * the MSD had begun. */
GST_START_TEST (test_downlink_that_is_not_live_is_played_in_time)
{
  static PcmBuffer pcm;
  g_autoptr (Fixture) fixture = start (
      VEHICLE "mode=pull stop-when-done=true bin.send_src ! fakesink "
              "audiotestsrc ! bin.send_sink appsrc name=file format=time "
              "caps=\"" GST_ECALL_CAPS "\" ! bin.recv_sink " SPEAKER);
  GstFlowReturn flow;

  pcm_add_script (&pcm, "start*5 nack*10 ack*5 hlack:0*5");

  g_autoptr (GstBuffer) whole = pcm_to_gst_buffer (&pcm, 0, pcm.n_samples);

  g_signal_emit_by_name (
      fixture_element (fixture, "file"), "push-buffer", whole, &flow);
  g_signal_emit_by_name (
      fixture_element (fixture, "file"), "end-of-stream", &flow);
  fixture_finish (fixture);
  fail_unless (fixture->error == NULL);
  fail_unless_equals_int (fixture_count (fixture, "ecall-msd, side=ivs"), 1);
  fail_unless_equals_int (
      fixture_count (fixture, "ecall-done, side=ivs, result=ok"), 1);
}
GST_END_TEST

static GstPadProbeReturn
stamp_in_bursts (GstPad *pad, GstPadProbeInfo *info, gpointer unused)
{
  const GstClockTime burst = 100 * GST_MSECOND;

  info->data = gst_buffer_make_writable (info->data);
  GST_BUFFER_PTS (info->data) = GST_BUFFER_PTS (info->data) / burst * burst +
      GST_BUFFER_PTS (info->data) % burst / 1000;
  return GST_PAD_PROBE_OK;
}

static GstPadProbeReturn
count_flagged (GstPad *pad, GstPadProbeInfo *info, gpointer count)
{
  g_atomic_int_add ((gint *) count, GST_BUFFER_IS_DISCONT (info->data));
  fail_unless (GST_BUFFER_PTS_IS_VALID (info->data));
  return GST_PAD_PROBE_OK;
}

GST_START_TEST (test_bursts_reach_modem_and_loudspeaker_in_one_piece)
{
  static gint n_flagged;
  g_autoptr (Fixture) fixture =
      fixture_new (VEHICLE "bin.send_src ! ecallpsapsink " FAR_PSAP
                           "! audioresample ! capsfilter name=line "
                           "caps=audio/x-raw,rate=16000 ! bin.recv_sink "
                           "bin.recv_src ! " CAR_AUDIO " ! fakesink");

  gst_pad_add_probe (fixture_pad (fixture, "line", "src"),
      GST_PAD_PROBE_TYPE_BUFFER, stamp_in_bursts, NULL, NULL);
  gst_pad_add_probe (fixture_pad (fixture, "bin", "recv_src"),
      GST_PAD_PROBE_TYPE_BUFFER, count_flagged, &n_flagged, NULL);
  fixture_use_fast_clock (fixture);
  fixture_play (fixture);
  expect_transfer (fixture);
  fail_unless (g_atomic_int_get (&n_flagged) <= 5, "%d", n_flagged);
}
GST_END_TEST

static GstClockTime
stand_still (GstClock *clock, gpointer unused)
{
  return 0;
}

static GstClock *
provide_stopped_clock (GstElement *element)
{
  return gst_audio_clock_new ("stopped", stand_still, NULL, NULL);
}

/* This test runs in real time, because it must let the pipeline choose its own
 * clock. */
GST_START_TEST (test_microphones_clock_is_not_used)
{
  g_autoptr (Fixture) fixture = fixture_new (VEHICLE
      "fakesrc name=microphone num-buffers=0 ! " GST_ECALL_CAPS
      " ! bin.send_sink bin.send_src ! fakesink name=network sync=true");
  GstElement *microphone = fixture_element (fixture, "microphone");

  GST_ELEMENT_GET_CLASS (microphone)->provide_clock = provide_stopped_clock;
  GST_OBJECT_FLAG_SET (microphone, GST_ELEMENT_FLAG_PROVIDE_CLOCK);
  gst_element_post_message (microphone,
      gst_message_new_clock_provide (GST_OBJECT (microphone), NULL, TRUE));
  fixture_play (fixture);
  fixture_wait_for_buffers (fixture_pad (fixture, "network", "sink"), 10);
  gst_element_set_state (fixture->pipeline, GST_STATE_READY);
  fail_if (GST_OBJECT_FLAG_IS_SET (
      fixture->pipeline, GST_PIPELINE_FLAG_FIXED_CLOCK));
  GST_ELEMENT_GET_CLASS (microphone)->provide_clock = NULL;
}
GST_END_TEST

GST_START_TEST (test_timers_run_on_a_stopped_audio_clock)
{
  g_autoptr (Fixture) fixture = fixture_new (
      "ecallpsap name=bin tables=lab mode=pull t8=500 auto-begin=false "
      "bin.send_src ! fakesink");

  fixture_use_audio_clock (fixture);
  fixture_play (fixture);
  fixture_wait_for_buffers (fixture_pad (fixture, "bin", "send_src"), 5);
  fixture_stop_audio_clock (fixture);
  g_signal_emit_by_name (fixture_element (fixture, "bin"), "begin-call");
  fixture_wait_for (fixture, "ecall-done, timer=T8", 1);
}
GST_END_TEST

static GstBusSyncReply
expect_from_bin (GstBus *bus, GstMessage *message, gpointer bin)
{
  if (GST_MESSAGE_TYPE (message) == GST_MESSAGE_ELEMENT &&
      g_str_equal (gst_structure_get_string (
                       gst_message_get_structure (message), "side"),
          "psap"))
    fail_unless (GST_MESSAGE_SRC (message) == bin);
  return GST_BUS_PASS;
}

static void
count_call (GObject *object, GParamSpec *spec, gpointer count)
{
  g_atomic_int_inc ((gint *) count);
}

GST_START_TEST (test_bin_proxies_its_modem)
{
  static gint n_notified;
  g_autoptr (Fixture) fixture = fixture_new (
      "ecallpsap name=bin call=7 tables=lab hlack=-1 t4=0 t8=0 bin.send_src ! "
      "ecallivssink ecallivssrc msd=01 t5=0 t6=0 t7=0 " LIVE_SOURCE
      "! bin.recv_sink");
  GstElement *bin = fixture_element (fixture, "bin");

  gst_bus_set_sync_handler (fixture->bus, expect_from_bin, bin, NULL);
  g_signal_connect (bin, "notify::muted", G_CALLBACK (count_call), &n_notified);
  fixture_use_fast_clock (fixture);
  fixture_play (fixture);
  fixture_wait_for (fixture, RECEIVED_MSD ", call=(string)7", 1);
  g_signal_emit_by_name (bin, "send-hlack", 9);
  fixture_wait_for (fixture, "ecall-hlack, side=ivs, value=(uint)9", 1);
  gst_element_set_state (fixture->pipeline, GST_STATE_READY);
  fail_unless (g_atomic_int_get (&n_notified) >= 2);
  fail_unless_equals_int (g_atomic_int_get (&n_notified),
      fixture_count (fixture, "ecall-voice, side=psap"));

  /* A bin that is started again waits for a first call again. */
  fixture_forget (fixture);
  fixture_play (fixture);
  fixture_wait_for (fixture, RECEIVED_MSD, 1);
}
GST_END_TEST

static Suite *
bins_suite (void)
{
  Suite *suite = suite_create ("bins");
  TCase *tcase = fixture_add_case (suite);

  tcase_add_loop_test (tcase, test_call_in_any_format, 0, 8);
  tcase_add_test (tcase, test_microphone_changes_its_format);
  tcase_add_test (tcase, test_speech_is_off_while_the_modem_has_the_line);
  tcase_add_loop_test (tcase, test_msd_goes_out_whatever_is_broken, 0, 12);
  tcase_add_test (tcase, test_failed_devices_can_be_restarted);
  tcase_add_test (tcase, test_silent_network_does_not_hold_up_the_pipeline);
  tcase_add_loop_test (tcase, test_failed_output_can_be_replaced, 0, 2);
  tcase_add_loop_test (tcase, test_lasting_failure_is_reported_once, 0, 2);
  tcase_add_loop_test (tcase, test_output_cannot_stop_the_bin, 0, 2);
  tcase_add_loop_test (tcase, test_output_that_missed_its_caps_gets_them, 0, 2);
  tcase_add_test (tcase, test_flush_does_not_wait_for_a_stalled_loudspeaker);
  tcase_add_test (tcase, test_blocked_network_gives_the_voice_back);
  tcase_add_loop_test (tcase, test_first_call_begins, 0, 3);
  tcase_add_test (tcase, test_network_is_replaced_between_calls);
  tcase_add_test (tcase, test_start_after_a_downlink_eos_is_answered);
  tcase_add_test (tcase, test_downlink_that_is_not_live_is_played_in_time);
  tcase_add_test (tcase, test_bursts_reach_modem_and_loudspeaker_in_one_piece);
  tcase_add_test (tcase, test_microphones_clock_is_not_used);
  tcase_add_test (tcase, test_timers_run_on_a_stopped_audio_clock);
  tcase_add_test (tcase, test_bin_proxies_its_modem);
  return suite;
}

GST_CHECK_MAIN (bins)
