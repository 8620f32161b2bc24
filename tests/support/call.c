/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "support/call.h"

#include "protocol/psap-receiver.h"
#include "support/strict-modem.h"

#include <string.h>

#define FRAME ECALL_FRAME_SAMPLES
/* The plugin's default look-ahead adds this delay to each direction. */
#define LOOK_AHEAD_MS 80
#define ECHO_DELAY_MS 90
/* After T4 and T8 together, any PSAP has given up. */
#define LONGEST_CALL_SAMPLES \
  ((ECALL_T4_MS + ECALL_T8_MS) * ECALL_SAMPLES_PER_MS)

typedef struct {
  const CallConfig *config;
  CallResult result;
  /* This is NULL if the strict IVS takes its place. */
  EcallIvs *ivs;
  StrictIvs strict;
  EcallPsap *psap;
  bool ivs_done;
} Call;

CallConfig
call_config (CodecType codec, size_t n_bytes, uint32_t seed)
{
  CallConfig config = { .uplink = link_through (codec),
    .downlink = link_through (codec),
    .profile = ecall_profile_lab () };
  EcallRandom random = { seed };

  for (size_t i = 0; i < n_bytes; i++)
    config.msd[i] = (uint8_t) ecall_random_next (&random);
  config.seed = ecall_random_next (&random);
  return config;
}

static void
on_ivs_sent (const EcallEvent *event, void *user_data)
{
  Call *call = user_data;

  call->result.n_sync_frames += event->type == ECALL_EVENT_SYNC;
  if (event->type == ECALL_EVENT_DONE) {
    call->ivs_done = true;
    call->result.ivs_result = event->result;
  }
}

static void
on_ivs_received (const EcallEvent *event, void *user_data)
{
  Call *call = user_data;

  call->result.n_misread += event->value != 0 && !event->unreliable;
  if (call->ivs != NULL)
    ecall_ivs_handle (call->ivs, event);
  else
    strict_ivs_handle (&call->strict, event);
}

static void
on_psap_received (const EcallEvent *event, void *user_data)
{
  Call *call = user_data;

  if (event->type == ECALL_EVENT_MSD &&
      memcmp (event->msd, call->config->msd, ECALL_MSD_BYTES) != 0)
    call->result.n_wrong++;
  else if (event->type == ECALL_EVENT_MSD && call->result.n_right++ == 0)
    call->result.msd_event = *event;
  if (call->psap != NULL)
    ecall_psap_handle (call->psap, event);
}

static void
make_ivs (Call *call, EcallIvsMode mode, unsigned n_versions)
{
  EcallIvsConfig config = ecall_ivs_default_config ();

  config.mode = mode;
  config.modulation = call->config->modulation;
  config.redundancy_versions = n_versions;
  call->ivs = ecall_ivs_new (&config, on_ivs_sent, call);
  ecall_ivs_set_profile (call->ivs, call->config->profile);
  ecall_ivs_set_msd (call->ivs, call->config->msd, ECALL_MSD_BYTES);
}

static EcallReceiver *
make_psap_receiver (Call *call)
{
  EcallReceiver *receiver =
      ecall_psap_receiver_new (ecall_tables_lab (), on_psap_received, call);

  ecall_receiver_set_profile (receiver, call->config->profile);
  return receiver;
}

/* A path carries the far signal to one side's receiver, along with the echo of
 * that side's own signal. */
typedef struct {
  Link *link;
  EcallLine *echo;
} Path;

static Path
path_open (const CallConfig *config, LinkConfig link, uint32_t extra_delay_ms,
    uint32_t seed)
{
  EcallLineConfig echo = ECALL_LINE_CLEAN;

  link.line.delay_ms += extra_delay_ms;
  echo.delay_ms = ECHO_DELAY_MS;
  return (Path){ link_new (&link, seed),
    config->echo_gain > 0 ? ecall_line_new (&echo) : NULL };
}

static void
path_close (Path *path)
{
  link_free (path->link);
  ecall_line_free (path->echo);
}

/* The echo arises at the far end, so it goes through the codec too. */
static size_t
path_carry (Path *path, double echo_gain, const int16_t *far,
    const int16_t *own, int16_t *received)
{
  int16_t frame[FRAME] = { 0 };

  if (path->echo != NULL)
    ecall_line_process (path->echo, own, FRAME, frame);
  for (int i = 0; i < FRAME; i++)
    frame[i] = ecall_clip_sample (far[i] + echo_gain * frame[i]);
  return link_process (path->link, frame, received);
}

static void
next_ivs_frame (Call *call, int position, int16_t frame[FRAME])
{
  memset (frame, 0, FRAME * sizeof *frame);
  if (position < call->config->lead_samples)
    return;
  if (call->ivs != NULL)
    ecall_ivs_generate (call->ivs, frame, FRAME);
  else
    strict_ivs_generate (&call->strict, frame);
}

static bool
goes_on (const Call *call, int position)
{
  if (call->ivs == NULL || !call->ivs_done)
    return position < LONGEST_CALL_SAMPLES + call->config->lead_samples;
  return !ecall_ivs_is_done (call->ivs) || ecall_ivs_may_resume (call->ivs);
}

