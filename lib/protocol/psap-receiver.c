/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The answering point's receiver, clause 6.2. */
#include "protocol/psap-receiver.h"

#include "coding/harq.h"
#include "protocol/message-lock.h"
#include "signal/classifier.h"
#include "signal/demodulator.h"
#include "signal/tracker.h"
#include "util.h"

#include <stdlib.h>
#include <string.h>

#define TRANSFER_FIELDS (ECALL_REDUNDANCY_VERSIONS * ECALL_FIELDS)
/* After reporting sync as lost, a receiver keeps trying for this many
 * fragments: a recording has no restart to wait for. */
#define GIVE_UP_MISSES 12
#define ENDED_MISSES 2
/* A preamble this much fainter than the transfer under way is an echo. */
#define ECHO_SHARE 0.3f
#define SIDE_PEAK_MARGIN 0.15f
#define LONGEST_TRANSFER_SAMPLES (20 * ECALL_SAMPLE_RATE)
/* What drift and slips can add up to in one transmission. */
#define SAME_START_SAMPLES 1000

/* A reception starts on little evidence, since only the CRC delivers an MSD.
 * It is announced, which makes the PSAP send NACK, on much more. */
typedef enum {
  PHASE_IDLE,
  PHASE_UNPROVEN, /* After a preamble that may be something else's. */
  PHASE_ANNOUNCED,
  PHASE_SILENT, /* The sync frame was missed, or sync was reported lost. */
  PHASE_DELIVERED /* Only following the rest of the signal. */
} Phase;

typedef struct {
  EcallReceiver base;
  EcallMessageLock push_lock;
  EcallPeak last_fragment;

  Phase phase;
  EcallTracker tracker;
  EcallDemodulator demodulator;
  EcallHarq harq;
  int64_t sync_end;
  /* The next slot of the tracker's field. */
  int slot;
  /* The first field that no fragment has vouched for. */
  int unchecked_field;
  /* This reception may be the last delivered transfer over again. */
  bool may_repeat;

  unsigned n_receptions;
  int64_t signal_end;
  /* A transfer was announced and has not been delivered. */
  bool failed_before;
  int64_t delivered_at, delivered_start;
  uint8_t delivered_msd[ECALL_MSD_BYTES];
  const EcallTap *tap;
} PsapReceiver;

static bool
is_decoding (const PsapReceiver *self)
{
  return self->phase != PHASE_IDLE && self->phase != PHASE_DELIVERED;
}

static bool
is_tracking_well (const PsapReceiver *self)
{
  return self->phase != PHASE_IDLE && self->phase != PHASE_UNPROVEN &&
      self->tracker.misses == 0;
}

static EcallEvent
sync_event (const PsapReceiver *self, EcallEventType type)
{
  return (EcallEvent){ .type = type,
    .inverted = self->tracker.anchor.sign < 0,
    .modulation = self->tracker.layout.modulation };
}

static EcallEvent
progress_event (const PsapReceiver *self, EcallEventType type)
{
  const int shift = self->harq.version_shift;
  const int n_versions = (self->harq.n_symbols + ECALL_VERSION_SYMBOLS - 1) /
      ECALL_VERSION_SYMBOLS;
  const int64_t start = self->sync_end - ECALL_SYNC_SAMPLES -
      (int64_t) shift * self->tracker.layout.frame_samples;
  EcallEvent event = sync_event (self, type);

  event.redundancy_versions = (uint8_t) (n_versions + shift);
  event.transfer_samples =
      (uint64_t) (ecall_receiver_now (&self->base) - start);
  return event;
}

static void
announce (PsapReceiver *self, int64_t position)
{
  self->phase = PHASE_ANNOUNCED;
  self->failed_before = true;
  ecall_receiver_emit (
      &self->base, sync_event (self, ECALL_EVENT_SYNC), position);
}

