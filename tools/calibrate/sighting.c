/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "calibrate/sighting.h"

#define MAX_OF_A_TYPE 20

typedef struct {
  GArray *sightings;
  const ReferenceRecording *recording;
  const GArray *channel;
  guint counts[ECALL_EVENT_HLACK + 1];
} Search;

gdouble
product_of_steps (const gint16 *a, const gint16 *b, gsize n_samples)
{
  gint64 sum = 0;

  for (gsize i = 1; i < n_samples; i++)
    sum += (gint64) (a[i] - a[i - 1]) * (b[i] - b[i - 1]);
  return (gdouble) sum;
}

void
sighting_imitate (const Sighting *sighting, const EcallConventions *conventions,
    gint16 rest[ECALL_OBSERVE_SAMPLES])
{
  for (gint i = 0; i < ECALL_OBSERVE_SAMPLES; i++)
    rest[i] = ecall_message_sample (
        conventions, sighting->type, sighting->value, ECALL_SYNC_SAMPLES + i);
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
  Search *search = user_data;
  Sighting sighting = { search->recording, event->type, .value = event->value };

  if (event->type > ECALL_EVENT_HLACK || event->unreliable ||
      event->position < SPAN || search->counts[event->type]++ >= MAX_OF_A_TYPE)
    return;

  const gint16 *audio =
      channel_samples (search->channel) + event->position - SPAN;

  for (gint i = 0; i < ECALL_PREAMBLE_SAMPLES; i++)
    sighting.preamble[i] = ecall_message_sample (
        &ecall_assumed_conventions, event->type, 0, ECALL_TONE_SAMPLES + i);

  const gint sign =
      product_of_steps (audio, sighting.preamble, ECALL_PREAMBLE_SAMPLES) < 0
      ? -1
      : 1;

  copy_with_sign (sighting.preamble, audio, ECALL_PREAMBLE_SAMPLES, sign);
  copy_with_sign (sighting.rest, audio + ECALL_PREAMBLE_SAMPLES,
      ECALL_OBSERVE_SAMPLES, sign);
  g_array_append_val (search->sightings, sighting);
}

void
sightings_add (GArray *sightings, const ReferenceRecording *recording,
    const EcallProfile *profile)
{
  Search search = { sightings, .recording = recording };

  for (guint i = 0; i < 2 * recording->channels->len; i++) {
    search.channel = recording->channels->pdata[i / 2];
    channel_play (search.channel, i % 2 == 0, profile, on_event, &search);
  }
}
