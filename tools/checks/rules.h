/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The rules that a call is held to. docs/testing.md gives their tolerances. */
#ifndef CHECKS_RULES_H
#define CHECKS_RULES_H

#include "checks/finding.h"

/* msd-rules.c */
Finding rule_received (const Evidence *evidence);
Finding rule_valid (const Evidence *evidence);
Finding rule_automatic (const Evidence *evidence);
Finding rule_vehicle (const Evidence *evidence);
Finding rule_position (const Evidence *evidence);
Finding rule_recent_locations (const Evidence *evidence);
Finding rule_timestamp (const Evidence *evidence);
Finding rule_version (const Evidence *evidence);
Finding rule_resend (const Evidence *evidence);
Finding rule_crash_data (const Evidence *evidence);

/* modem-rules.c */
Finding rule_push_length (const Evidence *evidence);
Finding rule_ivs_stops (const Evidence *evidence);
Finding rule_restart (const Evidence *evidence);
Finding rule_feedback_order (const Evidence *evidence);

/* sip-rules.c */
Finding rule_sip_msd (const Evidence *evidence);
Finding rule_sip_ack (const Evidence *evidence);
Finding rule_sip_update (const Evidence *evidence);

#endif
