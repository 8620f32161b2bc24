/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A property test in which the parts of a live call are started, paused,
 * stopped, removed and put back at random, while the application gives
 * commands. The seed fixes the steps, but the scheduling of the threads varies
 * from run to run. */
#include "support/pipeline-fixture.h"

#define N_STEPS 40

typedef enum {
  IVS,
  PSAP,
  N_SIDES
} SideId;

typedef struct {
  /* @sender_bin holds this side's source and the far side's sink. The test
   * itself feeds speech to @gate. */
  GstElement *sender_bin, *source, *gate;
  GstPad *speech_in, *speech_out;
  gboolean sender_is_in, gate_is_in, gate_runs;
  gboolean muted, was_muted, speech_passed;
  /* A command has been neither carried out, nor refused, nor cancelled by a
   * reset. */
  gboolean command_pending;
  gboolean has_msd;
} Side;

/* This lock guards the sides, and keeps a gate from changing while speech
 * passes through it. */
static GRecMutex lock;
static Side sides[N_SIDES];
static GstElement *pipeline;
static EcallRandom random_source;
static gint n_delivered, n_ok;
static gboolean ack_owed;

static GstFlowReturn
take_speech (GstPad *pad, GstObject *parent, GstBuffer *buffer)
{
  gint16 sample = 0;

  gst_buffer_extract (buffer, 0, &sample, sizeof sample);
  ((Side *) gst_pad_get_element_private (pad))->speech_passed = sample != 0;
  gst_buffer_unref (buffer);
  return GST_FLOW_OK;
}

static gboolean
gate_is_open (Side *side)
{
  static const gint16 speech[] = { 1000 };

  fail_unless_equals_int (gst_pad_push (side->speech_in,
                              gst_buffer_new_memdup (speech, sizeof speech)),
      GST_FLOW_OK);
  return side->speech_passed;
}

static GstPadProbeReturn
watch_frame (GstPad *pad, GstPadProbeInfo *info, gpointer user_data)
{
  static const gint16 silence[ECALL_FRAME_SAMPLES];
  G_GNUC_UNUSED g_autoptr (GRecMutexLocker) locker =
      g_rec_mutex_locker_new (&lock);
  Side *side = user_data;

  if (gst_buffer_memcmp (
          GST_PAD_PROBE_INFO_BUFFER (info), 0, silence, sizeof silence) != 0) {
    fail_unless (side->muted || side->was_muted);
    fail_if (side->muted && side->sender_is_in && side->gate_is_in &&
        side->gate_runs && gate_is_open (side));
  }
  side->was_muted = side->muted;
  return GST_PAD_PROBE_OK;
}

static gboolean
has (const GstStructure *message, const gchar *field, const gchar *value)
{
  return g_strcmp0 (gst_structure_get_string (message, field), value) == 0;
}

static void
watch_source (Side *side, const GstStructure *message)
{
  if (gst_structure_get_boolean (message, "muted", &side->muted) &&
      side == &sides[IVS] && side->muted) {
    side->command_pending = side->has_msd = FALSE;
  }
  side->has_msd |= gst_structure_has_name (message, "ecall-msd");
  side->command_pending &= !gst_structure_has_name (message, "ecall-start") &&
      !gst_structure_has_name (message, "ecall-push") &&
      !gst_structure_has_name (message, "ecall-nack");
  ack_owed &= !gst_structure_has_name (message, "ecall-ack");
  if (has (message, "result", "ok")) {
    fail_unless (side->has_msd && n_delivered > 0);
    n_ok += side == &sides[IVS];
  }
}

static GstBusSyncReply
watch_bus (GstBus *bus, GstMessage *message, gpointer unused)
{
  G_GNUC_UNUSED g_autoptr (GRecMutexLocker) locker =
      g_rec_mutex_locker_new (&lock);
  const GstStructure *fields = gst_message_get_structure (message);

  fail_if (GST_MESSAGE_TYPE (message) == GST_MESSAGE_ERROR);
  for (Side *side = sides; side < sides + N_SIDES; side++) {
    if ((gpointer) GST_MESSAGE_SRC (message) != side->source)
      continue;
    side->command_pending &= GST_MESSAGE_TYPE (message) != GST_MESSAGE_WARNING;
    if (GST_MESSAGE_TYPE (message) == GST_MESSAGE_ELEMENT)
      watch_source (side, fields);
  }
  if (gst_message_has_name (message, "ecall-msd") &&
      has (fields, "direction", "received")) {
    sides[PSAP].has_msd = TRUE;
    sides[PSAP].command_pending = FALSE;
    ack_owed |= sides[PSAP].sender_is_in && sides[IVS].sender_is_in &&
        GST_STATE_TARGET (sides[PSAP].source) == GST_STATE_PLAYING;
    n_delivered++;
  }
  gst_message_unref (message);
  return GST_BUS_DROP;
}