static void
lose_sync (PsapReceiver *self, EcallLoss reason, Phase next)
{
  if (self->phase == PHASE_ANNOUNCED) {
    EcallEvent event = progress_event (self, ECALL_EVENT_SYNC_LOST);
    const float n_bits = (float) (self->harq.n_symbols * ECALL_SYMBOL_BITS);

    event.reason = reason;
    event.tables_suspect = self->harq.information > 2 * ECALL_BLOCK_BITS ||
        (n_bits >= ECALL_VERSION_BITS &&
            self->harq.information > 0.97f * n_bits);
    ecall_receiver_emit (&self->base, event, self->base.listener.position);
  }
  self->phase = next;
}

/* The delivered transmission, picked up again after a hole. */
static bool
continues_delivered (const PsapReceiver *self, int64_t start)
{
  const int64_t cycle =
      ECALL_REDUNDANCY_VERSIONS * self->tracker.layout.frame_samples;

  return self->phase == PHASE_SILENT &&
      (llabs (start - self->delivered_start) + SAME_START_SAMPLES) % cycle <=
      2 * SAME_START_SAMPLES;
}

static void
try_decoding (PsapReceiver *self, bool insist)
{
  const int64_t now = self->base.listener.position;
  uint8_t msd[ECALL_MSD_BYTES];

  if (!is_decoding (self) || self->tap != NULL ||
      !ecall_harq_try (&self->harq, insist, msd))
    return;

  const bool repeats =
      self->may_repeat && memcmp (msd, self->delivered_msd, sizeof msd) == 0;
  EcallEvent event =
      progress_event (self, repeats ? ECALL_EVENT_SYNC : ECALL_EVENT_MSD);
  const int64_t start = now - (int64_t) event.transfer_samples;

  memcpy (event.msd, msd, sizeof msd);
  if (!repeats && self->phase != PHASE_ANNOUNCED)
    announce (self, now);
  if (!repeats || !continues_delivered (self, start))
    ecall_receiver_emit (&self->base, event, now);
  self->phase = PHASE_DELIVERED;
  self->failed_before = false;
  self->delivered_at = now;
  self->delivered_start = start;
  memcpy (self->delivered_msd, msd, sizeof msd);
}

/* Needs the tracker started. */
static void
begin_reception (PsapReceiver *self, Phase phase, bool may_repeat)
{
  self->phase = phase;
  self->may_repeat = may_repeat;
  self->sync_end = self->tracker.anchor.end - self->tracker.anchor_offset;
  self->slot = 0;
  self->unchecked_field = self->tracker.field;
  self->n_receptions++;
  ecall_demodulator_init (&self->demodulator, self->base.listener.kernels,
      self->base.profile.conventions, self->tracker.layout.modulation);
  ecall_harq_restart (&self->harq, &self->base.profile, phase == PHASE_SILENT);
}

static float
match_data (const PsapReceiver *self, int64_t start, EcallModulation modulation,
    const EcallPeak *sync)
{
  return ecall_match_data (&self->base.listener, start,
      ecall_uplink_pulse (self->base.profile.conventions, modulation), sync);
}

static float
match_data_after (const PsapReceiver *self, const EcallPeak *preamble,
    EcallModulation modulation)
{
  return match_data (self,
      preamble->end + ecall_layout (modulation).fields[0].start, modulation,
      preamble);
}

/* For a tone that was lost. The last resort is clause 6.2.1's. */
static EcallModulation
guess_modulation (const PsapReceiver *self, const EcallPeak *preamble)
{
  const float fast = match_data_after (self, preamble, ECALL_MODULATION_FAST),
              robust =
                  match_data_after (self, preamble, ECALL_MODULATION_ROBUST);

  return (ECALL_MAX (fast, robust) > ECALL_DATA_MATCH ? robust > fast
                                                      : self->failed_before)
      ? ECALL_MODULATION_ROBUST
      : ECALL_MODULATION_FAST;
}

/* An IVS that has not heard of its success can still restart. Its sync frame
 * then cuts into its own signal, where a new transfer's follows silence. */
