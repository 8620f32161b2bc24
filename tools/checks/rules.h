/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The rules that every call is held to. A new rule gets a function in one of
 * the three files below, a row in the table in verdicts.c, and a row with its
 * tolerance in docs/testing.md. */
#ifndef CHECKS_RULES_H
#define CHECKS_RULES_H

#include "checks/finding.h"

/* msd-rules.c */
RuleFunc rule_received;
RuleFunc rule_valid;
RuleFunc rule_resend;
MsdRuleFunc rule_automatic;
MsdRuleFunc rule_vehicle;
MsdRuleFunc rule_position;
MsdRuleFunc rule_recent_locations;
MsdRuleFunc rule_timestamp;
MsdRuleFunc rule_version;
MsdRuleFunc rule_crash_data;

/* modem-rules.c */
RuleFunc rule_push_length;
RuleFunc rule_ivs_stops;
RuleFunc rule_restart;
RuleFunc rule_feedback_order;

/* sip-rules.c */
RuleFunc rule_sip_msd;
RuleFunc rule_sip_ack;
RuleFunc rule_sip_update;

#endif
