/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "support/talk.h"

#include <string.h>

static void
on_ivs_sent (const EcallEvent *event, void *talk)
{
  ((Talk *) talk)->func (talk, SIDE_IVS, false, event);
}

static void
on_psap_sent (const EcallEvent *event, void *talk)
{
  ((Talk *) talk)->func (talk, SIDE_PSAP, false, event);
}

static void
on_ivs_heard (const EcallEvent *event, void *user_data)
{
  Talk *talk = user_data;

  talk->func (talk, SIDE_IVS, true, event);
  if (talk->ivs != NULL)
    ecall_ivs_handle (talk->ivs, event);
  else
    literal_ivs_handle (&talk->literal_ivs, event);
}

static void
on_psap_heard (const EcallEvent *event, void *user_data)
{
  Talk *talk = user_data;

  talk->func (talk, SIDE_PSAP, true, event);
  if (talk->psap != NULL)
    ecall_psap_handle (talk->psap, event);
  else
    literal_psap_handle (&talk->literal_psap, event);
}

void
talk_open (
    Talk *talk, int hlack, const EcallLineConfig lines[N_SIDES], TalkFunc func)
{
  const EcallIvsConfig ivs_config = ecall_ivs_default_config ();
  EcallPsapConfig psap_config = ecall_psap_default_config ();

  psap_config.hlack = hlack;
  *talk = (Talk){ ecall_ivs_new (&ivs_config, on_ivs_sent, talk),
    ecall_psap_new (&psap_config, on_psap_sent, talk), .func = func,
    .lines = { ecall_line_new (&lines[SIDE_IVS]),
        ecall_line_new (&lines[SIDE_PSAP]) },
    .receivers = { ecall_ivs_receiver_new (on_ivs_heard, talk),
        ecall_psap_receiver_new (ivs_config.tables, on_psap_heard, talk) } };
  ecall_ivs_set_msd (talk->ivs, counting_msd (), ECALL_MSD_BYTES);
  memcpy (talk->literal_ivs.msd, counting_msd (), ECALL_MSD_BYTES);
}

void
talk_close (Talk *talk)
{
  for (Side side = 0; side < N_SIDES; side++) {
    ecall_line_free (talk->lines[side]);
    ecall_receiver_free (talk->receivers[side]);
  }
  ecall_ivs_free (talk->ivs);
  ecall_psap_free (talk->psap);
}

void
talk_step (Talk *talk)
{
  if (talk->ivs != NULL)
    ecall_ivs_generate (talk->ivs, talk->frames[SIDE_IVS], ECALL_FRAME_SAMPLES);
  else
    literal_ivs_generate (&talk->literal_ivs, talk->frames[SIDE_IVS]);
  if (talk->psap != NULL)
    ecall_psap_generate (
        talk->psap, talk->frames[SIDE_PSAP], ECALL_FRAME_SAMPLES);
  else
    literal_psap_generate (&talk->literal_psap, talk->frames[SIDE_PSAP]);
  talk->position += ECALL_FRAME_SAMPLES;
  for (Side side = 0; side < N_SIDES; side++) {
    int16_t heard[2 * ECALL_FRAME_SAMPLES + 2 * ECALL_LINE_MAX_SLIP_SAMPLES];
    const size_t n_heard = ecall_line_process (talk->lines[side],
        talk->position <= talk->dead_until[side] ? NULL : talk->frames[side],
        ECALL_FRAME_SAMPLES, heard);

    ecall_receiver_process (talk->receivers[!side], heard, n_heard);
  }
}
