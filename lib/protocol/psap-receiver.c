/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The answering point's receiver, clause 6.2. */
#include "protocol/psap-receiver.h"

#include "protocol/message-lock.h"
#include "signal/classifier.h"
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
/* Of the pulses' height, in the muting after them. */
#define NOISY_SHARE 0.45f
/* What the preamble's and the fragments' scores must add up to. */
#define CONFIRMATION_SCORE 0.85f
/* No fragment has this rest score, with any luck. */
#define WHOLE_SCORE 0.6f
#define SIDE_PEAK_MARGIN 0.15f
/* Of information in a symbol. Any line that carries the data gives more. */
#define MIN_SYMBOL_INFORMATION 0.1f
#define LONGEST_TRANSFER_SAMPLES (20 * ECALL_SAMPLE_RATE)
/* What drift and slips can add up to in one transmission. */
#define SAME_START_SAMPLES 1000

/* A reception starts on little evidence, since only the CRC delivers an MSD.
 * It is announced, which makes the PSAP send NACK, on much more. */
typedef enum {
  PHASE_IDLE,
  PHASE_TENTATIVE, /* After a preamble that may be something else's. */
  PHASE_ANNOUNCED,
  PHASE_UNANNOUNCED, /* The sync frame was missed, or sync was reported lost. */
  PHASE_DELIVERED /* Only following the rest of the signal. */
} ReceptionPhase;

typedef struct {
  EcallReceiver base;
  EcallMessageLock push_lock;
  EcallPeak last_fragment;

  ReceptionPhase phase;
  EcallReception reception;
  /* This reception may be the last delivered transfer over again. */
  bool may_repeat;
  /* A code word may have followed its preamble. */
  bool may_be_push;

  unsigned n_receptions;
  /* A transfer was announced and has not been delivered. */
  bool failed_before;
  int64_t delivered_at, delivered_start;
  uint8_t delivered_msd[ECALL_MSD_BYTES];
  int16_t audio[ECALL_FIELD_HISTORY + ECALL_HISTORY_SLACK];
} PsapReceiver;

static bool
is_decoding (const PsapReceiver *self)
{
  return self->phase != PHASE_IDLE && self->phase != PHASE_DELIVERED;
}

static bool
is_tracking_well (const PsapReceiver *self)
{
  return self->phase != PHASE_IDLE && self->phase != PHASE_TENTATIVE &&
      self->reception.tracker.misses == 0;
}

static EcallEvent
sync_event (const PsapReceiver *self, EcallEventType type)
{
  return (EcallEvent){ .type = type,
    .inverted = self->reception.tracker.anchor.sign < 0,
    .modulation = self->reception.tracker.layout.modulation };
}

