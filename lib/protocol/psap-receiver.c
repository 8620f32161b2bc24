/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The answering point's receiver, which turns uplink audio into push, sync and
 * MSD events (clause 6.2).
 *
 * A preamble on the uplink begins either a push message or an MSD. Pushes go
 * through a message lock. For an MSD, the receiver starts a reception (see
 * reception.h), and tries to decode it as the symbols arrive. This file decides
 * when a reception starts, when it is announced with a SYNC event, and when it
 * is given up or replaced.
 *
 * A reception starts on little evidence, because only a passing CRC delivers an
 * MSD. Announcing it needs much more, because the SYNC event makes the PSAP
 * stop sending START. If the sync frame was missed, two sync fragments start a
 * reception instead. */
#include "protocol/psap-receiver.h"

#include "protocol/message-lock.h"
#include "signal/classifier.h"
#include "util.h"

#include <stdlib.h>
#include <string.h>

#define TRANSFER_FIELDS (ECALL_REDUNDANCY_VERSIONS * ECALL_FIELDS)
/* The receiver keeps decoding after it has reported lost sync, until this many
 * fragments in a row are missed. In a recording, no restart will follow. */
#define GIVE_UP_MISSES 12
#define ENDED_MISSES 2
/* A preamble below this fraction of the current transfer's level is an echo. */
#define ECHO_SHARE 0.3f
/* The line counts as noisy if the muting after a preamble has more than this
 * fraction of the preamble's level. */
#define NOISY_SHARE 0.45f
/* A tentative reception is announced only when the scores of its preamble and
 * fragments add up to this. */
#define CONFIRMATION_SCORE 0.85f
/* A fragment cannot reach this remainder score even by chance, so such a peak
 * is certainly the preamble of a sync frame. */
#define WHOLE_SCORE 0.6f
#define SIDE_PEAK_MARGIN 0.15f
/* Any line that really carries data gives more than this many bits of
 * information per symbol. */
#define MIN_SYMBOL_INFORMATION 0.1f
/* The PSAP's feedback, and so its echo, may outlast the vehicle's signal by
 * this long. */
#define ECHO_SAMPLES (8 * ECALL_SAMPLE_RATE)
#define LONGEST_TRANSFER_SAMPLES (20 * ECALL_SAMPLE_RATE)
/* Drift and slips can move the apparent start of one transmission by up to this
 * many samples. */
#define SAME_START_SAMPLES 1000

/* A reception is decoded in every phase but the first and the last. */
typedef enum {
  PHASE_IDLE,
  /* The preamble may be a false detection, or belong to a message. */
  PHASE_TENTATIVE,
  PHASE_ANNOUNCED,
  /* The sync frame was missed, or sync has been reported lost. */
  PHASE_UNANNOUNCED,
  /* The MSD is decoded, and the receiver only tracks the rest of the signal. */
  PHASE_DELIVERED
} ReceptionPhase;

