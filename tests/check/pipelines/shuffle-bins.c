/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A property test of the bins. A vehicle and an answering point talk, each in a
 * pipeline of its own. At random, their devices stall and fail, their clocks
 * stop and change, the line drops, and they hang up and dial again. Afterwards
 * the voice must come back, and the next call must deliver its MSD. The seed
 * fixes the steps, but the scheduling of the threads varies from run to run. */
#include "support/pipeline-fixture.h"
#include "support/sound-probe.h"

#define N_STEPS 30
#define CAR_AUDIO "audio/x-raw, format=S16LE, rate=16000, channels=2"
/* What reaches one end's "network" comes out of the other end's "line". */
#define DEVICES \
  SPEECH_SOURCE \
  "name=microphone is-live=true samplesperbuffer=320 ! " CAR_AUDIO \
  " ! bin.send_sink " \
  "bin.recv_src ! fakesink name=speaker " \
  "bin.send_src ! " GST_ECALL_CAPS \
  " ! fakesink name=network async=false signal-handoffs=true " \
  "appsrc name=line is-live=true format=time caps=\"" GST_ECALL_CAPS \
  "\" ! bin.recv_sink"

typedef enum {
  MICROPHONE,
  SPEAKER,
  N_DEVICES
} Device;

typedef struct {
  Fixture *fixture;
  GstElement *bin, *line;
  SoundProbe *sent, *played;
  gulong stalls[N_DEVICES];
  gboolean has_audio_clock;
  /* While this is set, no audio reaches this end. It is accessed atomically. */
  gint is_cut_off;
} End;

static End ends[2];
static End *const ivs = &ends[0], *const psap = &ends[1];
static EcallRandom random_source;

static void
carry (GstElement *network, GstBuffer *buffer, GstPad *pad, gpointer user_data)
{
  End *far = user_data;
  GstFlowReturn flow;

  if (!g_atomic_int_get (&far->is_cut_off))
    g_signal_emit_by_name (far->line, "push-buffer", buffer, &flow);
}

static void
open_end (End *end, const gchar *bin)
{
  *end =
      (End){ .fixture = fixture_new ("%s name=bin tables=lab " DEVICES, bin) };
  end->bin = fixture_element (end->fixture, "bin");
  end->line = fixture_element (end->fixture, "line");
  end->sent = sound_probe_new (fixture_pad (end->fixture, "bin", "send_src"));
  end->played = sound_probe_new (fixture_pad (end->fixture, "bin", "recv_src"));
  g_signal_connect (fixture_element (end->fixture, "network"), "handoff",
      G_CALLBACK (carry), end == ivs ? psap : ivs);
  fixture_use_fast_clock (end->fixture);
}

static void
set_stalled (End *end, Device device, gboolean stalled)
{
  GstPad *pad = device == MICROPHONE
      ? fixture_pad (end->fixture, "microphone", "src")
      : fixture_pad (end->fixture, "speaker", "sink");

  if (end->stalls[device] != 0)
    gst_pad_remove_probe (pad, end->stalls[device]);
  end->stalls[device] = stalled ? fixture_block_buffers (pad) : 0;
}

static GstPadProbeReturn
note_idle (GstPad *pad, GstPadProbeInfo *info, gpointer is_idle)
{
  g_atomic_int_set ((gint *) is_idle, TRUE);
  return GST_PAD_PROBE_REMOVE;
}

/* GStreamer logs a warning, which fails a test, if a push that began before a
 * sink's stop arrives after its restart. */
static void
wait_for_end_of_push (End *end, const gchar *pad)
{
  static gint is_idle;

  g_atomic_int_set (&is_idle, FALSE);
  gst_pad_add_probe (fixture_pad (end->fixture, "bin", pad),
      GST_PAD_PROBE_TYPE_IDLE, note_idle, &is_idle, NULL);
  while (!g_atomic_int_get (&is_idle))
    fixture_sleep (10);
}

static void
set_running (End *end, Device device, gboolean running)
{
  GstElement *element = fixture_element (
      end->fixture, device == MICROPHONE ? "microphone" : "speaker");

  gst_element_set_locked_state (element, !running);
  gst_element_set_state (element, GST_STATE_NULL);
  if (device == SPEAKER)
    wait_for_end_of_push (end, "recv_src");
  if (running)
    gst_element_sync_state_with_parent (element);
}

/* Changes the clock as an application does when the pipeline's clock is lost.
 * GStreamer's own live sources do not recover from that, so the microphone is
 * restarted. */
static void
change_clock (End *end, gboolean to_audio_clock)
{
  if (end->has_audio_clock)
    fixture_stop_audio_clock (end->fixture);
  set_running (end, MICROPHONE, FALSE);
  gst_element_set_state (end->fixture->pipeline, GST_STATE_PAUSED);
  (to_audio_clock ? fixture_use_audio_clock : fixture_use_fast_clock) (
      end->fixture);
  end->has_audio_clock = to_audio_clock;
  fixture_play (end->fixture);
  set_running (end, MICROPHONE, TRUE);
}

/* The downlink ends, and a new one starts. */
static void
replace_line (End *end)
{
  GstFlowReturn flow;

  g_signal_emit_by_name (end->line, "end-of-stream", &flow);
  fixture_sleep (100);
  gst_element_set_state (end->line, GST_STATE_READY);
  gst_element_sync_state_with_parent (end->line);
}

