/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The vehicle's state machine and transmitter (clauses 5.1.8, 5.2.4, 5.2.5 and
 * 7).
 *
 * The IVS may first send push messages to ask for START. On START it sends a
 * sync frame and then redundancy versions of the MSD, until ACKs arrive. It
 * then waits for the higher-layer ACK. Feedback can be misread, so most
 * transitions need several messages in a row. Repeated STARTs mean that the
 * PSAP has lost sync, and restart the transmission, in robust mode if there
 * have been many NACKs. All timers count generated samples. */
#include <ecall/ivs.h>
#include <ecall/msd.h>

#include "coding/block.h"
#include "coding/turbo-encoder.h"
#include "protocol/hlack-run.h"
#include "protocol/sender.h"
#include "signal/waveform.h"
#include "util.h"

#include <string.h>

/* STARTs keep arriving until the PSAP has received our sync frame and its NACK
 * has travelled back. Unless a NACK has come, STARTs within this time after the
 * sync frame begins are therefore ignored. Together with the three STARTs that
 * a restart needs, this covers a round trip of 1.4 s. */
#define ROUND_TRIP_SAMPLES (1300 * ECALL_SAMPLES_PER_MS)

typedef enum {
  STATE_IDLE,
  STATE_PUSHING,
  STATE_AWAITING_START,
  STATE_SENDING,
  STATE_AWAITING_HLACK
} IvsModemState;

/* Counts the feedback since the IVS last became idle. */
typedef struct {
  int weak_starts, nacks;
  /* These count consecutive messages only. */
  int starts, acks;
  EcallHlackRun hlacks;
} FeedbackCounts;

struct EcallIvs {
  EcallSender sender;
  EcallIvsConfig config;
  IvsModemState state;
  FeedbackCounts counts;
  /* Push mode and blind mode start a transfer by themselves, and have not done
   * so yet. */
  bool auto_start_pending;
  unsigned n_pushes, n_pushed;
  /* Until this position, a START resumes the transfer that lost its sync. */
  uint64_t resume_deadline;

  bool count_messages, has_message_id;
  uint8_t message_id;
  /* A whole sync frame of this transfer has been sent. */
  bool sync_sent;

  bool has_msd;
  uint8_t msd[ECALL_MSD_BYTES];

  /* These fields describe the current transmission. */
  EcallEvent msd_event;
  EcallLayout layout;
  uint8_t coded[ECALL_CODED_BITS];
  uint64_t offset;
  bool nack_received;
};

EcallIvsConfig
ecall_ivs_default_config (void)
{
  const EcallTables *compiled = ecall_tables_compiled ();

  return (EcallIvsConfig){
    .mode = ECALL_IVS_MODE_PUSH,
    .modulation = ECALL_MODULATION_AUTO,
    .redundancy_versions = ECALL_REDUNDANCY_VERSIONS,
    .t5_ms = ECALL_T5_MS,
    .t6_ms = ECALL_T6_MS,
    .t7_ms = ECALL_T7_MS,
    .tables = compiled != NULL ? compiled : ecall_tables_lab (),
  };
}

size_t
ecall_ivs_size (void)
{
  return sizeof (EcallIvs);
}

EcallIvs *
ecall_ivs_init (void *memory, const EcallIvsConfig *config, EcallEventFunc func,
    void *user_data)
{
  if (config->tables == NULL ||
      (unsigned) config->mode > ECALL_IVS_MODE_BLIND ||
      (unsigned) config->modulation > ECALL_MODULATION_ROBUST ||
      config->redundancy_versions < 1 ||
      config->redundancy_versions > ECALL_REDUNDANCY_VERSIONS)
    return NULL;

  EcallIvs *ivs = memset (memory, 0, sizeof *ivs);

  ivs->sender.func = func;
  ivs->sender.user_data = user_data;
  ivs->sender.profile = ecall_profile_of_tables (config->tables);
  ivs->config = *config;
  ivs->n_pushes = ECALL_MESSAGE_REPEATS;
  ivs->auto_start_pending = config->mode != ECALL_IVS_MODE_PULL;
  return ivs;
}

