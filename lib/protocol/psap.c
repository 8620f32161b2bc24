/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The answering point's state machine and transmitter (clauses 6.1.4.3 and 7).
 *
 * The PSAP sends START until its receiver reports sync, then NACK until the MSD
 * is decoded, and then ACKs and higher-layer ACKs. Lost sync takes it back to
 * START. A state says what the next message will be. A change of state does not
 * cut the current message short, because the IVS is locked to the timing of the
 * messages. A script can take the place of these rules, for testing an IVS. */
#include <ecall/psap.h>

#include "protocol/sender.h"
#include "standard.h"
#include "util.h"

#include <string.h>

typedef enum {
  STATE_IDLE,
  STATE_START,
  STATE_NACK,
  STATE_ACK,
  STATE_AWAITING_HLACK,
  STATE_HLACK,
  STATE_SCRIPT
} PsapModemState;

struct EcallPsap {
  EcallSender sender;
  EcallPsapConfig config;
  PsapModemState state;
  /* This counts the messages sent in the current state or script step. In a
   * step of silence, it counts samples. */
  uint64_t n_sent;
  size_t script_step;
  unsigned n_acks, n_hlacks;
  int hlack;
  /* The application has set @hlack, and no higher-layer ACK with that value has
   * been sent yet. */
  bool hlack_requested;
  /* T4 or T8 has ended the last transfer. */
  bool timed_out;
  bool has_msd, request_queued, input_ended;
};

EcallPsapConfig
ecall_psap_default_config (void)
{
  return (EcallPsapConfig){
    .mode = ECALL_PSAP_MODE_PUSH, .t4_ms = ECALL_T4_MS, .t8_ms = ECALL_T8_MS
  };
}

size_t
ecall_psap_size (void)
{
  return sizeof (EcallPsap);
}

static bool
awaits_msd (const EcallPsap *psap)
{
  return psap->state == STATE_START || psap->state == STATE_NACK;
}

static void
enter (EcallPsap *psap, PsapModemState state)
{
  const bool awaited_msd = awaits_msd (psap);

  psap->state = state;
  psap->n_sent = 0;
  /* T8 keeps running through restarts. */
  if (!awaits_msd (psap))
    psap->sender.timer = ECALL_TIMER_NONE;
  else if (!awaited_msd)
    ecall_sender_start_timer (
        &psap->sender, ECALL_TIMER_T8, psap->config.t8_ms);
  if (state != STATE_IDLE)
    psap->sender.done = false;
  if (awaits_msd (psap))
    psap->has_msd = psap->timed_out = false;
}

EcallPsap *
ecall_psap_init (void *memory, const EcallPsapConfig *config,
    EcallEventFunc func, void *user_data)
{
  if ((unsigned) config->mode > ECALL_PSAP_MODE_PULL ||
      config->hlack < ECALL_HLACK_MANUAL || config->hlack > ECALL_HLACK_MAX ||
      (config->script != NULL &&
          config->script->n_steps > ECALL_SCRIPT_MAX_STEPS))
    return NULL;

  EcallPsap *psap = memset (memory, 0, sizeof *psap);

  psap->sender.func = func;
  psap->sender.user_data = user_data;
  psap->sender.profile = ecall_profile_of_tables (NULL);
  psap->config = *config;
  psap->n_acks = psap->n_hlacks = ECALL_MESSAGE_REPEATS;
  if (config->script != NULL)
    enter (psap, STATE_SCRIPT);
  else if (config->mode == ECALL_PSAP_MODE_PULL)
    enter (psap, STATE_START);
  else
    ecall_sender_start_timer (&psap->sender, ECALL_TIMER_T4, config->t4_ms);
  return psap;
}

void
ecall_psap_set_profile (EcallPsap *psap, const EcallProfile *profile)
{
  psap->sender.profile = *profile;
}

EcallStatus
ecall_psap_set_acks (EcallPsap *psap, unsigned n_acks, unsigned n_hlacks)
{
  if (n_acks == 0 && n_hlacks == 0)
    return ECALL_ERROR_RANGE;
  psap->n_acks = n_acks;
  psap->n_hlacks = n_hlacks;
  return ECALL_OK;
}

static bool
is_acknowledging (const EcallPsap *psap)
{
  return psap->state == STATE_ACK || psap->state == STATE_HLACK;
}

/* Starts the ACKs from the first, as after every passing CRC. A repeat of an
 * MSD is reported to the application as an MSD, unless the PSAP is still
 * acknowledging. */
static void
acknowledge (EcallPsap *psap, const EcallEvent *event)
{
  const bool repeats = ecall_event_is_repeat (event);
  const bool is_new = !repeats || !is_acknowledging (psap);
  EcallEvent msd = *event;

  if (is_new && !psap->hlack_requested)
    psap->hlack = psap->config.hlack;
  psap->has_msd = true;
  enter (psap, STATE_ACK);
  msd.type = ECALL_EVENT_MSD;
  if (repeats && is_new)
    ecall_sender_emit (&psap->sender, msd);
}

void
ecall_psap_handle (EcallPsap *psap, const EcallEvent *event)
{
  if (psap->state == STATE_SCRIPT)
    return;
  /* An event after the end of the input shows that the uplink is back. */
  psap->input_ended = false;
  if (event->type == ECALL_EVENT_MSD || ecall_event_is_repeat (event))
    acknowledge (psap, event);
  else if (is_acknowledging (psap))
    psap->request_queued |= event->type == ECALL_EVENT_PUSH;
  else if (event->type == ECALL_EVENT_SYNC)
    enter (psap, STATE_NACK);
  else if ((event->type == ECALL_EVENT_PUSH && !awaits_msd (psap)) ||
      (event->type == ECALL_EVENT_SYNC_LOST && psap->state == STATE_NACK))
    enter (psap, STATE_START);
}