static void
restart_network_sink (End *end)
{
  gst_element_set_state (
      fixture_element (end->fixture, "network"), GST_STATE_NULL);
  wait_for_end_of_push (end, "send_src");
  fixture_sleep ((guint) ecall_random_int (&random_source, 0, 100));
  gst_element_sync_state_with_parent (
      fixture_element (end->fixture, "network"));
}

static gboolean
chance (gdouble probability)
{
  return ecall_random_chance (&random_source, probability);
}

static void
take_a_step (void)
{
  End *end = chance (0.5) ? ivs : psap;
  const Device device = chance (0.5) ? MICROPHONE : SPEAKER;

  switch (ecall_random_int (&random_source, 0, 11)) {
    case 0:
      set_stalled (end, device, chance (0.7));
      break;
    case 1:
      set_running (end, device, chance (0.5));
      break;
    case 2:
      change_clock (end, chance (0.5));
      break;
    case 3:
      if (end->has_audio_clock)
        fixture_stop_audio_clock (end->fixture);
      break;
    case 4:
      g_atomic_int_set (&end->is_cut_off, chance (0.5));
      break;
    case 5:
      replace_line (end);
      break;
    case 6:
      g_signal_emit_by_name (end->bin, "end-call");
      break;
    case 7:
      g_signal_emit_by_name (end->bin, end == ivs ? "push" : "request-msd");
      break;
    case 8:
      gst_element_send_event (end->line, gst_event_new_flush_start ());
      gst_element_send_event (end->line, gst_event_new_flush_stop (FALSE));
      break;
    case 9:
      restart_network_sink (end);
      break;
    default:
      g_signal_emit_by_name (end->bin, "begin-call");
      break;
  }
  fixture_sleep (
      (guint) ecall_random_int (&random_source, 0, chance (0.6) ? 30 : 2000));
}

static void
wait_for_voice (void)
{
  gboolean ivs_muted = TRUE, psap_muted = TRUE;

  for (gint n_tries = 0, n_open = 0; n_open < 10; n_tries++) {
    fail_unless (n_tries < 6000, "muted: %d %d", ivs_muted, psap_muted);
    fixture_sleep (100);
    g_object_get (ivs->bin, "muted", &ivs_muted, NULL);
    g_object_get (psap->bin, "muted", &psap_muted, NULL);
    n_open = ivs_muted || psap_muted ? 0 : n_open + 1;
  }
}

static void
make_next_call (void)
{
  g_autoptr (GstStructure) position =
      gst_structure_new ("msd", "latitude", G_TYPE_DOUBLE, 12.5, NULL);
  gboolean updated = FALSE;

  for (End *end = ends; end < ends + 2; end++) {
    g_signal_emit_by_name (end->bin, "end-call");
    g_atomic_int_set (&end->is_cut_off, FALSE);
    change_clock (end, FALSE);
  }
  /* This waits until the last call's audio has drained. */
  fixture_wait_for_buffers (
      fixture_pad (psap->fixture, "bin", "recv_sink"), 20);
  g_signal_emit_by_name (ivs->bin, "update-msd", position, &updated);
  fail_unless (updated);
  /* On the fast clock, a busy machine could run the timers out. */
  g_object_set (ivs->bin, "t5", 0u, "t7", 0u, "pushes", 0u, NULL);
  g_signal_emit_by_name (psap->bin, "begin-call");
  g_signal_emit_by_name (ivs->bin, "begin-call");
  fixture_wait_for (
      psap->fixture, "ecall-msd, latitude=12.5, message-id=(uint)1", 1);
}

GST_START_TEST (test_random_device_and_line_faults)
{
  random_source.state = (guint64) __i__;
  open_end (ivs, "ecallivs count-messages=true msd=" EXAMPLE_MSD);
  open_end (psap, "ecallpsap");
  fixture_play (ivs->fixture);
  fixture_play (psap->fixture);
  for (gint step = 0; step < N_STEPS; step++)
    take_a_step ();

  /* The voice must come back although no device has been repaired yet. */
  wait_for_voice ();
  /* The next call must work with the loudspeakers and any stalls left as they
   * are. */
  make_next_call ();

  for (End *end = ends; end < ends + 2; end++) {
    set_stalled (end, MICROPHONE, FALSE);
    set_stalled (end, SPEAKER, FALSE);
    set_running (end, SPEAKER, TRUE);
  }
  for (End *end = ends; end < ends + 2; end++) {
    sound_probe_wait_for (end->sent, SOUND_SPEECH, 3);
    sound_probe_wait_for (end->played, SOUND_SPEECH, 3);
    fixture_count (end->fixture, "ecall-msd");
    fail_unless (end->fixture->error == NULL, "%s", end->fixture->error);
  }
  gst_element_set_state (ivs->fixture->pipeline, GST_STATE_NULL);
  fixture_free (psap->fixture);
  fixture_free (ivs->fixture);
}
GST_END_TEST

static Suite *
shuffle_bins_suite (void)
{
  Suite *suite = suite_create ("shuffle-bins");
  TCase *tcase = fixture_add_case (suite);

  tcase_add_loop_test (
      tcase, test_random_device_and_line_faults, 0, n_seeds (6));
  return suite;
}

GST_CHECK_MAIN (shuffle_bins)