void
ecall_ivs_set_profile (EcallIvs *ivs, const EcallProfile *profile)
{
  ivs->sender.profile = *profile;
}

void
ecall_ivs_set_pushes (EcallIvs *ivs, unsigned n_pushes)
{
  ivs->n_pushes = n_pushes;
}

void
ecall_ivs_set_count_messages (EcallIvs *ivs, bool count)
{
  ivs->count_messages = count;
}

EcallStatus
ecall_ivs_set_msd (EcallIvs *ivs, const uint8_t *msd, size_t n_bytes)
{
  if (n_bytes == 0)
    return ECALL_ERROR_MISSING;
  if (n_bytes > ECALL_MSD_BYTES)
    return ECALL_ERROR_TOO_LARGE;
  memset (ivs->msd, 0, sizeof ivs->msd);
  memcpy (ivs->msd, msd, n_bytes);
  ivs->has_msd = true;
  return ECALL_OK;
}

static bool
is_blind (const EcallIvs *ivs)
{
  return ivs->config.mode == ECALL_IVS_MODE_BLIND;
}

static void
become_idle (EcallIvs *ivs)
{
  ivs->state = STATE_IDLE;
  ivs->counts = (FeedbackCounts){ 0 };
  ivs->resume_deadline = 0;
  ivs->auto_start_pending = false;
}

static void
conclude (EcallIvs *ivs, EcallResult result)
{
  become_idle (ivs);
  if (result == ECALL_RESULT_SYNC_LOST)
    ivs->resume_deadline = ivs->sender.timer != ECALL_TIMER_NONE
        ? ivs->sender.deadline
        : UINT64_MAX;
  ecall_sender_conclude (&ivs->sender, result);
}

/* Writes the current message identifier into the MSD. A new transfer increments
 * the identifier, which wraps from 255 to 1. */
static void
number_message (EcallIvs *ivs, uint8_t bytes[ECALL_MSD_BYTES], bool is_new)
{
  EcallBytes encoded;
  EcallMsd msd;
  size_t n_bytes;

  if (ecall_msd_decode (&msd, bytes, ECALL_MSD_BYTES, &n_bytes, NULL) !=
      ECALL_OK)
    return;
  if (!ivs->has_message_id)
    ivs->message_id = msd.message_id;
  else if (is_new)
    ivs->message_id = (uint8_t) (ivs->message_id % UINT8_MAX + 1);
  ivs->has_message_id = true;
  msd.message_id = ivs->message_id;
  if (ecall_msd_encode (&msd, &encoded, NULL) == ECALL_OK &&
      encoded.n_bytes == n_bytes)
    memcpy (bytes, encoded.bytes, n_bytes);
}

static void
begin_transmission (EcallIvs *ivs)
{
  const bool restarts = ivs->state == STATE_SENDING;
  const bool is_new = !restarts && !ecall_ivs_may_resume (ivs);
  EcallModulation modulation = ivs->config.modulation;

  if (modulation == ECALL_MODULATION_AUTO)
    modulation = ivs->counts.nacks >= ECALL_ROBUST_NACKS
        ? ECALL_MODULATION_ROBUST
        : ECALL_MODULATION_FAST;
  /* T7 keeps running through restarts. */
  if (!restarts)
    ecall_sender_start_timer (
        &ivs->sender, ECALL_TIMER_T7, is_blind (ivs) ? 0 : ivs->config.t7_ms);
  ecall_sender_mute (&ivs->sender, true);
  ivs->sender.sending_message = false;
  ivs->state = STATE_SENDING;
  ivs->auto_start_pending = false;
  ivs->layout = ecall_layout (modulation);
  ivs->offset = ivs->resume_deadline = 0;
  ivs->sync_sent &= restarts;
  ivs->nack_received = false;
  ivs->counts.starts = 0;
  ivs->msd_event =
      (EcallEvent){ .type = ECALL_EVENT_MSD, .modulation = modulation };
  memcpy (ivs->msd_event.msd, ivs->msd, sizeof ivs->msd);
  if (ivs->count_messages)
    number_message (ivs, ivs->msd_event.msd, is_new);
  ecall_block_pack (&ivs->sender.profile, ivs->msd_event.msd, ivs->coded);
  ecall_turbo_encode (&ivs->sender.profile, ivs->coded);
}

