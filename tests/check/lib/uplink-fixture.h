/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A recorded uplink, and what the PSAP hears of it. */
#ifndef UPLINK_FIXTURE_H
#define UPLINK_FIXTURE_H

#include "check.h"

#include "standard.h"
#include "support/tape.h"

static Tape tape;
static Log heard;

static void
record (size_t lead_samples, EcallModulation modulation, unsigned n_versions)
{
  tape.n_samples = 0;
  tape_add_silence (&tape, lead_samples);
  tape_add_uplink (&tape, counting_msd (), modulation, n_versions, NULL);
}

static const EcallEvent *
expect_one_msd (const EcallTables *tables)
{
  tape_play_to_psap (&tape, tables, &heard);
  fail_unless (log_count (&heard, ECALL_EVENT_MSD) == 1, "%s", heard.text);
  fail_unless (memcmp (log_find (&heard, ECALL_EVENT_MSD, 0)->msd,
                   counting_msd (), ECALL_MSD_BYTES) == 0);
  return log_find (&heard, ECALL_EVENT_MSD, 0);
}

#endif