static void
start_gate (Side *side)
{
  g_autoptr (GstCaps) caps = gst_caps_from_string (GST_ECALL_CAPS);
  GstSegment segment;

  gst_element_set_state (side->gate, GST_STATE_PLAYING);
  gst_segment_init (&segment, GST_FORMAT_TIME);
  gst_pad_set_active (side->speech_in, FALSE);
  gst_pad_set_active (side->speech_in, TRUE);
  gst_pad_push_event (side->speech_in, gst_event_new_stream_start ("speech"));
  gst_pad_push_event (side->speech_in, gst_event_new_caps (caps));
  gst_pad_push_event (side->speech_in, gst_event_new_segment (&segment));
  side->gate_runs = TRUE;
}

static void
open_side (Side *side, const gchar *sender, const gchar *name, GstBus *bus)
{
  *side = (Side){ bin_new ("%s", sender),
    .gate = bin_new ("ecallvoicegate name=gate side=%s", name),
    .speech_in = gst_object_ref_sink (gst_pad_new (NULL, GST_PAD_SRC)),
    .speech_out = gst_object_ref_sink (gst_pad_new (NULL, GST_PAD_SINK)) };
  side->source = bin_element (side->sender_bin, "source");

  g_autoptr (GstPad) signal = gst_element_get_static_pad (side->source, "src");
  g_autoptr (GstPad) in =
      gst_element_get_static_pad (bin_element (side->gate, "gate"), "sink");
  g_autoptr (GstPad) out =
      gst_element_get_static_pad (bin_element (side->gate, "gate"), "src");

  gst_pad_add_probe (
      signal, GST_PAD_PROBE_TYPE_BUFFER, watch_frame, side, NULL);
  gst_pad_set_chain_function (side->speech_out, take_speech);
  gst_pad_set_element_private (side->speech_out, side);
  gst_pad_set_active (side->speech_out, TRUE);
  gst_pad_link (side->speech_in, in);
  gst_pad_link (out, side->speech_out);
  /* The elements get the bus directly, so that their messages arrive even while
   * their bin is outside the pipeline. */
  gst_element_set_bus (side->source, bus);
  gst_element_set_bus (bin_element (side->sender_bin, "sink"), bus);
}

static void
close_side (Side *side)
{
  gst_element_set_state (side->gate, GST_STATE_NULL);
  gst_object_unref (side->speech_in);
  gst_object_unref (side->speech_out);
  gst_object_unref (side->gate);
  gst_object_unref (side->sender_bin);
}

static void
move_gate (Side *side, gboolean in)
{
  G_GNUC_UNUSED g_autoptr (GRecMutexLocker) locker =
      g_rec_mutex_locker_new (&lock);

  if (in != side->gate_is_in)
    (in ? gst_bin_add : gst_bin_remove) (GST_BIN (pipeline), side->gate);
  side->gate_is_in = in;
}

static void
run_gate (Side *side, gboolean runs)
{
  G_GNUC_UNUSED g_autoptr (GRecMutexLocker) locker =
      g_rec_mutex_locker_new (&lock);

  side->gate_runs = FALSE;
  gst_element_set_state (side->gate,
      ecall_random_chance (&random_source, 0.5) ? GST_STATE_NULL
                                                : GST_STATE_READY);
  if (runs)
    start_gate (side);
}

/* No ACK is expected for an MSD that the PSAP could not receive, or during
 * which it was stopped. */
static void
cancel_expected_ack (Side *side, gboolean in)
{
  G_GNUC_UNUSED g_autoptr (GRecMutexLocker) locker =
      g_rec_mutex_locker_new (&lock);

  side->sender_is_in = in;
  ack_owed = FALSE;
}

static void
set_sender (Side *side, gboolean in, GstState state)
{
  const gboolean was_in = GST_OBJECT_PARENT (side->sender_bin) != NULL;

  cancel_expected_ack (side, FALSE);
  /* Outside a pipeline, a live source has no clock to hold it back. */
  gst_element_set_state (side->sender_bin,
      MIN (state, in && was_in ? GST_STATE_PLAYING : GST_STATE_PAUSED));
  if (in != was_in)
    (in ? gst_bin_add : gst_bin_remove) (GST_BIN (pipeline), side->sender_bin);
  if (in)
    gst_element_set_state (side->sender_bin, state);
  cancel_expected_ack (side, in && state == GST_STATE_PLAYING);
}

