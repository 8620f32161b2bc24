/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Generates the demodulator's training data. It sends random symbols through
 * codecs and distortions, and writes the features that the receiver extracts.
 *
 * Usage: corpus fast|robust N-VERSIONS > FILE
 *
 * Each record is one redundancy version. For each slot, it has the features and
 * then the value of the symbol that the demodulator outputs at that slot, or -1
 * if there is none. All values are native int16_t.
 *
 * AMR-WB, Opus, noise, band limits and recorded speech are left out on purpose,
 * so that the benchmarks can use them to show that the network generalizes. */
#include <ecall/ecall.h>

#include "coding/block.h"
#include "protocol/psap-receiver.h"
#include "signal/demodulator.h"
#include "signal/waveform.h"
#include "support/link.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define RECORD_SLOTS \
  (ECALL_VERSION_SYMBOLS + ECALL_FIELDS * ECALL_DEMODULATOR_DELAY)
#define VERSIONS_PER_CALL 2
#define SPEECH_SAMPLES (600 * ECALL_SAMPLE_RATE)
/* This seed is far from those of the tests and benchmarks, so that none of
 * their calls is in the training data. */
#define SEED 0xF17F17F17u

typedef struct {
  uint8_t coded[ECALL_CODED_BITS];
  int16_t slots[VERSIONS_PER_CALL * RECORD_SLOTS][ECALL_FEATURES + 1];
  EcallReceiver *receiver;
  int n_slots;
  bool synchronized;
} Call;

static int16_t speech[SPEECH_SAMPLES];

static void
on_event (const EcallEvent *event, void *user_data)
{
  Call *call = user_data;

  call->synchronized |= event->type == ECALL_EVENT_SYNC;
}

static void
on_slot (const EcallSlot *slot, void *user_data)
{
  Call *call = user_data;

  if (ecall_psap_receiver_count_receptions (call->receiver) != 1 ||
      call->n_slots == VERSIONS_PER_CALL * RECORD_SLOTS)
    return;

  int16_t *row = call->slots[call->n_slots++];

  memcpy (row, slot->features, ECALL_FEATURES * sizeof *row);
  row[ECALL_FEATURES] = -1;
  if (slot->symbol >= 0)
    row[ECALL_FEATURES] = (int16_t) ecall_version_symbol (ecall_profile_lab (),
        call->coded, slot->symbol / ECALL_VERSION_SYMBOLS,
        slot->symbol % ECALL_VERSION_SYMBOLS);
}

/* Low bit rates are picked more often, because training gains the most
 * there. */
static CodecType
pick_codec (EcallRandom *random)
{
  static const CodecType codecs[] = { CODEC_NONE, CODEC_GSM, CODEC_GSM,
    CODEC_AMR_122, CODEC_AMR_122, CODEC_AMR_102, CODEC_AMR_795, CODEC_AMR_74,
    CODEC_AMR_74, CODEC_AMR_67, CODEC_AMR_67, CODEC_AMR_59, CODEC_AMR_59,
    CODEC_AMR_59, CODEC_AMR_59, CODEC_AMR_59, CODEC_AMR_515, CODEC_AMR_515,
    CODEC_AMR_475, CODEC_AMR_475, CODEC_AMR_475 };

  return codecs[ecall_random_int (random, 0, ECALL_N_ELEMENTS (codecs) - 1)];
}

/* Adds filters that pass every frequency, but shift the phase and tilt the
 * spectrum. */
static void
add_colour (Distortion *distortion, EcallRandom *random)
{
  const double low_pole = ecall_random_real (random, 0.55, 0.98);
  const double high_pole = ecall_random_real (random, 0.5, 0.98);
  const double tilt = ecall_random_real (random, -0.5, 0.5);

  distortion->filters[0] =
      (Biquad){ .b0 = low_pole, .b1 = -1, .a1 = -low_pole };
  distortion->filters[1] =
      (Biquad){ .b0 = high_pole, .b1 = 1, .a1 = high_pole };
  distortion->filters[2] = (Biquad){ .b0 = 1, .b1 = tilt };
  distortion->n_filters = 3;
}

