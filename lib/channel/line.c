/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "channel/line.h"

#include <stdlib.h>
#include <string.h>

#define HALF_TAPS 12
#define NEVER UINT64_MAX
#define MIN_INTERVAL_SAMPLES ECALL_FRAME_SAMPLES

struct EcallLine {
  EcallLineConfig config;
  double gain, noise_level;
  /* Noise and faults have separate generators, so that adding noise does not
   * change the faults. */
  EcallRandom noise_random, fault_random;
  uint64_t position;

  /* @taps holds the resampler's recent input. @phase is the time of its next
   * output, in samples after the last tap of the older half. */
  double taps[2 * HALF_TAPS];
  double phase;

  uint64_t next_slip, next_dropout, dropout_end;
  int n_slips, net_slip, samples_to_remove;

  EcallJitter jitter;

  size_t delay_samples, delay_index;
  int16_t delayed[];
};

static uint64_t
first_fault_position (const EcallLineSchedule *schedule, bool enabled)
{
  return enabled ? (uint64_t) schedule->time_ms * ECALL_SAMPLES_PER_MS : NEVER;
}

static uint64_t
next_fault_position (EcallLine *line, const EcallLineSchedule *schedule)
{
  double wait = ecall_random_real (&line->fault_random, 0.5, 1.5) *
      schedule->interval_ms * ECALL_SAMPLE_RATE / 1000;

  return schedule->interval_ms == 0
      ? NEVER
      : line->position + (uint64_t) fmax (wait, MIN_INTERVAL_SAMPLES);
}

EcallLine *
ecall_line_new (const EcallLineConfig *config)
{
  const size_t delay_samples = (size_t) config->delay_ms * ECALL_SAMPLES_PER_MS;
  EcallLine *line = calloc (1, sizeof *line + delay_samples * sizeof (int16_t));

  if (line == NULL)
    return NULL;
  line->config = *config;
  line->noise_random.state = config->seed;
  line->fault_random.state = ~(uint64_t) config->seed;
  ecall_jitter_init (
      &line->jitter, &config->jitter, ((uint64_t) config->seed + 1) << 32);
  line->delay_samples = delay_samples;
  line->phase = HALF_TAPS + 1;
  line->next_slip =
      first_fault_position (&config->slips, config->slip_samples != 0);
  line->next_dropout =
      first_fault_position (&config->dropouts, config->dropout_ms != 0);
  ecall_line_adjust (line, config);
  return line;
}

void
ecall_line_free (EcallLine *line)
{
  free (line);
}

void
ecall_line_adjust (EcallLine *line, const EcallLineConfig *config)
{
  line->gain = ecall_from_db (config->gain_db) * (config->invert ? -1 : 1);
  line->noise_level = config->noise_dbfs > ECALL_LINE_NO_NOISE_DBFS
      ? 32768 * ecall_from_db (config->noise_dbfs)
      : 0;
}

size_t
ecall_line_max_output (const EcallLine *line, size_t n_samples)
{
  const size_t n_resampled = n_samples + n_samples / 50 + 2;

  return n_resampled +
      (n_resampled / MIN_INTERVAL_SAMPLES + 1) *
      (size_t) abs (line->config.slip_samples);
}

size_t
ecall_line_held_samples (const EcallLine *line)
{
  return line->delay_samples + (size_t) ecall_jitter_depth (&line->jitter) +
      (line->config.drift_ppm != 0 ? HALF_TAPS : 0);
}

static int
choose_slip (EcallLine *line)
{
  const int largest = abs (line->config.slip_samples);
  int slip = line->config.slip_samples;

  if (line->n_slips++ > 0) {
    slip = ecall_random_int (&line->fault_random, 1, largest);
    if (ecall_random_chance (&line->fault_random, 0.5))
      slip = -slip;
    /* The slips add up to a bounded total, as those of a jitter buffer do. */
    if (abs (line->net_slip + slip) > 2 * largest)
      slip = -slip;
  }
  line->net_slip += slip;
  return slip;
}

static int16_t *
put (EcallLine *line, double value, int16_t *out)
{
  if (line->noise_level > 0)
    value += line->noise_level * ecall_random_gaussian (&line->noise_random);
  *out = ecall_clip_sample (value);
  return out + 1;
}

static int16_t *
put_with_faults (EcallLine *line, double value, int16_t *out)
{
  if (line->position == line->next_slip) {
    int slip = choose_slip (line);

    line->next_slip = next_fault_position (line, &line->config.slips);
    line->samples_to_remove += ECALL_MAX (-slip, 0);
    for (int i = 0; i < slip; i++)
      out = put (line, 0, out);
  }
  if (line->position == line->next_dropout) {
    line->dropout_end = line->position +
        (uint64_t) line->config.dropout_ms * ECALL_SAMPLES_PER_MS;
    line->next_dropout = next_fault_position (line, &line->config.dropouts);
  }
  if (line->position++ < line->dropout_end)
    value = 0;
  if (line->samples_to_remove == 0)
    return put (line, value, out);
  line->samples_to_remove--;
  return out;
}

/* Interpolates between the taps at line->phase, with a windowed sinc. */
static double
interpolate (const EcallLine *line)
{
  const double sine = sin (ECALL_PI * line->phase) / ECALL_PI;
  double sum = 0;

  /* If the phase falls on a sample, the sum would divide one rounding error by
   * another. */
  if (sine < 1e-6)
    return line->taps[line->phase < 0.5 ? HALF_TAPS - 1 : HALF_TAPS];
  for (int i = 0; i < 2 * HALF_TAPS; i++) {
    int whole = HALF_TAPS - 1 - i;
    double distance = whole + line->phase;
    double window = 1 - distance * distance / (HALF_TAPS * HALF_TAPS);

    sum += line->taps[i] * window * window * (whole % 2 == 0 ? sine : -sine) /
        distance;
  }
  return sum;
}

static int16_t
delay (EcallLine *line, int16_t sample)
{
  if (line->delay_samples == 0)
    return sample;

  int16_t oldest = line->delayed[line->delay_index];

  line->delayed[line->delay_index] = sample;
  line->delay_index = (line->delay_index + 1) % line->delay_samples;
  return oldest;
}

size_t
ecall_line_process (
    EcallLine *line, const int16_t *in, size_t n_samples, int16_t *out)
{
  const double step = 1 / (1 + line->config.drift_ppm * 1e-6);
  int16_t *end = out;

  for (size_t i = 0; i < n_samples; i++) {
    double value = line->gain *
        ecall_jitter_process (
            &line->jitter, delay (line, (int16_t) (in != NULL ? in[i] : 0)));

    if (line->config.drift_ppm == 0) {
      end = put_with_faults (line, value, end);
      continue;
    }
    memmove (
        line->taps, line->taps + 1, sizeof line->taps - sizeof line->taps[0]);
    line->taps[2 * HALF_TAPS - 1] = value;
    line->phase -= 1;
    while (line->phase < 1) {
      end = put_with_faults (line, interpolate (line), end);
      line->phase += step;
    }
  }
  return (size_t) (end - out);
}