static bool
has_started (const EcallIvs *ivs)
{
  return ivs->state == STATE_SENDING || ivs->state == STATE_AWAITING_HLACK;
}

static void
handle_start (EcallIvs *ivs, bool unreliable)
{
  if (!has_started (ivs)) {
    if (!unreliable || ++ivs->counts.weak_starts > ECALL_IGNORED_WEAK_STARTS)
      begin_transmission (ivs);
    return;
  }
  if (unreliable ||
      (ivs->state == STATE_SENDING && !ivs->nack_received &&
          ivs->offset < ROUND_TRIP_SAMPLES))
    return;
  if (++ivs->counts.starts >= ECALL_RESTART_STARTS)
    begin_transmission (ivs);
}

/* A higher-layer ACK that arrives before our sync frame has been sent belongs
 * to some other transfer, as did the START, and so is no success. An event
 * without @known_at does not come from a receiver, and is trusted. */
static void
handle_hlack (EcallIvs *ivs, const EcallEvent *event)
{
  if (ecall_hlack_run_add (&ivs->counts.hlacks, event))
    conclude (ivs,
        ivs->sync_sent || event->known_at == 0 ? ECALL_RESULT_OK
                                               : ECALL_RESULT_SYNC_LOST);
}

/* A reliable message resets the counts of consecutive messages of the other
 * types. */
static void
break_runs (FeedbackCounts *counts, EcallEventType type)
{
  if (type != ECALL_EVENT_START)
    counts->starts = 0;
  if (type != ECALL_EVENT_ACK)
    counts->acks = 0;
  if (type != ECALL_EVENT_HLACK)
    counts->hlacks = (EcallHlackRun){ 0 };
}

void
ecall_ivs_handle (EcallIvs *ivs, const EcallEvent *event)
{
  const bool is_feedback =
      event->type >= ECALL_EVENT_START && event->type <= ECALL_EVENT_HLACK;

  if (is_blind (ivs) || !ivs->has_msd)
    return;
  if (is_feedback && !event->unreliable)
    break_runs (&ivs->counts, event->type);

  if (event->type == ECALL_EVENT_START) {
    handle_start (ivs, event->unreliable);
  } else if (event->type == ECALL_EVENT_HLACK && has_started (ivs)) {
    handle_hlack (ivs, event);
  } else if (ivs->state != STATE_SENDING || event->unreliable) {
    /* The event is ignored (Table 5, rows 1.2.1.2 and 1.2.1.3). That includes
     * lost sync after the ACKs: the line may be silent while the PSAP's
     * application decides, so only T6 ends that wait. */
  } else if (event->type == ECALL_EVENT_NACK) {
    ivs->nack_received = true;
    ivs->counts.nacks = ECALL_MIN (ivs->counts.nacks + 1, ECALL_ROBUST_NACKS);
  } else if (event->type == ECALL_EVENT_ACK &&
      ++ivs->counts.acks >= ECALL_STOP_ACKS) {
    ivs->state = STATE_AWAITING_HLACK;
    ecall_sender_start_timer (&ivs->sender, ECALL_TIMER_T6, ivs->config.t6_ms);
  } else if (event->type == ECALL_EVENT_SYNC_LOST) {
    conclude (ivs, ECALL_RESULT_SYNC_LOST);
  }
}

