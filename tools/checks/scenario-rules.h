/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What a device should do in each scenario, beyond what the rules ask. */
#ifndef CHECKS_SCENARIO_RULES_H
#define CHECKS_SCENARIO_RULES_H

#include "checks/finding.h"

Finding vehicle_stays (const Evidence *evidence);
Finding vehicle_answers_start (const Evidence *evidence);
Finding vehicle_gives_up_pushing (const Evidence *evidence);
Finding vehicle_waits_for_hlack (const Evidence *evidence);
Finding vehicle_perseveres (const Evidence *evidence);
Finding vehicle_resends (const Evidence *evidence);
Finding vehicle_hangs_up (const Evidence *evidence);
Finding vehicle_falls_back (const Evidence *evidence);
Finding vehicle_takes_refusal (const Evidence *evidence);
Finding psap_acknowledges (const Evidence *evidence);
Finding psap_bears_silence (const Evidence *evidence);
Finding psap_gives_up (const Evidence *evidence);
Finding psap_bears_bad_msd (const Evidence *evidence);
Finding psap_bears_refusal (const Evidence *evidence);

#endif
