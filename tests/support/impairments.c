/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "support/impairments.h"

#include <stdio.h>

#define FIRST_VERSION_MS 1400
#define FULL_SCALE 32768

const ImpairmentScale impairment_scales[N_IMPAIRMENTS] = {
  [IMPAIR_NOTHING] = { "none", 0, 0, 0, 0 },
  [IMPAIR_INVERSION] = { "either or both ways inverted", 0, 0, 0, 0 },
  [IMPAIR_MODE_CHANGE] = { "a change to any AMR mode", 0, 0, 0, 0 },
  [IMPAIR_SPEECH_FIRST] = { "loud speech, then the modem at -24 dB", 0, 0, 0,
      0 },
  [IMPAIR_QUIET_BEFORE] = { "loss before the codec, dB", 30, 66, -3, 0 },
  [IMPAIR_QUIET_AFTER] = { "loss after the codec, dB", 30, 84, -3, 0 },
  [IMPAIR_LOUD_BEFORE] = { "gain with clipping before the codec, dB", 12, 60,
      -6, 0 },
  [IMPAIR_LOUD_AFTER] = { "gain with clipping after the codec, dB", 12, 60, -6,
      0 },
  [IMPAIR_GAIN_STEP] = { "a step in gain either way, dB", 20, 60, -6, 0 },
  [IMPAIR_OFFSET] = { "DC offset, % of full scale", 25, 100, -10, 0 },
  [IMPAIR_HUM] = { "50 or 60 Hz hum, peak dBFS", -18, 18, -3, -30 },
  [IMPAIR_LOW_EDGE] = { "lower edge of the band, Hz", 300, 1800, -150, 150 },
  [IMPAIR_HIGH_EDGE] = { "upper edge of the band, Hz", 3400, 1000, 200, 3800 },
  [IMPAIR_NOISE_BEFORE] = { "noise before the codec, dBFS", -27, -9, -1, -40 },
  [IMPAIR_NOISE_AFTER] = { "noise after the codec, dBFS", -27, -8, -1, -40 },
  [IMPAIR_TALKER] = { "speech before the codec, dB over the data", -6, 22, -2,
      -20 },
  [IMPAIR_ECHO] = { "echo, dB", -18, 4, -2, -30 },
  [IMPAIR_DRIFT] = { "drift either way, ppm", 1000, 4500, -250, 0 },
  [IMPAIR_SLIP] = { "one slip, up to so many samples", 160, 800, -80, 0 },
  [IMPAIR_SLIPS] = { "slips of up to 80 samples, ms apart", 500, 75, 25, 1000 },
  [IMPAIR_JITTER] = { "jitter buffer, ms between changes", 375, 125, 25, 1000 },
  [IMPAIR_DROPOUT] = { "one dropout, ms", 300, 8000, -500, 0 },
  [IMPAIR_LOSS] = { "frames lost, %", 15, 60, -5, 0 },
  [IMPAIR_BURST_LOSS] = { "frames lost in bursts of 4, %", 15, 60, -5, 0 },
  [IMPAIR_DELAY] = { "delay each way, ms", 500, 2000, -100, 0 },
};

const HardLine hard_lines[N_HARD_LINES] = { { IMPAIR_NOISE_AFTER, -17 },
  { IMPAIR_LOSS, 35 }, { IMPAIR_DRIFT, 1000 }, { IMPAIR_SLIPS, 500 },
  { IMPAIR_SLIPS, 250 }, { IMPAIR_JITTER, 375 }, { IMPAIR_JITTER, 250 } };

bool
impairment_applies (Impairment impairment, CodecType codec)
{
  return impairment != IMPAIR_MODE_CHANGE || codec_is_amr (codec);
}

const int16_t *
recorded_speech (size_t *n_samples)
{
  static int16_t samples[30 * ECALL_SAMPLE_RATE];
  static size_t n_loaded;
  FILE *file =
      n_loaded == 0 ? fopen ("/usr/share/codec2/raw/hts.raw", "rb") : NULL;

  if (file != NULL) {
    n_loaded =
        fread (samples, sizeof samples[0], ECALL_N_ELEMENTS (samples), file);
    voice_normalize (samples, n_loaded);
    fclose (file);
  }
  *n_samples = n_loaded;
  return n_loaded > 0 ? samples : NULL;
}

static void
add_speech (Distortion *distortion, double rms)
{
  static int16_t synthetic[10 * ECALL_SAMPLE_RATE];
  EcallRandom random = { 1 };

  distortion->speech = recorded_speech (&distortion->speech_samples);
  distortion->speech_gain = rms / VOICE_RMS;
  if (distortion->speech == NULL) {
    distortion->speech = synthetic;
    distortion->speech_samples = ECALL_N_ELEMENTS (synthetic);
    voice_synthesize (&random, synthetic, distortion->speech_samples);
  }
}

