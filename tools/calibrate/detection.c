/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "calibrate/detection.h"

#define MAX_OF_A_TYPE 20

typedef struct {
  GArray *detections;
  const ReferenceRecording *recording;
  const GArray *channel;
  guint counts[ECALL_EVENT_HLACK + 1];
} DetectionSearch;

gdouble
correlate_differences (const gint16 *a, const gint16 *b, gsize n_samples)
{
  gint64 sum = 0;

  for (gsize i = 1; i < n_samples; i++)
    sum += (gint64) (a[i] - a[i - 1]) * (b[i] - b[i - 1]);
  return (gdouble) sum;
}

void
detection_synthesize (const Detection *detection,
    const EcallConventions *conventions, gint16 rest[ECALL_OBSERVE_SAMPLES])
{
  for (gint i = 0; i < ECALL_OBSERVE_SAMPLES; i++)
    rest[i] = ecall_message_sample (
        conventions, detection->type, detection->value, ECALL_SYNC_SAMPLES + i);
}

static void
copy_with_sign (gint16 *to, const gint16 *from, gsize n_samples, gint sign)
{
  for (gsize i = 0; i < n_samples; i++)
    to[i] = (gint16) (sign * MAX (from[i], -G_MAXINT16));
}

static void
on_event (const EcallEvent *event, gpointer user_data)
{
  enum {
    SPAN = ECALL_PREAMBLE_SAMPLES + ECALL_OBSERVE_SAMPLES
  };
  DetectionSearch *search = user_data;
  Detection detection = { search->recording, event->type,
    .value = event->value };

  if (event->type > ECALL_EVENT_HLACK || event->unreliable ||
      event->position < SPAN || search->counts[event->type]++ >= MAX_OF_A_TYPE)
    return;

  const gint16 *audio =
      channel_samples (search->channel) + event->position - SPAN;

  for (gint i = 0; i < ECALL_PREAMBLE_SAMPLES; i++)
    detection.preamble[i] = ecall_message_sample (
        &ecall_assumed_conventions, event->type, 0, ECALL_TONE_SAMPLES + i);

  const gint sign = correlate_differences (
                        audio, detection.preamble, ECALL_PREAMBLE_SAMPLES) < 0
      ? -1
      : 1;

  copy_with_sign (detection.preamble, audio, ECALL_PREAMBLE_SAMPLES, sign);
  copy_with_sign (detection.rest, audio + ECALL_PREAMBLE_SAMPLES,
      ECALL_OBSERVE_SAMPLES, sign);
  g_array_append_val (search->detections, detection);
}

void
detections_add (GArray *detections, const ReferenceRecording *recording,
    const EcallProfile *profile)
{
  DetectionSearch search = { detections, .recording = recording };

  for (guint i = 0; i < 2 * recording->channels->len; i++) {
    search.channel = recording->channels->pdata[i / 2];
    channel_play (search.channel, i % 2 == 0, profile, on_event, &search);
  }
}