static bool
interrupts_delivered (const PsapReceiver *self, const EcallPeak *preamble)
{
  enum {
    SPAN = 400,
    RINGING = 32
  };

  return self->phase == PHASE_DELIVERED &&
      ecall_measure_level (&self->base.listener,
          preamble->end - ECALL_SYNC_SAMPLES - SPAN - RINGING,
          SPAN) > preamble->level / 24;
}

static void
hear_sync_frame (
    PsapReceiver *self, const EcallPeak *preamble, bool may_be_message)
{
  static const float needed_scores[] = { 0.21f, 0.37f, 0.52f };
  EcallModulation modulation =
      ecall_classify_tone (&self->base.listener, preamble);

  /* A fragment and some luck look like a preamble, and a vowel like a tone. The
   * more there is to lose, the more of the preamble must be there. */
  const bool much_to_lose =
      is_tracking_well (self) || self->phase == PHASE_ANNOUNCED;
  const int n_doubts = (modulation == ECALL_MODULATION_AUTO) + much_to_lose;

  if (preamble->rest_score < needed_scores[n_doubts])
    return;
  if (modulation == ECALL_MODULATION_AUTO)
    modulation = guess_modulation (self, preamble);

  const bool proven = !may_be_message &&
      match_data_after (self, preamble, modulation) > ECALL_DATA_MATCH;
  const bool may_repeat = interrupts_delivered (self, preamble);

  if (!proven && much_to_lose && self->tracker.misses < ENDED_MISSES &&
      (may_be_message || self->phase == PHASE_ANNOUNCED))
    return;
  /* Without a new announcement, the old one must be taken back. */
  if (!proven)
    lose_sync (self, ECALL_LOSS_TRACKING, PHASE_IDLE);
  ecall_tracker_start (&self->tracker, modulation, preamble, 0);
  begin_reception (self, PHASE_UNPROVEN, may_repeat);
  if (proven)
    announce (self, preamble->end);
}

static void
hear_preamble (PsapReceiver *self, const EcallPeak *preamble)
{
  if (is_decoding (self) && is_tracking_well (self) &&
      preamble->level < ECHO_SHARE * self->tracker.anchor.level)
    return;

  EcallMessage message = ecall_receiver_read_message (&self->base, preamble);
  const bool has_word = message.match >= ECALL_MATCH_RELIABLE;
  /* As in a recording that mixes the downlink into the uplink's data. */
  const bool masked_word = message.match >= ECALL_MATCH_READABLE;

  if (message.match < ECALL_MATCH_CERTAIN)
    hear_sync_frame (self, preamble,
        message.best_word_match >= ECALL_MATCH_RELIABLE ||
            (masked_word && self->phase == PHASE_ANNOUNCED));
  else if (self->phase == PHASE_UNPROVEN &&
      preamble->level > ECHO_SHARE * self->tracker.anchor.level)
    self->phase = PHASE_IDLE;

  /* On the uplink any other message can only be our own echo. */
  if (has_word && message.type != ECALL_EVENT_PUSH)
    return;
  if (!has_word)
    message.match = 0;

  /* Any two of the pushes will do: there is no second chance. */
  int n_believed = ecall_message_lock_offer (&self->push_lock, &message,
      ECALL_PUSH_LOCK_PREAMBLES,
      ECALL_MESSAGE_REPEATS - ECALL_PUSH_LOCK_PREAMBLES);

  ecall_message_lock_report (&self->push_lock, n_believed, &self->base);
}