typedef struct {
  EcallReceiver base;
  EcallMessageLock push_lock;
  EcallPeak last_fragment;

  ReceptionPhase phase;
  EcallReception reception;
  /* This reception may be a repeat of the transfer that was delivered last. */
  bool may_repeat;
  /* A code word may have followed this reception's preamble. */
  bool may_be_push;

  /* The fragment at base.signal_end had this level. */
  float signal_level;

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
  /* The shift of the version numbers is only a guess until the CRC has
   * passed. */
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

/* Returns whether so much information has arrived that the right tables would
 * have decoded it. A line that slips needs more, because some of its symbols
 * are wrong although their metrics are confident. */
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

/* Returns whether this reception is the transmission that was already
 * delivered, picked up again after a dropout. */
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

/* Returns whether uplink data follows @preamble. Speech can match as well as
 * data on a poor line does, so a weak preamble needs a clear match. In loud
 * noise, data matches little better than the noise itself. But noise, unlike a
 * lost frame, cannot hide a code word, so on a noisy line the absence of a code
 * word lowers the threshold. */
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

/* Chooses the modulation when the tone was lost. The data decides if it matches
 * either modulation. Otherwise clause 6.2.1 applies: fast at first, and robust
 * after a failure. */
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

/* Returns whether @preamble restarts the transfer that was already delivered,
 * which an IVS does if it has missed the ACKs. The sync frame of a restart cuts
 * into the IVS's own signal, whereas that of a new transfer follows silence. */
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

/* Returns the remainder score that a preamble needs to start a reception. A
 * fragment can look like a preamble by chance, and a vowel like a tone. The
 * threshold is therefore higher when a false start would replace a good
 * reception. */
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
  /* No new SYNC event will replace the old one, so the old reception must be
   * reported as lost. */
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
  /* Data can mask a code word, as in a recording that mixes the downlink into
   * the uplink. */
  const bool masked_word = message.match >= ECALL_MATCH_READABLE;

  if (message.match < ECALL_MATCH_CERTAIN)
    handle_sync_frame (self, preamble, message.match,
        message.best_word_match >= ECALL_MATCH_RELIABLE ||
            (masked_word && self->phase == PHASE_ANNOUNCED));
  else if (self->phase == PHASE_TENTATIVE &&
      preamble->level > ECHO_SHARE * self->reception.tracker.anchor.level)
    self->phase = PHASE_IDLE;

  /* On the uplink, any message other than a push can only be the echo of our
   * own signal. */
  if (has_word && message.type != ECALL_EVENT_PUSH) {
    self->base.n_own_signals++;
    return;
  }
  /* Only pushes count. During a reception they must be reliable, because data
   * can pass for a weak word. */
  if (message.type != ECALL_EVENT_PUSH ||
      (!has_word && is_tracking_well (self)))
    message.match = 0;

  /* Any two of the five pushes are enough, because the IVS sends no more after
   * those. */
  int n_accepted = ecall_message_lock_offer (&self->push_lock, &message,
      ECALL_PUSH_LOCK_PREAMBLES,
      ECALL_MESSAGE_REPEATS - ECALL_PUSH_LOCK_PREAMBLES);

  ecall_message_lock_report (&self->push_lock, n_accepted, &self->base);
}

/* Returns whether the reception may have locked on wrongly. A damaged preamble
 * can give the wrong modulation, polarity or position, and the tracker may
 * still find fragments to follow. */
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

static float
match_data_before (const PsapReceiver *self, const EcallPeak *fragment,
    EcallModulation modulation)
{
  return match_data (self,
      fragment->end - ECALL_FRAGMENT_SAMPLES - ECALL_DATA_CHECK_SAMPLES,
      modulation, fragment);
}

/* Notes that the vehicle was still sending at @fragment. A piece of a preamble
 * in the echo of the feedback can pass for a fragment. But it is faint or out
 * of place, and no data comes before it. */
static void
extend_signal (PsapReceiver *self, const EcallPeak *fragment, bool is_in_place)
{
  const int64_t distance = fragment->end - self->base.signal_end;
  const bool is_faint = distance < ECHO_SAMPLES &&
      fragment->level < ECHO_SHARE * self->signal_level;

  if (distance < ECALL_PREAMBLE_SAMPLES || (is_faint && !is_in_place))
    return;
  if ((is_faint || !is_in_place) &&
      fmaxf (match_data_before (self, fragment, ECALL_MODULATION_FAST),
          match_data_before (self, fragment, ECALL_MODULATION_ROBUST)) <=
          (is_faint ? ECALL_CLEAR_DATA_MATCH : ECALL_DATA_MATCH))
    return;
  self->base.signal_end = fragment->end;
  self->signal_level = fragment->level;
}

/* Pairs @fragment with the one before it. Two fragments give the timing of a
 * transfer whose sync frame was missed. */
static void
handle_fragment (PsapReceiver *self, const EcallPeak *fragment)
{
  EcallTracker tracker;

  if (fragment->remainder_score > ECALL_WHOLE_PREAMBLE_SCORE)
    return;
  /* An echo can lead the tracker astray while the signal goes on. */
  if (self->phase != PHASE_IDLE && self->phase != PHASE_TENTATIVE &&
      !ecall_tracker_covers (&self->reception.tracker, fragment))
    extend_signal (self, fragment, false);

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

  /* The end of a field forces an attempt, because no more symbols arrive during
   * the fragment and the muting. */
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

/* The preamble of the next push message ends where the first fragment would.
 * The first fragment therefore confirms a reception only if data comes before
 * it. */
static bool
is_confirmed_by_fragments (const PsapReceiver *self)
{
  const EcallTracker *tracker = &self->reception.tracker;

  if (tracker->total_score < CONFIRMATION_SCORE)
    return false;
  return tracker->field > 1 ||
      (!self->may_be_push &&
          match_data_before (self, &tracker->anchor,
              tracker->layout.modulation) > ECALL_DATA_MATCH);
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
    extend_signal (
        self, &self->reception.tracker.anchor, result != ECALL_TRACK_JUMPED);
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
