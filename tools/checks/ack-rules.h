/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The judgement of ack-rules.c that scenarios make too. */
#ifndef CHECKS_ACK_RULES_H
#define CHECKS_ACK_RULES_H

#include "checks/rule.h"

#define PSAP_NOT_HEARD "nothing of the answering point was heard"

/* Judges whether the answering point acknowledged what our vehicle sent. */
Finding check_acknowledged (const Test *test);

#endif