static void
give_command (Side *side, gboolean reset)
{
  g_rec_mutex_lock (&lock);
  side->command_pending = !reset;
  g_rec_mutex_unlock (&lock);
  g_signal_emit_by_name (side->source,
      reset                     ? "reset"
          : side == &sides[IVS] ? "push"
                                : "request-msd");
}

static void
take_a_step (void)
{
  static const GstState states[] = { GST_STATE_NULL, GST_STATE_READY,
    GST_STATE_PAUSED };
  Side *side = &sides[ecall_random_int (&random_source, IVS, PSAP)];
  const gint step = ecall_random_int (&random_source, 0, 11);
  const gboolean usual = ecall_random_chance (&random_source, 0.7);

  if (step < 2)
    set_sender (side, usual, states[ecall_random_int (&random_source, 0, 2)]);
  else if (step < 7)
    set_sender (side, TRUE, GST_STATE_PLAYING);
  else if (step == 7)
    move_gate (side, usual);
  else if (step == 8)
    run_gate (side, usual);
  else
    give_command (side, step == 9 && !usual);
  g_usleep (
      (gulong) ecall_random_int (&random_source, 0, usual ? 2000 : 150000));
}

static gboolean
all_is_quiet (void)
{
  G_GNUC_UNUSED g_autoptr (GRecMutexLocker) locker =
      g_rec_mutex_locker_new (&lock);
  gboolean quiet = !ack_owed;

  for (Side *side = sides; side < sides + N_SIDES; side++)
    quiet &= !side->muted && !side->command_pending && gate_is_open (side);
  return quiet;
}

static gint
count_ok (void)
{
  G_GNUC_UNUSED g_autoptr (GRecMutexLocker) locker =
      g_rec_mutex_locker_new (&lock);

  return n_ok;
}

static void
wait_for_quiet (void)
{
  for (gint n_tries = 0; !all_is_quiet (); n_tries++) {
    fail_unless (n_tries < 6000, "muted: %d %d, orders: %d %d, ACK owed: %d",
        sides[IVS].muted, sides[PSAP].muted, sides[IVS].command_pending,
        sides[PSAP].command_pending, ack_owed);
    g_usleep (10 * G_TIME_SPAN_MILLISECOND);
  }
}

GST_START_TEST (test_random_state_changes)
{
  g_autoptr (Fixture) fixture =
      fixture_new ("audiotestsrc is-live=true ! fakesink async=false");
  g_autoptr (GstBus) bus = gst_bus_new ();

  pipeline = fixture->pipeline;
  random_source.state = (guint64) __i__;
  gst_bus_set_sync_handler (bus, watch_bus, NULL, NULL);
  open_side (&sides[IVS],
      "ecallivssrc name=source msd=01 " LIVE_SOURCE
      "! ecallpsapsink name=sink tables=lab",
      "ivs", bus);
  open_side (&sides[PSAP],
      "ecallfeedbacksrc name=source " LIVE_SOURCE "! ecallivssink name=sink",
      "psap", bus);
  fixture_use_fast_clock (fixture);
  fixture_play (fixture);
  for (Side *side = sides; side < sides + N_SIDES; side++) {
    move_gate (side, TRUE);
    run_gate (side, TRUE);
  }
  for (gint step = 0; step < N_STEPS; step++)
    take_a_step ();

  /* With every part back, the voice returns, and a call gets through. */
  for (Side *side = sides; side < sides + N_SIDES; side++) {
    set_sender (side, TRUE, GST_STATE_PLAYING);
    move_gate (side, TRUE);
    run_gate (side, TRUE);
  }
  for (gint n_tries = 0, n_before = count_ok ();
       n_tries == 0 || count_ok () == n_before; n_tries++) {
    fail_unless (n_tries < 5);
    wait_for_quiet ();
    give_command (&sides[IVS], FALSE);
    wait_for_quiet ();
  }
  for (Side *side = sides; side < sides + N_SIDES; side++)
    set_sender (side, FALSE, GST_STATE_NULL);
  for (Side *side = sides; side < sides + N_SIDES; side++)
    close_side (side);
}
GST_END_TEST

static Suite *
shuffle_suite (void)
{
  Suite *suite = suite_create ("shuffle");
  TCase *tcase = fixture_add_case (suite);

  tcase_add_loop_test (tcase, test_random_state_changes, 0, n_seeds (6));
  return suite;
}

GST_CHECK_MAIN (shuffle)
