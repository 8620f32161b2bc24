/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "support/modem-pair.h"

#include <string.h>

static void
on_ivs_sent (const EcallEvent *event, void *pair)
{
  ((ModemPair *) pair)->func (pair, SIDE_IVS, false, event);
}

static void
on_psap_sent (const EcallEvent *event, void *pair)
{
  ((ModemPair *) pair)->func (pair, SIDE_PSAP, false, event);
}

static void
on_ivs_received (const EcallEvent *event, void *user_data)
{
  ModemPair *pair = user_data;

  pair->func (pair, SIDE_IVS, true, event);
  if (pair->ivs != NULL)
    ecall_ivs_handle (pair->ivs, event);
  else
    strict_ivs_handle (&pair->strict_ivs, event);
}

static void
on_psap_received (const EcallEvent *event, void *user_data)
{
  ModemPair *pair = user_data;

  pair->func (pair, SIDE_PSAP, true, event);
  if (pair->psap != NULL)
    ecall_psap_handle (pair->psap, event);
  else
    strict_psap_handle (&pair->strict_psap, event);
}

void
modem_pair_open (ModemPair *pair, int hlack,
    const EcallLineConfig lines[N_SIDES], ModemPairFunc func)
{
  const EcallIvsConfig ivs_config = ecall_ivs_default_config ();
  EcallPsapConfig psap_config = ecall_psap_default_config ();

  psap_config.hlack = hlack;
  *pair = (ModemPair){ ecall_ivs_new (&ivs_config, on_ivs_sent, pair),
    ecall_psap_new (&psap_config, on_psap_sent, pair), .func = func,
    .lines = { ecall_line_new (&lines[SIDE_IVS]),
        ecall_line_new (&lines[SIDE_PSAP]) },
    .receivers = { ecall_ivs_receiver_new (on_ivs_received, pair),
        ecall_psap_receiver_new (ivs_config.tables, on_psap_received, pair) } };
  ecall_ivs_set_msd (pair->ivs, counting_msd (), ECALL_MSD_BYTES);
  memcpy (pair->strict_ivs.msd, counting_msd (), ECALL_MSD_BYTES);
}

void
modem_pair_close (ModemPair *pair)
{
  for (Side side = 0; side < N_SIDES; side++) {
    ecall_line_free (pair->lines[side]);
    ecall_receiver_free (pair->receivers[side]);
  }
  ecall_ivs_free (pair->ivs);
  ecall_psap_free (pair->psap);
}

void
modem_pair_step (ModemPair *pair)
{
  if (pair->ivs != NULL)
    ecall_ivs_generate (pair->ivs, pair->frames[SIDE_IVS], ECALL_FRAME_SAMPLES);
  else
    strict_ivs_generate (&pair->strict_ivs, pair->frames[SIDE_IVS]);
  if (pair->psap != NULL)
    ecall_psap_generate (
        pair->psap, pair->frames[SIDE_PSAP], ECALL_FRAME_SAMPLES);
  else
    strict_psap_generate (&pair->strict_psap, pair->frames[SIDE_PSAP]);
  pair->position += ECALL_FRAME_SAMPLES;
  for (Side side = 0; side < N_SIDES; side++) {
    int16_t received[2 * ECALL_FRAME_SAMPLES + 2 * ECALL_LINE_MAX_SLIP_SAMPLES];
    const size_t n_received = ecall_line_process (pair->lines[side],
        pair->position <= pair->dead_until[side] ? NULL : pair->frames[side],
        ECALL_FRAME_SAMPLES, received);

    ecall_receiver_process (pair->receivers[!side], received, n_received);
  }
}
