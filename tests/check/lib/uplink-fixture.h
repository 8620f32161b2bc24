/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Shared by the uplink tests: the audio of a transfer, and the log of the PSAP
 * receiver's events. */
#ifndef UPLINK_FIXTURE_H
#define UPLINK_FIXTURE_H

#include "check.h"

#include "standard.h"
#include "support/pcm-buffer.h"

static PcmBuffer pcm;
static EventLog received;

static void
record (size_t lead_samples, EcallModulation modulation, unsigned n_versions)
{
  pcm.n_samples = 0;
  pcm_add_silence (&pcm, lead_samples);
  pcm_add_uplink (&pcm, counting_msd (), modulation, n_versions, NULL);
}

static const EcallEvent *
expect_one_msd (const EcallTables *tables)
{
  pcm_play_to_psap (&pcm, tables, &received);
  fail_unless (
      log_count (&received, ECALL_EVENT_MSD) == 1, "%s", received.text);
  fail_unless (memcmp (log_find (&received, ECALL_EVENT_MSD, 0)->msd,
                   counting_msd (), ECALL_MSD_BYTES) == 0);
  return log_find (&received, ECALL_EVENT_MSD, 0);
}

#endif