static EcallEvent
progress_event (const PsapReceiver *self, EcallEventType type)
{
  /* Until the CRC has passed, a shift is only a guess. */
  const int shift =
      type == ECALL_EVENT_SYNC_LOST ? 0 : self->reception.harq.version_shift;
  const int n_versions =
      (self->reception.harq.n_symbols + ECALL_VERSION_SYMBOLS - 1) /
      ECALL_VERSION_SYMBOLS;
  const int64_t start = self->reception.sync_end - ECALL_SYNC_SAMPLES -
      (int64_t) shift * self->reception.tracker.layout.frame_samples;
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

/* On a line that slips, some symbols may not be what they claim. */
static bool
should_have_decoded (const EcallReception *reception)
{
  const float information = reception->harq.information;
  const float n_bits = (float) (reception->harq.n_symbols * ECALL_SYMBOL_BITS);

  return information >
      (reception->tracker.has_slipped ? 4.0f : 2.0f) * ECALL_BLOCK_BITS ||
      (n_bits >= ECALL_VERSION_BITS && information > 0.97f * n_bits);
}

static void
lose_sync (PsapReceiver *self, EcallLoss reason, ReceptionPhase next)
{
  if (self->phase == PHASE_ANNOUNCED) {
    EcallEvent event = progress_event (self, ECALL_EVENT_SYNC_LOST);

    event.reason = reason;
    event.tables_suspect = should_have_decoded (&self->reception);
    ecall_receiver_emit (
        &self->base, event, self->base.detector.history.position);
  }
  self->phase = next;
}

/* The delivered transmission, picked up again after a hole. */
static bool
continues_delivered (const PsapReceiver *self, int64_t start)
{
  const int64_t cycle =
      ECALL_REDUNDANCY_VERSIONS * self->reception.tracker.layout.frame_samples;

  return self->phase == PHASE_UNANNOUNCED &&
      (llabs (start - self->delivered_start) + SAME_START_SAMPLES) % cycle <=
      2 * SAME_START_SAMPLES;
}

static void
try_decoding (PsapReceiver *self, bool force)
{
  const int64_t now = self->base.detector.history.position;
  uint8_t msd[ECALL_MSD_BYTES];

  if (!is_decoding (self) || self->reception.callbacks != NULL ||
      !ecall_harq_try (&self->reception.harq, force, msd))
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

static void
begin_reception (PsapReceiver *self, const EcallTracker *tracker,
    EcallNumbering numbering, bool may_repeat)
{
  self->phase = numbering == ECALL_NUMBERING_UNKNOWN ? PHASE_UNANNOUNCED
                                                     : PHASE_TENTATIVE;
  self->may_repeat = may_repeat;
  self->n_receptions++;
  ecall_reception_begin (&self->reception, tracker, numbering);
}

static float
match_data (const PsapReceiver *self, int64_t start, EcallModulation modulation,
    const EcallPeak *sync)
{
  return ecall_match_data (&self->base.detector.history, start,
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

/* Speech can be as like data as a poor line leaves it, so the preamble must
 * then vouch for it. Loud noise leaves it little better than the noise itself,
 * but cannot hide a code word as a lost frame can: there the want of one
 * counts. */
static bool
is_followed_by_data (const PsapReceiver *self, const EcallPeak *preamble,
    EcallModulation modulation, float word_match)
{
  const float match = match_data_after (self, preamble, modulation);
  const bool noisy =
      ecall_measure_level (&self->base.detector.history, preamble->end,
          ECALL_FRAME_SAMPLES) > NOISY_SHARE * preamble->level;

  if (preamble->score < ECALL_SURE_SCORE)
    return match > ECALL_CLEAR_DATA_MATCH;
  return match >
      (noisy ? fminf (ECALL_NOISE_MATCH + word_match / 3, ECALL_DATA_MATCH)
             : ECALL_DATA_MATCH);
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
      ecall_measure_level (&self->base.detector.history,
          preamble->end - ECALL_SYNC_SAMPLES - SPAN - RINGING,
          SPAN) > preamble->level / 24;
}

/* A fragment and some luck look like a preamble, and a vowel like a tone. The
 * more there is to lose, the more of the preamble must be there. */
static float
needed_score (const PsapReceiver *self, bool has_tone, bool has_good_reception)
{
  if (has_good_reception)
    return has_tone ? 0.37f : 0.52f;
  if (has_tone)
    return 0.21f;
  return self->phase == PHASE_UNANNOUNCED ? 0.37f : 0.29f;
}

static void
handle_sync_frame (PsapReceiver *self, const EcallPeak *preamble,
    float word_match, bool may_be_message)
{
  EcallModulation modulation =
      ecall_classify_tone (&self->base.detector.history, preamble);
  const bool has_good_reception =
      is_tracking_well (self) || self->phase == PHASE_ANNOUNCED;

  if (preamble->remainder_score < needed_score (self,
                                      modulation != ECALL_MODULATION_AUTO,
                                      has_good_reception))
    return;
  if (modulation == ECALL_MODULATION_AUTO)
    modulation = guess_modulation (self, preamble);

  const bool confirmed = !may_be_message &&
      is_followed_by_data (self, preamble, modulation, word_match);
  const bool may_repeat = interrupts_delivered (self, preamble);

  if (!confirmed && has_good_reception &&
      self->reception.tracker.misses < ENDED_MISSES &&
      (may_be_message || self->phase == PHASE_ANNOUNCED))
    return;
  /* Without a new announcement, the old one must be taken back. */
  if (!confirmed)
    lose_sync (self, ECALL_LOSS_TRACKING, PHASE_IDLE);

  EcallTracker tracker;

  ecall_tracker_start (
      &tracker, self->base.profile.conventions, modulation, preamble, 0);
  begin_reception (self, &tracker,
      preamble->remainder_score < WHOLE_SCORE ? ECALL_NUMBERING_LIKELY
                                              : ECALL_NUMBERING_SURE,
      may_repeat);
  self->may_be_push = word_match >= ECALL_MATCH_READABLE;
  if (confirmed)
    announce (self, preamble->end);
}

static void
handle_preamble (PsapReceiver *self, const EcallPeak *preamble)
{
  if (is_decoding (self) && is_tracking_well (self) &&
      preamble->level < ECHO_SHARE * self->reception.tracker.anchor.level)
    return;

  EcallMessage message = ecall_receiver_read_message (&self->base, preamble);

  ecall_message_lock_combine (&self->push_lock, &message);

  const bool has_word = message.match >= ECALL_MATCH_RELIABLE;
  /* As in a recording that mixes the downlink into the uplink's data. */
  const bool masked_word = message.match >= ECALL_MATCH_READABLE;

  if (message.match < ECALL_MATCH_CERTAIN)
    handle_sync_frame (self, preamble, message.match,
        message.best_word_match >= ECALL_MATCH_RELIABLE ||
            (masked_word && self->phase == PHASE_ANNOUNCED));
  else if (self->phase == PHASE_TENTATIVE &&
      preamble->level > ECHO_SHARE * self->reception.tracker.anchor.level)
    self->phase = PHASE_IDLE;

  /* On the uplink any other message can only be our own echo. */
  if (has_word && message.type != ECALL_EVENT_PUSH) {
    self->base.n_own_signals++;
    return;
  }
  /* Data can pass for a weak word. */
  if (message.type != ECALL_EVENT_PUSH ||
      (!has_word && is_tracking_well (self)))
    message.match = 0;

  /* Any two of the pushes will do: there is no second chance. */
  int n_accepted = ecall_message_lock_offer (&self->push_lock, &message,
      ECALL_PUSH_LOCK_PREAMBLES,
      ECALL_MESSAGE_REPEATS - ECALL_PUSH_LOCK_PREAMBLES);

  ecall_message_lock_report (&self->push_lock, n_accepted, &self->base);
}

/* A damaged preamble can give the wrong mode, polarity or place, and the
 * tracker then still finds something to follow. */
static bool
may_be_false_lock (const PsapReceiver *self)
{
  const EcallReception *reception = &self->reception;

  return is_decoding (self) &&
      reception->harq.numbering != ECALL_NUMBERING_SURE &&
      (!reception->tracker.is_confirmed ||
          reception->harq.information <
              MIN_SYMBOL_INFORMATION * (float) reception->harq.n_symbols);
}

static bool
should_switch_to (
    const PsapReceiver *self, const EcallTracker *candidate, EcallPair pair)
{
  const EcallTracker *tracker = &self->reception.tracker;

  if (self->phase == PHASE_IDLE)
    return pair != ECALL_PAIR_NONE;
  if (pair <= ECALL_PAIR_DISTANT)
    return false;
  if (pair == ECALL_PAIR_EXACT && may_be_false_lock (self))
    return !ecall_tracker_agrees (tracker, candidate);
  if (ecall_tracker_covers (tracker, &candidate->anchor))
    return false;
  return self->phase != PHASE_ANNOUNCED ||
      (tracker->misses == 0 &&
          candidate->anchor.score > tracker->anchor.score + SIDE_PEAK_MARGIN);
}

/* Two fragments give the timing of a transfer whose sync frame was missed. */
static void
handle_fragment (PsapReceiver *self, const EcallPeak *fragment)
{
  EcallTracker tracker;

  if (fragment->remainder_score > ECALL_WHOLE_PREAMBLE_SCORE)
    return;

  const EcallPair pair = ecall_tracker_start_between (
      &tracker, self->base.profile.conventions, &self->last_fragment, fragment);

  if (should_switch_to (self, &tracker, pair)) {
    lose_sync (self, ECALL_LOSS_TRACKING, PHASE_IDLE);
    begin_reception (self, &tracker, ECALL_NUMBERING_UNKNOWN,
        fragment->end - self->delivered_at < LONGEST_TRANSFER_SAMPLES);
  }
  self->last_fragment = *fragment;
}

static void
demodulate (PsapReceiver *self)
{
  const EcallReadResult read = ecall_reception_read (&self->reception);

  /* Muting follows a field, so waiting for more would be long. */
  if (read != ECALL_READ_NOTHING)
    try_decoding (self, read == ECALL_READ_FIELD);
}

static void
miss_fragment (PsapReceiver *self)
{
  const int misses = self->reception.tracker.misses;

  if (self->phase == PHASE_ANNOUNCED && misses >= ECALL_PSAP_MAX_MISSES)
    lose_sync (self, ECALL_LOSS_TRACKING, PHASE_UNANNOUNCED);
  else if ((self->phase == PHASE_TENTATIVE &&
               misses >= ECALL_PSAP_MAX_MISSES) ||
      (self->phase == PHASE_DELIVERED && misses >= ENDED_MISSES) ||
      misses >= GIVE_UP_MISSES)
    self->phase = PHASE_IDLE;
}

/* The next push ends its preamble where the first fragment would, so that one
 * is proof only with data before it. */
static bool
is_confirmed_by_fragments (const PsapReceiver *self)
{
  const EcallTracker *tracker = &self->reception.tracker;
  const int64_t data_end = tracker->anchor.end - ECALL_FRAGMENT_SAMPLES;

  if (tracker->total_score < CONFIRMATION_SCORE)
    return false;
  return tracker->field > 1 ||
      (!self->may_be_push &&
          match_data (self, data_end - ECALL_DATA_CHECK_SAMPLES,
              tracker->layout.modulation, &tracker->anchor) > ECALL_DATA_MATCH);
}

static void
track (PsapReceiver *self)
{
  const EcallTrackResult result =
      ecall_reception_track (&self->reception, is_decoding (self));

  if (result == ECALL_TRACK_PENDING)
    return;
  if (result != ECALL_TRACK_MISSED && self->phase == PHASE_TENTATIVE &&
      is_confirmed_by_fragments (self))
    announce (self, self->reception.tracker.anchor.end);
  if (result == ECALL_TRACK_DRIFTED || self->reception.tracker.has_slipped)
    try_decoding (self, true);
  if (result == ECALL_TRACK_MISSED)
    miss_fragment (self);
  else if (self->phase != PHASE_TENTATIVE)
    self->base.signal_end = self->reception.tracker.anchor.end;
  if (self->reception.tracker.field >= TRANSFER_FIELDS && is_decoding (self))
    lose_sync (self, ECALL_LOSS_EXHAUSTED, PHASE_IDLE);
  else if (self->reception.tracker.field >= 4 * TRANSFER_FIELDS)
    self->phase = PHASE_IDLE;
}

static void
step (EcallReceiver *receiver, const EcallSyncPeaks *peaks)
{
  PsapReceiver *self = (PsapReceiver *) receiver;

  if (receiver->detector.history.position %
          (ECALL_SAMPLE_RATE / ECALL_CHECKS_PER_SECOND) <
      ECALL_BLOCK_SAMPLES)
    ecall_harq_grant_check (&self->reception.harq);
  if (peaks->preamble.sign != 0)
    handle_preamble (self, &peaks->preamble);
  if (peaks->fragment.sign != 0)
    handle_fragment (self, &peaks->fragment);
  if (ecall_message_lock_misses (&self->push_lock, receiver) >= ENDED_MISSES)
    self->push_lock.locked = false;
  if (is_decoding (self))
    demodulate (self);
  if (self->phase != PHASE_IDLE)
    track (self);
}

static void
reset (PsapReceiver *self)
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
  reset (self);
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

  ecall_receiver_init (&self->base, &klass, tables, func, user_data,
      self->audio, ECALL_N_ELEMENTS (self->audio));
  ecall_reception_init (&self->reception, &self->base);
  reset (self);
  return &self->base;
}

void
ecall_psap_receiver_set_callbacks (
    EcallReceiver *receiver, const EcallSlotCallbacks *callbacks)
{
  ((PsapReceiver *) receiver)->reception.callbacks = callbacks;
}

unsigned
ecall_psap_receiver_count_receptions (const EcallReceiver *receiver)
{
  return ((const PsapReceiver *) receiver)->n_receptions;
}

uint32_t
ecall_psap_receiver_checks_made (const EcallReceiver *receiver)
{
  return ((const PsapReceiver *) receiver)->reception.harq.checks_made;
}