static int16_t
next_uplink_sample (EcallIvs *ivs)
{
  const uint64_t blind_samples = ECALL_SYNC_SAMPLES +
      (uint64_t) ivs->config.redundancy_versions *
          (unsigned) ivs->layout.frame_samples;
  int16_t sample = ecall_uplink_sample (
      &ivs->layout, &ivs->sender.profile, ivs->coded, ivs->offset++);

  if (ivs->offset == ECALL_SYNC_SAMPLES) {
    ivs->sync_sent = true;
    ecall_sender_emit (&ivs->sender,
        (EcallEvent){
            .type = ECALL_EVENT_SYNC, .modulation = ivs->layout.modulation });
    ecall_sender_emit (&ivs->sender, ivs->msd_event);
  } else if (is_blind (ivs) && ivs->offset == blind_samples) {
    conclude (ivs, ECALL_RESULT_OK);
  }
  return sample;
}

static void
continue_pushing (EcallIvs *ivs)
{
  if (ivs->n_pushes == 0 || ivs->n_pushed++ < ivs->n_pushes) {
    ecall_sender_begin_message (&ivs->sender, ECALL_EVENT_PUSH, 0);
  } else {
    ivs->state = STATE_AWAITING_START;
    ecall_sender_start_timer (&ivs->sender, ECALL_TIMER_T5, ivs->config.t5_ms);
  }
}

void
ecall_ivs_generate (EcallIvs *ivs, int16_t *samples, size_t n_samples)
{
  if (ivs->auto_start_pending && ivs->has_msd)
    ecall_ivs_push (ivs);

  for (size_t i = 0; i < n_samples; i++) {
    samples[i] = ecall_sender_next_sample (&ivs->sender);
    if (ivs->state == STATE_SENDING)
      samples[i] = next_uplink_sample (ivs);
    else if (ivs->state == STATE_PUSHING && !ivs->sender.sending_message)
      continue_pushing (ivs);
    if (ecall_sender_timed_out (&ivs->sender))
      conclude (ivs, ECALL_RESULT_TIMEOUT);
  }
}

bool
ecall_ivs_push (EcallIvs *ivs)
{
  if (ivs->state != STATE_IDLE && ivs->state != STATE_AWAITING_START)
    return false;
  ivs->resume_deadline = 0;
  ivs->auto_start_pending = !ivs->has_msd;
  if (ivs->auto_start_pending)
    return true;

  if (is_blind (ivs)) {
    begin_transmission (ivs);
  } else {
    ivs->state = STATE_PUSHING;
    ivs->n_pushed = 0;
    ecall_sender_start_timer (&ivs->sender, ECALL_TIMER_T5,
        ivs->n_pushes == 0 ? ivs->config.t5_ms : 0);
    continue_pushing (ivs);
  }
  return true;
}

void
ecall_ivs_reset (EcallIvs *ivs)
{
  become_idle (ivs);
  ecall_sender_stop (&ivs->sender);
}

void
ecall_ivs_end_of_input (EcallIvs *ivs)
{
  const bool needs_no_input = is_blind (ivs) &&
      (ivs->auto_start_pending || ivs->state == STATE_SENDING);

  ivs->resume_deadline = 0;
  if (!needs_no_input && !ivs->sender.done)
    conclude (ivs, ECALL_RESULT_EOS);
}

bool
ecall_ivs_is_done (const EcallIvs *ivs)
{
  return ivs->sender.done;
}

bool
ecall_ivs_may_resume (const EcallIvs *ivs)
{
  return ivs->sender.position < ivs->resume_deadline;
}

const char *
ecall_ivs_state_name (const EcallIvs *ivs)
{
  static const char *const names[] = { "idle", "pushing", "awaiting START",
    "sending the MSD", "awaiting the higher-layer ACK" };

  return names[ivs->state];
}
