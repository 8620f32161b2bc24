/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The judgements of delivery-rules.c that other checks make too. */
#ifndef CHECKS_DELIVERY_RULES_H
#define CHECKS_DELIVERY_RULES_H

#include "checks/rule.h"

/* Judges what became of the in-band request that begins with @start. It passes
 * if an MSD came. */
Finding check_request (const Test *test, const Event *start);

gboolean is_call_back_without_request (const CallLog *log);

/* Whether the log has no MSD. A downlink by itself counts as having one if it
 * has an ACK. */
gboolean lacks_msd (const CallLog *log);

/* Whether a live call has had RTP or a modem's signal from its far end. */
gboolean has_heard_far_end (const CallLog *log);

#endif
