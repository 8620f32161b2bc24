/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Measures the receivers' memory and CPU time. The time is compared with AMR
 * 12.2 encoding and decoding of the same audio. */
#include "bench.h"

#include "support/conditions.h"
#include "support/impairments.h"
#include "support/random-tables.h"

#include <glib.h>
#include <stdio.h>
#include <string.h>

#define FRAME ECALL_FRAME_SAMPLES
/* Each figure is the minimum of this many runs, which filters out other load on
 * the machine. */
#define REPEATS 3

typedef struct {
  double modem, codec, worst_frame;
  size_t n_frames;
} Cost;

static int16_t recording[CALL_MAX_SAMPLES];

static double
codec_seconds (const int16_t *audio, size_t n_frames)
{
  Codec *codec = codec_new (CODEC_AMR_122, 0, 0, 1, 0);
  const double start = bench_seconds ();

  for (size_t i = 0; i < n_frames; i++) {
    int16_t frame[FRAME];

    memcpy (frame, audio + i * FRAME, sizeof frame);
    codec_process (codec, frame);
  }

  const double seconds = bench_seconds () - start;

  codec_free (codec);
  return seconds;
}

static EcallReceiver *
new_receiver (bool psap, const EcallProfile *profile)
{
  EcallReceiver *receiver = psap
      ? ecall_psap_receiver_new (ecall_tables_lab (), NULL, NULL)
      : ecall_ivs_receiver_new (NULL, NULL);

  ecall_receiver_set_profile (receiver, profile);
  return receiver;
}

static void
add_cost (Cost *cost, bool psap, const EcallProfile *profile,
    const int16_t *audio, size_t n_frames)
{
  g_autofree double *frame_seconds = g_new0 (double, n_frames);
  double modem = INFINITY, codec = INFINITY;

  for (int repeat = 0; repeat < REPEATS; repeat++) {
    EcallReceiver *whole = new_receiver (psap, profile),
                  *stepped = new_receiver (psap, profile);
    double start = bench_seconds ();

    /* Reading the clock costs as much as processing an idle frame, so the total
     * is timed in a separate pass from the single frames. */
    for (size_t i = 0; i < n_frames; i++)
      ecall_receiver_process (whole, audio + i * FRAME, FRAME);
    modem = fmin (modem, bench_seconds () - start);
    for (size_t i = 0; i < n_frames; i++) {
      start = bench_seconds ();
      ecall_receiver_process (stepped, audio + i * FRAME, FRAME);
      frame_seconds[i] = fmin (
          repeat == 0 ? INFINITY : frame_seconds[i], bench_seconds () - start);
    }
    codec = fmin (codec, codec_seconds (audio, n_frames));
    ecall_receiver_free (whole);
    ecall_receiver_free (stepped);
  }
  for (size_t i = 0; i < n_frames; i++)
    cost->worst_frame = fmax (cost->worst_frame, frame_seconds[i]);
  cost->modem += modem;
  cost->codec += codec;
  cost->n_frames += n_frames;
}

static void
print_cost (const char *name, const Cost *cost)
{
  const double codec_frame = cost->codec / (double) cost->n_frames;
  const double modem_frame = cost->modem / (double) cost->n_frames;

  printf ("| %s | %.3f | %.1f | %.0f |\n", name, modem_frame / codec_frame,
      cost->worst_frame / codec_frame,
      (double) FRAME / ECALL_SAMPLE_RATE / modem_frame);
}

/* Only the audio up to the MSD is counted, because the receiver is nearly idle
 * after it. */
static Cost
receiving_cost (size_t n_bytes, bool random_profiles, int n_calls)
{
  static EcallProfileStore store;
  Cost cost = { 0 };

  for (int i = 0; i < n_calls * N_STANDARD_CONDITIONS; i++) {
    CallConfig config = condition_call (
        &standard_conditions[i % N_STANDARD_CONDITIONS], n_bytes, (uint32_t) i);

    if (random_profiles)
      config.profile = make_random_profile (&store, 15, (uint32_t) i);

    const EcallEvent msd = call_listen (&config, 0).msd_event;

    call_record (&config, MAX (msd.redundancy_versions, 1), recording);
    add_cost (&cost, true, config.profile, recording,
        (size_t) msd.position / FRAME + 1);
  }
  return cost;
}

/* Measures the worst case, in which the tables are wrong and every decoding
 * attempt fails through all eight versions. */
static Cost
undecodable_cost (void)
{
  static EcallTables tables;
  const EcallProfile profile = { &tables, &ecall_assumed_conventions };
  CallConfig config = call_config (CODEC_AMR_59, 38, 1);
  Cost cost = { 0 };

  make_random_tables (&tables, 1);
  config.profile = &profile;
  add_cost (&cost, true, ecall_profile_lab (), recording,
      call_record (&config, ECALL_REDUNDANCY_VERSIONS, recording) / FRAME);
  return cost;
}

bool
bench_cpu (int n_calls)
{
  size_t n_speech;
  const int16_t *speech = recorded_speech (&n_speech);
  Cost cost;

  puts ("\n## CPU, in units of AMR 12.2 encode plus decode\n\n"
        "| Receiver | Mean | Worst frame | Calls a core, in real time "
        "|\n|---|---|---|---|");
  for (int psap = 0; psap < 2 && speech != NULL; psap++) {
    cost = (Cost){ 0 };
    add_cost (&cost, psap, ecall_profile_lab (), speech, n_speech / FRAME);
    print_cost (
        psap ? "PSAP, listening to speech" : "IVS, listening to speech", &cost);
  }
  cost = undecodable_cost ();
  print_cost ("PSAP, with the wrong tables", &cost);
  cost = receiving_cost (38, false, MAX (n_calls / 10, 1));
  print_cost ("PSAP, receiving 38 bytes", &cost);
  cost = receiving_cost (ECALL_MSD_BYTES, false, MAX (n_calls / 10, 1));
  print_cost ("PSAP, receiving 140 bytes", &cost);
  cost = receiving_cost (ECALL_MSD_BYTES, true, MAX (n_calls / 10, 1));
  print_cost ("PSAP, the same with random profiles", &cost);
  printf ("\nThe codec took %.0f microseconds a frame. State: IVS %zu bytes, "
          "PSAP %zu bytes.\n",
      1e6 * cost.codec / (double) cost.n_frames,
      ecall_ivs_size () + ecall_ivs_receiver_size (),
      ecall_psap_size () + ecall_psap_receiver_size ());
  return true;
}