/* Two fragments give the timing of a transfer whose sync frame was missed. */
static void
hear_fragment (PsapReceiver *self, const EcallPeak *fragment)
{
  const EcallPeak *anchor = &self->tracker.anchor;
  const bool followed = self->phase != PHASE_IDLE &&
      llabs (fragment->end - anchor->end) <= ECALL_SEARCH_MARGIN;
  /* After a damaged preamble the tracker can settle on a side peak. */
  const bool outshines = self->tracker.misses == 0 &&
      fragment->score > anchor->score + SIDE_PEAK_MARGIN;
  EcallTracker tracker;

  if (fragment->rest_score > ECALL_WHOLE_PREAMBLE_SCORE)
    return;
  if (!followed && (self->phase != PHASE_ANNOUNCED || outshines) &&
      ecall_tracker_start_between (&tracker, &self->last_fragment, fragment)) {
    lose_sync (self, ECALL_LOSS_TRACKING, PHASE_IDLE);
    self->tracker = tracker;
    begin_reception (self, PHASE_SILENT,
        fragment->end - self->delivered_at < LONGEST_TRANSFER_SAMPLES);
  }
  self->last_fragment = *fragment;
}

static void
demodulate (PsapReceiver *self)
{
  const EcallListener *listener = &self->base.listener;
  const EcallTracker *tracker = &self->tracker;
  const int first_symbol = ecall_tracker_first_symbol (tracker, tracker->field);
  const int n_slots =
      tracker->layout.fields[tracker->field % ECALL_FIELDS].n_symbols +
      ECALL_DEMODULATOR_DELAY;
  const int first_slot = self->slot;

  for (; self->slot < n_slots; self->slot++) {
    const int64_t middle =
        ecall_tracker_symbol_position (tracker, first_symbol + self->slot) +
        tracker->layout.symbol_samples / 2 + self->demodulator.window_shift;
    EcallSlot slot = { self->demodulator.features, -1, NULL, NULL,
      tracker->layout.modulation, &tracker->anchor };
    int8_t metrics[ECALL_SYMBOL_VALUES];

    if (middle + ECALL_FEATURE_AHEAD_SAMPLES > listener->position)
      break;
    ecall_demodulator_feed (&self->demodulator,
        ecall_listener_audio (listener, middle), tracker->anchor.sign);
    if (self->slot >= ECALL_DEMODULATOR_DELAY) {
      slot.symbol = first_symbol + self->slot - ECALL_DEMODULATOR_DELAY;
      slot.metrics = metrics;
      slot.samples = ecall_listener_audio (
          listener, ecall_tracker_symbol_position (tracker, slot.symbol));
      ecall_demodulator_judge (&self->demodulator, metrics);
      ecall_harq_add (&self->harq, slot.symbol, metrics);
    }
    if (self->tap != NULL)
      self->tap->slot (&slot, self->base.user_data);
  }
  /* Muting follows a field, so waiting for more would be long. */
  if (self->slot > first_slot)
    try_decoding (self, self->slot == n_slots);
}

static void
miss_fragment (PsapReceiver *self)
{
  const int misses = self->tracker.misses;

  if (self->phase == PHASE_ANNOUNCED && misses >= ECALL_PSAP_MAX_MISSES)
    lose_sync (self, ECALL_LOSS_TRACKING, PHASE_SILENT);
  else if ((self->phase == PHASE_UNPROVEN && misses >= ECALL_PSAP_MAX_MISSES) ||
      (self->phase == PHASE_DELIVERED && misses >= ENDED_MISSES) ||
      misses >= GIVE_UP_MISSES)
    self->phase = PHASE_IDLE;
}

/* The first fragment proves a reception only with data before it. */
static bool
fragment_is_proof (const PsapReceiver *self)
{
  const EcallTracker *tracker = &self->tracker;

  return tracker->field > 1 ||
      match_data (self,
          tracker->anchor.end - ECALL_FRAGMENT_SAMPLES -
              ECALL_DATA_PROBE_SAMPLES,
          tracker->layout.modulation, &tracker->anchor) > ECALL_DATA_MATCH;
}