static void
add_distortion (Distortion *distortion, EcallRandom *random)
{
  if (ecall_random_chance (random, 0.08))
    distortion->gain_db = ecall_random_real (random, -30, 14);
  if (ecall_random_chance (random, 0.02)) {
    distortion->step_db = ecall_random_real (random, -20, 12);
    distortion->step_at = ecall_random_int (random, 0, 20000);
  }
  if (ecall_random_chance (random, 0.07))
    add_colour (distortion, random);
  if (ecall_random_chance (random, 0.02)) {
    distortion->hum_hz = ecall_random_real (random, 50, 60);
    distortion->hum_peak = ecall_random_real (random, 0, 8000);
  }
  if (ecall_random_chance (random, 0.06)) {
    distortion->speech = speech;
    distortion->speech_samples = SPEECH_SAMPLES;
    distortion->speech_gain = ecall_from_db (
        distortion->gain_db + ecall_random_real (random, -8, 10));
  }
}

static LinkConfig
pick_link (EcallRandom *random)
{
  LinkConfig config = link_through (pick_codec (random));

  if (ecall_random_chance (random, 0.22)) {
    config.second_codec =
        ecall_random_chance (random, 0.4) ? config.codec : pick_codec (random);
    config.second_grid_samples =
        ecall_random_int (random, 0, ECALL_FRAME_SAMPLES - 1);
  }
  if (ecall_random_chance (random, 0.35)) {
    config.frame_loss = ecall_random_real (random, 0.02, 0.2);
    config.burst_length = ecall_random_chance (random, 0.25) ? 4 : 1;
  }
  add_distortion (&config.before, random);
  add_distortion (&config.after, random);
  if (ecall_random_chance (random, 0.13))
    config.line.drift_ppm = ecall_random_real (random, -350, 350);
  if (ecall_random_chance (random, 0.05)) {
    config.line.dropout_ms = (uint32_t) ecall_random_int (random, 10, 200);
    config.line.dropouts =
        (EcallLineSchedule){ (uint32_t) ecall_random_int (random, 500, 1500),
          1000 };
  }
  return config;
}

static void
run_call (Call *call, const EcallLayout *layout, EcallRandom *random)
{
  static const EcallSlotCallbacks callbacks = { on_slot, NULL };
  const LinkConfig config = pick_link (random);
  const int lead_samples =
      ECALL_FRAME_SAMPLES * ecall_random_int (random, 0, 12);
  Link *link = link_new (&config, ecall_random_next (random));
  EcallReceiver *receiver =
      ecall_psap_receiver_new (ecall_tables_lab (), on_event, call);

  call->receiver = receiver;
  call->n_slots = 0;
  call->synchronized = false;
  for (int i = 0; i < ECALL_CODED_BITS; i++)
    call->coded[i] = ecall_random_next (random) & 1;
  ecall_psap_receiver_set_callbacks (receiver, &callbacks);
  for (int start = -lead_samples;
       start < ECALL_SYNC_SAMPLES + VERSIONS_PER_CALL * layout->frame_samples;
       start += ECALL_FRAME_SAMPLES) {
    int16_t frame[ECALL_FRAME_SAMPLES] = { 0 }, received[LINK_MAX_OUTPUT];

    for (int i = 0; start >= 0 && i < ECALL_FRAME_SAMPLES; i++)
      frame[i] = ecall_uplink_sample (layout, ecall_profile_lab (), call->coded,
          (uint64_t) start + (uint64_t) i);
    ecall_receiver_process (
        receiver, received, link_process (link, frame, received));
  }
  ecall_receiver_free (receiver);
  link_free (link);
}

int
main (int argc, char **argv)
{
  static Call call;
  EcallRandom random = { SEED };

  if (argc != 3) {
    fputs ("Usage: corpus fast|robust N-VERSIONS > FILE\n", stderr);
    return 2;
  }

  const EcallLayout layout =
      ecall_layout (strcmp (argv[1], "robust") == 0 ? ECALL_MODULATION_ROBUST
                                                    : ECALL_MODULATION_FAST);

  voice_synthesize (&random, speech, SPEECH_SAMPLES);
  for (long n_left = strtol (argv[2], NULL, 10); n_left > 0;) {
    run_call (&call, &layout, &random);
    if (!call.synchronized || call.n_slots < VERSIONS_PER_CALL * RECORD_SLOTS)
      continue;
    if (fwrite (call.slots, sizeof call.slots, 1, stdout) != 1)
      return 1;
    n_left -= VERSIONS_PER_CALL;
  }
  return fflush (stdout) != 0;
}
