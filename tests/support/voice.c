/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "support/voice.h"

#include "channel/line.h"

#define N_FORMANTS 3

double
biquad_run (Biquad *filter, double in)
{
  /* The tiny offset keeps the state from decaying into denormal numbers, which
   * are slow. */
  const double out = filter->b0 * in + filter->z1 + 1e-20;

  filter->z1 = filter->b1 * in - filter->a1 * out + filter->z2;
  filter->z2 = filter->b2 * in - filter->a2 * out;
  return out;
}

static Biquad
formant (double frequency_hz, double width_hz)
{
  const double radius = exp (-ECALL_PI * width_hz / ECALL_SAMPLE_RATE);
  const double a1 =
      -2 * radius * cos (2 * ECALL_PI * frequency_hz / ECALL_SAMPLE_RATE);

  return (Biquad){
    .b0 = 1 + a1 + radius * radius, .a1 = a1, .a2 = radius * radius
  };
}

static void
speak_syllable (EcallRandom *random, double base_pitch_hz, int16_t *samples,
    size_t n_samples)
{
  static const double ranges_hz[N_FORMANTS][2] = { { 250, 850 }, { 850, 2300 },
    { 2200, 3400 } };
  Biquad formants[N_FORMANTS];
  double pitch_hz = base_pitch_hz * ecall_random_real (random, 0.8, 1.3);
  const double glide_hz = ecall_random_real (random, -0.02, 0.02);
  const double loudness = ecall_random_real (random, 500, 3000);
  const double softness = ecall_random_real (random, 0, 0.8);
  double phase = 0, source = 0;

  for (int i = 0; i < N_FORMANTS; i++) {
    double frequency_hz =
        ecall_random_real (random, ranges_hz[i][0], ranges_hz[i][1]);

    formants[i] = formant (frequency_hz, ecall_random_real (random, 60, 250));
  }
  for (size_t n = 0; n < n_samples; n++) {
    const double step = pitch_hz / ECALL_SAMPLE_RATE;

    pitch_hz = fmax (pitch_hz + glide_hz, 60);
    phase += step;
    source = softness * source + (phase >= 1) - step;
    phase = fmod (phase, 1);

    double value =
        source * loudness * sin (ECALL_PI * (double) n / (double) n_samples);

    for (int i = 0; i < N_FORMANTS; i++)
      value = biquad_run (&formants[i], value);
    samples[n] = ecall_clip_sample (value);
  }
}

void
voice_normalize (int16_t *samples, size_t n_samples)
{
  double energy = 1;

  for (size_t i = 0; i < n_samples; i++)
    energy += (double) samples[i] * samples[i];

  const double gain = VOICE_RMS / sqrt (energy / (double) n_samples);

  for (size_t i = 0; i < n_samples; i++)
    samples[i] = ecall_clip_sample (gain * samples[i]);
}

void
voice_synthesize (EcallRandom *random, int16_t *samples, size_t n_samples)
{
  double pitch_hz = 120;

  for (size_t done = 0; done < n_samples;) {
    size_t length = (size_t) ecall_random_int (random, 600, 2600);

    length = ECALL_MIN (length, n_samples - done);
    if (ecall_random_chance (random, 0.2))
      pitch_hz = ecall_random_real (random, 85, 260);
    speak_syllable (random, pitch_hz, samples + done, length);
    done += length;
  }
  voice_normalize (samples, n_samples);
}