static void
track (PsapReceiver *self)
{
  const EcallTrack result =
      ecall_tracker_update (&self->tracker, &self->base.listener);

  if (result == ECALL_TRACK_PENDING)
    return;
  self->slot = 0;
  if (result == ECALL_TRACK_MISSED) {
    miss_fragment (self);
  } else {
    if (self->tap != NULL && self->tap->fragment != NULL)
      self->tap->fragment (result == ECALL_TRACK_HELD, self->base.user_data);
    if (result == ECALL_TRACK_JUMPED && is_decoding (self)) {
      ecall_harq_erase_from (&self->harq,
          ecall_tracker_first_symbol (&self->tracker, self->unchecked_field));
    } else if (self->phase == PHASE_UNPROVEN && fragment_is_proof (self)) {
      announce (self, self->tracker.anchor.end);
    }
    self->unchecked_field = self->tracker.field;
    if (self->phase != PHASE_UNPROVEN)
      self->signal_end = self->tracker.anchor.end;
  }
  if (self->tracker.field >= TRANSFER_FIELDS && is_decoding (self))
    lose_sync (self, ECALL_LOSS_EXHAUSTED, PHASE_IDLE);
  else if (self->tracker.field >= 4 * TRANSFER_FIELDS)
    self->phase = PHASE_IDLE;
}

static void
step (EcallReceiver *receiver, const EcallFindings *findings)
{
  PsapReceiver *self = (PsapReceiver *) receiver;

  if (receiver->listener.position %
          (ECALL_SAMPLE_RATE / ECALL_CHECKS_PER_SECOND) <
      ECALL_BLOCK_SAMPLES)
    ecall_harq_grant_check (&self->harq);
  if (findings->preamble.sign != 0)
    hear_preamble (self, &findings->preamble);
  if (findings->fragment.sign != 0)
    hear_fragment (self, &findings->fragment);
  if (ecall_message_lock_misses (&self->push_lock, receiver) >= ENDED_MISSES)
    self->push_lock.locked = false;
  if (is_decoding (self))
    demodulate (self);
  if (self->phase != PHASE_IDLE)
    track (self);
}

static void
forget (PsapReceiver *self)
{
  self->phase = PHASE_IDLE;
  self->push_lock = (EcallMessageLock){ .locked = false };
  self->last_fragment = (EcallPeak){ .sign = 0 };
  self->failed_before = false;
  self->delivered_at = -LONGEST_TRANSFER_SAMPLES;
}

static void
finish (EcallReceiver *receiver)
{
  PsapReceiver *self = (PsapReceiver *) receiver;

  try_decoding (self, true);
  lose_sync (self, ECALL_LOSS_ENDED, PHASE_IDLE);
  forget (self);
}

static bool
is_busy (const EcallReceiver *receiver)
{
  const PsapReceiver *self = (const PsapReceiver *) receiver;

  return self->push_lock.locked || self->phase == PHASE_ANNOUNCED ||
      self->phase == PHASE_DELIVERED;
}

size_t
ecall_psap_receiver_size (void)
{
  return sizeof (PsapReceiver);
}

EcallReceiver *
ecall_psap_receiver_init (void *memory, const EcallTables *tables,
    EcallEventFunc func, void *user_data)
{
  static const EcallReceiverClass klass = { step, finish, is_busy };
  PsapReceiver *self = memset (memory, 0, sizeof *self);

  ecall_receiver_init (&self->base, &klass, tables, func, user_data);
  ecall_harq_init (&self->harq, self->base.listener.kernels);
  forget (self);
  return &self->base;
}

void
ecall_psap_receiver_tap (EcallReceiver *receiver, const EcallTap *tap)
{
  ((PsapReceiver *) receiver)->tap = tap;
}

unsigned
ecall_psap_receiver_reception (const EcallReceiver *receiver)
{
  return ((const PsapReceiver *) receiver)->n_receptions;
}

uint32_t
ecall_psap_receiver_checks_made (const EcallReceiver *receiver)
{
  return ((const PsapReceiver *) receiver)->harq.checks_made;
}

int64_t
ecall_psap_receiver_signal_end (const EcallReceiver *receiver)
{
  return ((const PsapReceiver *) receiver)->signal_end;
}
