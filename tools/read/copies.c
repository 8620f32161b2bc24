/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "read/copies.h"

/* Where a call has more channels than this, equal signals are taken for
 * different calls, and not for copies. */
#define MAX_CHANNELS_WITH_COPIES 64
/* An echo comes back within the longest round trip that the rules allow for.
 * The rest of this is for messages that the original has lost. */
#define ECHO_SECONDS 4.0
/* In the choice between a signal and its echo, an MSD counts as this many
 * messages. */
#define MSD_WEIGHT 1000

/* Whether every event of @part is in @whole too, at about the same time. */
static gboolean
contains (const GPtrArray *whole, const GPtrArray *part)
{
  guint n_found = 0;

  for (guint i = 0; i < whole->len && n_found < part->len; i++) {
    const Event *a = whole->pdata[i], *b = part->pdata[n_found];

    n_found += a->type == b->type && g_strcmp0 (a->msd_hex, b->msd_hex) == 0 &&
        fabs (a->seconds - b->seconds) < MESSAGE_SECONDS / 2;
  }
  return n_found == part->len;
}

/* Returns the events of @log that are to be compared with @part. If @part has
 * only sync fragments, these are the sync fragments. */
static const GPtrArray *
comparable_events (const CallLog *log, const CallLog *part)
{
  return part->events->len > 0 ? log->events
                               : call_log_all (log, EVENT_FRAGMENT);
}

/* Mono saved as stereo, crosstalk or a relay puts one signal on several
 * channels. The signal is reported on the channel that has most of it. */
static gboolean
is_copy (CallLog *const *logs, guint index, guint other)
{
  const CallLog *copy = logs[index], *original = logs[other];
  const GPtrArray *events = comparable_events (copy, copy),
                  *others = comparable_events (original, copy);

  return (original->events->len > copy->events->len ||
             others->len > events->len || other < index) &&
      contains (others, events);
}

/* Whether each MSD of @part is in @whole too, at about the same time. */
static gboolean
has_msds_of (const CallLog *whole, const CallLog *part)
{
  const GPtrArray *msds = call_log_all (part, EVENT_MSD);

  for (guint i = 0; i < msds->len; i++) {
    const Event *msd = msds->pdata[i];
    const Event *original =
        call_log_until (whole, EVENT_MSD, msd->seconds + ECHO_SECONDS);

    if (original == NULL || !g_str_equal (original->msd_hex, msd->msd_hex))
      return FALSE;
  }
  return TRUE;
}

/* Whether most events of @part are at times when @whole has a signal too. */
static gboolean
overlaps (const CallLog *whole, const CallLog *part)
{
  const GPtrArray *events = comparable_events (part, part);
  guint n_near = 0;

  for (guint i = 0; i < events->len; i++) {
    const gdouble start = time_of (events->pdata[i]) - ECHO_SECONDS,
                  end = start + 2 * ECHO_SECONDS;

    n_near += events_count_until (whole->events, end) >
            events_count_until (whole->events, start) ||
        call_log_count (whole, EVENT_FRAGMENT, start, end) > 0;
  }
  return 2 * n_near >= events->len;
}

static guint
count_evidence (const CallLog *log)
{
  guint weight = MSD_WEIGHT * call_log_all (log, EVENT_MSD)->len +
      call_log_all (log, EVENT_FRAGMENT)->len;

  for (EventType type = EVENT_PUSH; type <= EVENT_HLACK; type++)
    weight += call_log_all (log, type)->len;
  return weight;
}

/* An echo shares its channel with the opposite direction, which hides parts of
 * it. So if both channels have both directions, the right assignment is the one
 * that gives more. */
static gboolean
is_echo (CallLog *const *logs, guint index, guint other)
{
  /* The two links of a channel have indices that differ in the lowest bit. */
  const CallLog *echo = logs[index], *original = logs[other],
                *beside_echo = logs[index ^ 1],
                *beside_original = logs[other ^ 1];

  if (beside_echo == NULL || !overlaps (original, echo) ||
      !has_msds_of (original, echo))
    return FALSE;
  return beside_original == NULL ||
      (has_msds_of (beside_echo, beside_original) &&
          count_evidence (original) + count_evidence (beside_echo) >=
              count_evidence (echo) + count_evidence (beside_original));
}

typedef gboolean RepeatsFunc (CallLog *const *logs, guint index, guint other);

/* Removes a log if it repeats another of the same link. Returns the number of
 * that one's channel, counted from 1, or 0. */
static guint
remove_repeat (GPtrArray *found, const GPtrArray *channels, guint index,
    RepeatsFunc *repeats)
{
  CallLog **logs = (CallLog **) found->pdata;

  for (guint i = index % 2; logs[index] != NULL && i < found->len; i += 2) {
    if (i == index || logs[i] == NULL || !repeats (logs, index, i))
      continue;
    logs[index] = NULL;
    return ((const AudioChannel *) channels->pdata[i / 2])->number + 1;
  }
  return 0;
}

void
copies_remove (GPtrArray *found, const GPtrArray *channels)
{
  for (guint i = 0; i < found->len; i++) {
    if (!call_log_has_signal (found->pdata[i]))
      found->pdata[i] = NULL;
    else
      call_log_sort (found->pdata[i]);
  }
  if (channels->len > MAX_CHANNELS_WITH_COPIES)
    return;
  for (guint i = 0; i < found->len; i++) {
    AudioChannel *channel = channels->pdata[i / 2];
    const guint original = remove_repeat (found, channels, i, is_copy);

    channel->copy_of = original > 0 ? original : channel->copy_of;
  }
  for (guint i = 0; i < found->len; i++) {
    AudioChannel *channel = channels->pdata[i / 2];
    const guint original = remove_repeat (found, channels, i, is_echo);

    channel->echo_of = original > 0 ? original : channel->echo_of;
  }
}
