/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* How a device must react in each scenario, beyond what the other rules ask. */
#ifndef CHECKS_SCENARIO_RULES_H
#define CHECKS_SCENARIO_RULES_H

#include "checks/finding.h"

RuleFunc vehicle_stays_connected;
RuleFunc vehicle_answers_start;
RuleFunc vehicle_gives_up_pushing;
RuleFunc vehicle_waits_for_hlack;
RuleFunc vehicle_keeps_sending;
RuleFunc vehicle_resends;
RuleFunc vehicle_hangs_up;
RuleFunc vehicle_falls_back;
RuleFunc vehicle_confirms_refusal;
RuleFunc psap_acknowledges;
RuleFunc psap_tolerates_silence;
RuleFunc psap_gives_up;
RuleFunc psap_tolerates_bad_msd;
RuleFunc psap_tolerates_refusal;

#endif
