/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A model of a telephone line. Drift and slips change the number of samples, as
 * they do on a real one. */
#ifndef ECALL_LINE_H
#define ECALL_LINE_H

#include "channel/jitter.h"

#define ECALL_LINE_MAX_DELAY_MS 10000
#define ECALL_LINE_MAX_DRIFT_PPM 10000
#define ECALL_LINE_MAX_SLIP_SAMPLES 800
#define ECALL_LINE_NO_NOISE_DBFS (-120.0)

/* A fault first occurs at @time_ms, and then on average every @interval_ms.
 * With an interval of 0, it occurs only once. */
typedef struct {
  uint32_t time_ms, interval_ms;
} EcallLineSchedule;

typedef struct {
  uint32_t delay_ms;
  double gain_db;
  /* White noise of this RMS level is added after the gain. */
  double noise_dbfs;
  bool invert;
  /* A positive drift gives more output samples than input samples. */
  double drift_ppm;
  /* The first slip inserts this many samples, or removes them if the number is
   * negative. Later slips have a random direction and a random size up to this
   * one. */
  int slip_samples;
  EcallLineSchedule slips;
  uint32_t dropout_ms;
  EcallLineSchedule dropouts;
  EcallJitterConfig jitter;
  uint32_t seed;
} EcallLineConfig;

#define ECALL_LINE_CLEAN \
  ((EcallLineConfig){ \
      .noise_dbfs = ECALL_LINE_NO_NOISE_DBFS, .jitter.step_ms = 10 })

typedef struct EcallLine EcallLine;

/* Returns NULL if there is no memory. */
EcallLine *ecall_line_new (const EcallLineConfig *config);
void ecall_line_free (EcallLine *line);

/* Applies the gain, noise and polarity of @config to a running line. */
void ecall_line_adjust (EcallLine *line, const EcallLineConfig *config);

/* Returns the most samples that ecall_line_process() can write for @n_samples
 * of input. */
size_t ecall_line_max_output (const EcallLine *line, size_t n_samples);

/* Returns how many samples were written to @out. If @in is NULL, the input is
 * silence. */
size_t ecall_line_process (
    EcallLine *line, const int16_t *in, size_t n_samples, int16_t *out);

/* Returns how many samples of silence flush all delayed audio out of the
 * line. */
size_t ecall_line_held_samples (const EcallLine *line);

static inline int16_t
ecall_clip_sample (double value)
{
  return (int16_t) lrint (
      ECALL_CLAMP (value, (double) INT16_MIN, (double) INT16_MAX));
}

static inline double
ecall_from_db (double db)
{
  return pow (10, db / 20);
}

#endif