CallResult
call_run (const CallConfig *config, CallKind kind, bool stop_at_msd)
{
  EcallPsapConfig psap_config = ecall_psap_default_config ();

  if (kind == CALL_BLIND)
    return call_listen (config, stop_at_msd ? 0 : 3 * ECALL_SAMPLE_RATE);
  if (kind == CALL_PULL)
    psap_config.mode = ECALL_PSAP_MODE_PULL;

  Call call = { .config = config,
    .result.ivs_result = ECALL_RESULT_EOS,
    .psap = ecall_psap_new (&psap_config, NULL, NULL) };
  EcallReceiver *psap_receiver = make_psap_receiver (&call);
  EcallReceiver *ivs_receiver = ecall_ivs_receiver_new (on_ivs_received, &call);
  Path up = path_open (config, config->uplink, LOOK_AHEAD_MS, config->seed);
  Path down =
      path_open (config, config->downlink, LOOK_AHEAD_MS, ~config->seed);

  ecall_psap_set_profile (call.psap, config->profile);
  ecall_receiver_set_profile (ivs_receiver, config->profile);
  memcpy (call.strict.msd, config->msd, ECALL_MSD_BYTES);
  if (kind == CALL_STRICT)
    strict_ivs_push (&call.strict);
  else
    make_ivs (&call,
        kind == CALL_PULL ? ECALL_IVS_MODE_PULL : ECALL_IVS_MODE_PUSH,
        ECALL_REDUNDANCY_VERSIONS);
  for (int position = 0;
       goes_on (&call, position) && !(stop_at_msd && call.result.n_right > 0);
       position += FRAME) {
    int16_t from_ivs[FRAME], from_psap[FRAME], received[LINK_MAX_OUTPUT];

    next_ivs_frame (&call, position, from_ivs);
    ecall_psap_generate (call.psap, from_psap, FRAME);
    ecall_receiver_process (psap_receiver, received,
        path_carry (&up, config->echo_gain, from_ivs, from_psap, received));
    ecall_receiver_process (ivs_receiver, received,
        path_carry (&down, config->echo_gain, from_psap, from_ivs, received));
  }
  call.result.crc_checks = ecall_psap_receiver_checks_made (psap_receiver);
  path_close (&up);
  path_close (&down);
  ecall_receiver_free (psap_receiver);
  ecall_receiver_free (ivs_receiver);
  ecall_ivs_free (call.ivs);
  ecall_psap_free (call.psap);
  return call.result;
}

/* Sends a blind transfer to @receiver, or if that is NULL, records it in
 * @audio. Any echo comes from a PSAP that never stops sending START. */
static size_t
play_blind (Call *call, unsigned n_versions, EcallReceiver *receiver,
    int linger_samples, int16_t *audio)
{
  const CallConfig *config = call->config;
  const EcallPsapConfig psap_config = { .mode = ECALL_PSAP_MODE_PULL };
  EcallPsap *echoed = ecall_psap_new (&psap_config, NULL, NULL);
  Path up = path_open (config, config->uplink, 0, config->seed);
  int tail_samples =
      3 * FRAME + (int) config->uplink.line.delay_ms * ECALL_SAMPLES_PER_MS;
  size_t n_samples = 0;

  ecall_psap_set_profile (echoed, config->profile);
  make_ivs (call, ECALL_IVS_MODE_BLIND, n_versions);
  for (int position = 0; tail_samples > 0 && linger_samples >= 0 &&
       n_samples + LINK_MAX_OUTPUT < CALL_MAX_SAMPLES;
       position += FRAME) {
    int16_t from_ivs[FRAME], from_psap[FRAME], received[LINK_MAX_OUTPUT];

    next_ivs_frame (call, position, from_ivs);
    ecall_psap_generate (echoed, from_psap, FRAME);

    size_t n_received =
        path_carry (&up, config->echo_gain, from_ivs, from_psap, received);

    if (receiver != NULL)
      ecall_receiver_process (receiver, received, n_received);
    else
      memcpy (audio + n_samples, received, n_received * sizeof *received);
    n_samples += n_received;
    tail_samples -= call->ivs_done ? FRAME : 0;
    linger_samples -= call->result.n_right > 0 ? FRAME : 0;
  }
  path_close (&up);
  ecall_psap_free (echoed);
  ecall_ivs_free (call->ivs);
  return n_samples;
}

static CallResult
close_receiver (Call *call, EcallReceiver *receiver)
{
  ecall_receiver_finish (receiver);
  call->result.crc_checks = ecall_psap_receiver_checks_made (receiver);
  ecall_receiver_free (receiver);
  return call->result;
}

CallResult
call_listen (const CallConfig *config, int linger_samples)
{
  Call call = { .config = config };
  EcallReceiver *receiver = make_psap_receiver (&call);

  play_blind (&call, ECALL_REDUNDANCY_VERSIONS, receiver, linger_samples, NULL);
  return close_receiver (&call, receiver);
}

size_t
call_record (const CallConfig *config, unsigned n_versions,
    int16_t audio[CALL_MAX_SAMPLES])
{
  Call call = { .config = config };

  return play_blind (&call, n_versions, NULL, 0, audio);
}

CallResult
call_replay (const CallConfig *config, const int16_t *audio, size_t n_samples)
{
  Call call = { .config = config };
  EcallReceiver *receiver = make_psap_receiver (&call);

  for (size_t done = 0; done < n_samples && call.result.n_right == 0;
       done += FRAME)
    ecall_receiver_process (
        receiver, audio + done, ECALL_MIN (n_samples - done, (size_t) FRAME));
  return close_receiver (&call, receiver);
}