static void
impair_audio (LinkConfig *link, Impairment impairment, int value,
    uint32_t time_ms, bool variant)
{
  Distortion *either = variant ? &link->after : &link->before;

  switch (impairment) {
    case IMPAIR_QUIET_BEFORE:
    case IMPAIR_LOUD_BEFORE:
      link->before.gain_db = impairment == IMPAIR_QUIET_BEFORE ? -value : value;
      break;
    case IMPAIR_QUIET_AFTER:
    case IMPAIR_LOUD_AFTER:
      link->after.gain_db = impairment == IMPAIR_QUIET_AFTER ? -value : value;
      break;
    case IMPAIR_GAIN_STEP:
      link->after.step_db = variant ? value : -value;
      link->after.step_at = (int) time_ms * ECALL_SAMPLES_PER_MS;
      break;
    case IMPAIR_OFFSET:
      link->after.offset = value / 100.0 * FULL_SCALE;
      break;
    case IMPAIR_HUM:
      link->after.hum_peak = FULL_SCALE * ecall_from_db (value);
      link->after.hum_hz = variant ? 50 : 60;
      break;
    case IMPAIR_LOW_EDGE:
      distortion_limit_band (either, value, 3400);
      break;
    case IMPAIR_HIGH_EDGE:
      distortion_limit_band (either, 300, value);
      break;
    case IMPAIR_NOISE_BEFORE:
      link->before.noise_rms = FULL_SCALE * ecall_from_db (value);
      break;
    case IMPAIR_NOISE_AFTER:
      link->line.noise_dbfs = value;
      break;
    case IMPAIR_TALKER:
      add_speech (&link->before, SIGNAL_RMS * ecall_from_db (value));
      break;
    default:
      break;
  }
}

static void
impair_timing (LinkConfig *link, Impairment impairment, int value,
    uint32_t time_ms, EcallRandom *random)
{
  const int sign = ecall_random_chance (random, 0.5) ? 1 : -1;

  switch (impairment) {
    case IMPAIR_DRIFT:
      link->line.drift_ppm = value * sign;
      break;
    case IMPAIR_SLIP:
      link->line.slip_samples = sign * ecall_random_int (random, 1, value);
      link->line.slips.time_ms = time_ms;
      break;
    case IMPAIR_SLIPS:
      link->line.slip_samples = sign * 80;
      link->line.slips =
          (EcallLineSchedule){ time_ms % (uint32_t) value, (uint32_t) value };
      break;
    case IMPAIR_JITTER:
      link->line.jitter.interval_ms = (uint32_t) value;
      break;
    case IMPAIR_DROPOUT:
      link->line.dropout_ms = (uint32_t) value;
      link->line.dropouts.time_ms = time_ms;
      break;
    case IMPAIR_MODE_CHANGE:
      link->switch_to =
          (CodecType) ecall_random_int (random, CODEC_AMR_475, CODEC_AMR_122);
      link->switch_at = (int) time_ms * ECALL_SAMPLES_PER_MS;
      break;
    case IMPAIR_LOSS:
    case IMPAIR_BURST_LOSS:
      link->frame_loss = value / 100.0;
      link->burst_length = impairment == IMPAIR_LOSS ? 1 : 4;
      break;
    case IMPAIR_DELAY:
      link->line.delay_ms = (uint32_t) value;
      break;
    default:
      break;
  }
}

CallConfig
impaired_call (Impairment impairment, int value, CodecType codec, CallKind kind,
    uint32_t seed)
{
  /* In an undisturbed call, the uplink's sync frame starts at these times. */
  static const int sync_ms[] = { [CALL_PUSH] = 2200,
    [CALL_PULL] = 1300,
    [CALL_STRICT] = 2200,
    [CALL_BLIND] = 0 };
  CallConfig config = call_config (codec, ECALL_MSD_BYTES, seed);
  LinkConfig *links[2] = { &config.uplink, &config.downlink };
  EcallRandom random = { ~(uint64_t) seed };

  config.lead_samples =
      impairment == IMPAIR_SPEECH_FIRST || impairment == IMPAIR_ECHO
      ? ECALL_SAMPLE_RATE
      : 0;
  config.echo_gain = impairment == IMPAIR_ECHO ? ecall_from_db (value) : 0;
  for (int i = 0; i < 2; i++) {
    /* On the downlink, a fault may also hit the STARTs before the sync
     * frame. */
    const uint32_t time_ms = (uint32_t) ecall_random_int (
        &random, i == 0 ? sync_ms[kind] : 0, sync_ms[kind] + FIRST_VERSION_MS);

    impair_audio (links[i], impairment, value, time_ms,
        ecall_random_chance (&random, 0.5));
    impair_timing (links[i], impairment, value, time_ms, &random);
    links[i]->line.invert =
        impairment == IMPAIR_INVERSION && (seed % 3 + 1) >> i & 1;
    if (impairment == IMPAIR_SPEECH_FIRST) {
      add_speech (&links[i]->before, 8000);
      links[i]->before.speech_end =
          config.lead_samples + i * 900 * ECALL_SAMPLES_PER_MS;
      links[i]->before.gain_db = -24;
    }
  }
  return config;
}
