/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Judges a live call. Its audio is heard anew, as a recording of it would be.
 */
#ifndef UA_TRIAL_H
#define UA_TRIAL_H

#include "commands/common/test-run.h"
#include "sip/body.h"

typedef struct LiveTrial LiveTrial;

LiveTrial *live_trial_new (
    TestRun *test_run, guint number, const gchar *id, const gchar *peer);

void live_trial_add_audio (LiveTrial *trial, const gint16 *uplink,
    const gint16 *downlink, gsize n_samples);
void live_trial_add_sip (LiveTrial *trial, const sip_t *sip,
    const GPtrArray *events, GstClockTime time);
void live_trial_add_hang_up (LiveTrial *trial, GstClockTime time);

/* Gives the verdicts, and frees it. */
void live_trial_finish (
    LiveTrial *trial, Party party, const Scenario *scenario);

#endif
