/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "support/impairments.h"

#include <stdio.h>

/* When the uplink's sync frame starts in an undisturbed push call. */
#define TWO_WAY_SYNC_MS 2200
#define FIRST_VERSION_MS 1400

typedef enum {
  CLEAN,
  INVERT_UP,
  INVERT_DOWN,
  INVERT_BOTH,
  QUIET_BEFORE,
  QUIET_AFTER,
  LOUD_BEFORE,
  LOUD_AFTER,
  GAIN_STEP,
  OFFSET,
  HUM,
  BAND_LIMIT,
  NOISE_BEFORE,
  NOISE_AFTER,
  TALKER,
  DRIFT,
  SLIP,
  SLIPS,
  DROPOUT,
  MODE_CHANGE,
  LOSS,
  BURST_LOSS,
  DELAY,
  ECHO,
  SPEECH_FIRST
} Impairment;

const CodecType impaired_codecs[N_IMPAIRED_CODECS] = { CODEC_AMR_122, CODEC_GSM,
  CODEC_AMR_74, CODEC_AMR_59 };

const char *
impairment_name (int impairment)
{
  static const char *const names[N_IMPAIRMENTS] = {
    [CLEAN] = "none",
    [INVERT_UP] = "uplink inverted",
    [INVERT_DOWN] = "downlink inverted",
    [INVERT_BOTH] = "both inverted",
    [QUIET_BEFORE] = "-30 dB before the codec",
    [QUIET_AFTER] = "-30 dB after the codec",
    [LOUD_BEFORE] = "+12 dB, clipped, before the codec",
    [LOUD_AFTER] = "+12 dB, clipped, after the codec",
    [GAIN_STEP] = "gain step of +12 or -20 dB",
    [OFFSET] = "DC offset of 8000",
    [HUM] = "50 or 60 Hz hum, peak 4000",
    [BAND_LIMIT] = "300 to 3400 Hz",
    [NOISE_BEFORE] = "noise 10 dB down, before the codec",
    [NOISE_AFTER] = "noise 10 dB down, after the codec",
    [TALKER] = "speech 6 dB down, before the codec",
    [DRIFT] = "drift of +300 or -300 ppm",
    [SLIP] = "one slip of up to 160 samples",
    [SLIPS] = "such a slip every 2 s",
    [DROPOUT] = "300 ms dropout",
    [MODE_CHANGE] = "change to any AMR mode",
    [LOSS] = "15 % frames lost",
    [BURST_LOSS] = "15 % lost in bursts of 4",
    [DELAY] = "500 ms each way",
    [ECHO] = "echo 18 dB down",
    [SPEECH_FIRST] = "loud speech, then -24 dB",
  };

  return names[impairment];
}

bool
impairment_applies (int impairment, CodecType codec)
{
  return impairment != MODE_CHANGE || codec_is_amr (codec);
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
add_speech (Damage *damage, double rms)
{
  static int16_t synthetic[10 * ECALL_SAMPLE_RATE];
  EcallRandom random = { 1 };

  damage->speech = recorded_speech (&damage->speech_samples);
  damage->speech_gain = rms / VOICE_RMS;
  if (damage->speech == NULL) {
    damage->speech = synthetic;
    damage->speech_samples = ECALL_N_ELEMENTS (synthetic);
    voice_synthesize (&random, synthetic, damage->speech_samples);
  }
}

static void
impair_audio (
    LinkConfig *link, Impairment impairment, uint32_t time_ms, bool heads)
{
  switch (impairment) {
    case QUIET_BEFORE:
    case LOUD_BEFORE:
      link->before.gain_db = impairment == QUIET_BEFORE ? -30 : 12;
      break;
    case QUIET_AFTER:
    case LOUD_AFTER:
      link->after.gain_db = impairment == QUIET_AFTER ? -30 : 12;
      break;
    case GAIN_STEP:
      link->after.step_db = heads ? 12 : -20;
      link->after.step_at = (int) time_ms * ECALL_SAMPLES_PER_MS;
      break;
    case OFFSET:
      link->after.offset = 8000;
      break;
    case HUM:
      link->after.hum_peak = 4000;
      link->after.hum_hz = heads ? 50 : 60;
      break;
    case BAND_LIMIT:
      damage_limit_band (heads ? &link->after : &link->before);
      break;
    case NOISE_BEFORE:
    case NOISE_AFTER:
      (impairment == NOISE_BEFORE ? &link->before : &link->after)->noise_rms =
          SIGNAL_RMS * ecall_from_db (-10);
      break;
    case TALKER:
      add_speech (&link->before, SIGNAL_RMS / 2);
      break;
    default:
      break;
  }
}

static void
impair_timing (LinkConfig *link, Impairment impairment, uint32_t time_ms,
    EcallRandom *random)
{
  const int sign = ecall_random_chance (random, 0.5) ? 1 : -1;

  switch (impairment) {
    case DRIFT:
      link->line.drift_ppm = 300 * sign;
      break;
    case SLIP:
      link->line.slip_samples = sign * ecall_random_int (random, 1, 160);
      link->line.slips.time_ms = time_ms;
      break;
    case SLIPS:
      link->line.slip_samples = sign * 160;
      link->line.slips =
          (EcallLineSchedule){ time_ms % FIRST_VERSION_MS, 2000 };
      break;
    case DROPOUT:
      link->line.dropout_ms = 300;
      link->line.dropouts.time_ms = time_ms;
      break;
    case MODE_CHANGE:
      link->switch_to =
          (CodecType) ecall_random_int (random, CODEC_AMR_475, CODEC_AMR_122);
      link->switch_at = (int) time_ms * ECALL_SAMPLES_PER_MS;
      break;
    case LOSS:
    case BURST_LOSS:
      link->frame_loss = 0.15;
      link->burst_length = impairment == LOSS ? 1 : 4;
      break;
    case DELAY:
      link->line.delay_ms = 500;
      break;
    default:
      break;
  }
}

CallConfig
impaired_call (int impairment, CodecType codec, bool two_way, uint32_t seed)
{
  CallConfig config = call_config (codec, ECALL_MSD_BYTES, seed);
  LinkConfig *links[2] = { &config.uplink, &config.downlink };
  EcallRandom random = { ~(uint64_t) seed };

  config.lead_samples =
      impairment == SPEECH_FIRST || impairment == ECHO ? ECALL_SAMPLE_RATE : 0;
  config.echo_gain = impairment == ECHO ? ecall_from_db (-18) : 0;
  config.uplink.line.invert =
      impairment == INVERT_UP || impairment == INVERT_BOTH;
  config.downlink.line.invert =
      impairment == INVERT_DOWN || impairment == INVERT_BOTH;
  for (int i = 0; i < 2; i++) {
    /* On the downlink, the STARTs are fair game too. */
    const int first_ms = two_way && i == 0 ? TWO_WAY_SYNC_MS : 0;
    const int last_ms = (two_way ? TWO_WAY_SYNC_MS : 0) + FIRST_VERSION_MS;
    const uint32_t time_ms =
        (uint32_t) ecall_random_int (&random, first_ms, last_ms);

    impair_audio (links[i], (Impairment) impairment, time_ms,
        ecall_random_chance (&random, 0.5));
    impair_timing (links[i], (Impairment) impairment, time_ms, &random);
    if (impairment == SPEECH_FIRST) {
      add_speech (&links[i]->before, 8000);
      links[i]->before.speech_end =
          config.lead_samples + i * 900 * ECALL_SAMPLES_PER_MS;
      links[i]->before.gain_db = -24;
    }
  }
  return config;
}