static void
conclude (EcallPsap *psap, EcallResult result)
{
  const bool requested = psap->request_queued && !psap->input_ended;

  if (psap->state == STATE_HLACK && !psap->has_msd) {
    /* These ACKs cleared the call down after a timeout, and the timeout has
     * already been reported with DONE. */
    ecall_sender_stop (&psap->sender);
    psap->sender.done = true;
  } else {
    ecall_sender_conclude (&psap->sender, result);
    psap->timed_out = result == ECALL_RESULT_TIMEOUT;
  }
  psap->request_queued = psap->hlack_requested = false;
  enter (psap, requested ? STATE_START : STATE_IDLE);
}

static uint64_t
step_length (const EcallScriptStep *step)
{
  return (uint64_t) step->count * (step->silence ? ECALL_SAMPLES_PER_MS : 1);
}

/* Leaves each state or script step that is complete. Call it only between
 * messages. */
static void
advance (EcallPsap *psap)
{
  const EcallScript *script = psap->config.script;

  if (psap->state == STATE_SCRIPT) {
    while (psap->script_step < script->n_steps &&
        psap->n_sent == step_length (&script->steps[psap->script_step])) {
      psap->script_step++;
      psap->n_sent = 0;
    }
    if (psap->script_step == script->n_steps)
      conclude (psap, ECALL_RESULT_OK);
  }
  if (psap->state == STATE_ACK && psap->n_sent >= psap->n_acks)
    enter (psap, STATE_AWAITING_HLACK);
  if (psap->state == STATE_HLACK && psap->n_sent >= psap->n_hlacks)
    conclude (psap, ECALL_RESULT_OK);
  if (psap->state == STATE_AWAITING_HLACK) {
    if (psap->hlack != ECALL_HLACK_MANUAL && psap->n_hlacks > 0)
      enter (psap, STATE_HLACK);
    else if (psap->n_hlacks == 0 || psap->input_ended || psap->request_queued)
      conclude (psap, ECALL_RESULT_OK);
    else
      ecall_sender_mute (&psap->sender, false);
  }
}

static void
begin_next_message (EcallPsap *psap)
{
  EcallSender *sender = &psap->sender;

  switch (psap->state) {
    case STATE_START:
      ecall_sender_begin_message (sender, ECALL_EVENT_START, 0);
      break;
    case STATE_NACK:
      ecall_sender_begin_message (sender, ECALL_EVENT_NACK, 0);
      break;
    case STATE_ACK:
      ecall_sender_begin_message (sender, ECALL_EVENT_ACK, 0);
      break;
    case STATE_HLACK:
      psap->hlack_requested = false;
      ecall_sender_begin_message (
          sender, ECALL_EVENT_HLACK, (unsigned) psap->hlack);
      break;
    case STATE_SCRIPT: {
      const EcallScriptStep *step =
          &psap->config.script->steps[psap->script_step];

      if (!step->silence)
        ecall_sender_begin_message (sender, step->message, step->value);
      break;
    }
    default:
      return;
  }
  psap->n_sent++;
}

void
ecall_psap_generate (EcallPsap *psap, int16_t *samples, size_t n_samples)
{
  EcallSender *sender = &psap->sender;

  if (!sender->sending_message)
    advance (psap);
  for (size_t i = 0; i < n_samples; i++) {
    if (!sender->sending_message)
      begin_next_message (psap);
    samples[i] = ecall_sender_next_sample (sender);
    if (ecall_sender_timed_out (sender))
      conclude (psap, ECALL_RESULT_TIMEOUT);
    else if (!sender->sending_message)
      advance (psap);
  }
}

bool
ecall_psap_request_msd (EcallPsap *psap)
{
  if (awaits_msd (psap) || psap->state == STATE_SCRIPT)
    return false;
  if (psap->state == STATE_IDLE)
    enter (psap, STATE_START);
  else
    psap->request_queued = true;
  return true;
}

bool
ecall_psap_send_hlack (EcallPsap *psap, unsigned value)
{
  if (value > ECALL_HLACK_MAX || psap->n_hlacks == 0 ||
      !(psap->has_msd || psap->timed_out))
    return false;
  psap->hlack = (int) value;
  psap->hlack_requested = true;
  if (psap->state != STATE_ACK)
    enter (psap, STATE_HLACK);
  return true;
}

void
ecall_psap_reset (EcallPsap *psap)
{
  psap->request_queued = psap->hlack_requested = false;
  enter (psap, STATE_IDLE);
  ecall_sender_stop (&psap->sender);
}

void
ecall_psap_end_of_input (EcallPsap *psap)
{
  psap->input_ended = true;
  if (awaits_msd (psap) || (psap->state == STATE_IDLE && !psap->sender.done))
    conclude (psap, ECALL_RESULT_EOS);
}

bool
ecall_psap_is_done (const EcallPsap *psap)
{
  return psap->sender.done;
}

const char *
ecall_psap_state_name (const EcallPsap *psap)
{
  static const char *const names[] = { "idle", "sending START", "sending NACK",
    "sending ACK", "awaiting the application's higher-layer ACK",
    "sending the higher-layer ACK", "playing the script" };

  return names[psap->state];
}
