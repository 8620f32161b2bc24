/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "gstecallgaps.h"

/* An unflagged step is a loss only if it is most of a buffer, or this long. */
#define MAX_JITTER_SAMPLES 120
#define MIN_LOSS_SAMPLES 2

gint64
gst_ecall_gaps_measure (GstEcallGaps *gaps, GstClockTime time, gboolean certain)
{
  const gint64 sample_time = GST_ECALL_SAMPLE_TIME;

  if (!gaps->has_expectation || !GST_CLOCK_TIME_IS_VALID (time))
    return 0;

  const gint64 lateness = GST_CLOCK_DIFF (gaps->expected, time);
  const gint64 step =
      lateness / sample_time + lateness % sample_time / (sample_time / 2);
  const gint64 smallest_loss = certain
      ? gaps->jitter + 1
      : MAX (gaps->jitter + 1,
            CLAMP (gaps->last_length * 3 / 4, MIN_LOSS_SAMPLES,
                MAX_JITTER_SAMPLES));

  if (ABS (step) < smallest_loss) {
    gaps->jitter = MAX (gaps->jitter * 63 / 64, ABS (step));
    return 0;
  }
  /* Where timestamps wobble, whole packets were lost, and their length is more
   * exact than the timestamps are. */
  if (step > 0 && gaps->jitter > 0 && gaps->last_length > 0) {
    const gint64 whole =
        (step + gaps->last_length / 2) / gaps->last_length * gaps->last_length;

    if (ABS (step - whole) <= 2 * gaps->jitter + 8)
      return whole;
  }
  return step;
}

void
gst_ecall_gaps_advance (
    GstEcallGaps *gaps, GstClockTime time, guint64 n_samples)
{
  if (GST_CLOCK_TIME_IS_VALID (time)) {
    gaps->has_expectation = TRUE;
    gaps->expected = time;
  }
  gaps->expected += n_samples * GST_ECALL_SAMPLE_TIME;
  if (n_samples > 0)
    gaps->last_length = (gint64) n_samples;
}
