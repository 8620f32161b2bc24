/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The plain receiver that ours is measured against. It is told the timing, uses
 * a matched filter, and runs 8 max-log-MAP iterations after each data field
 * from the end of the first version. It shares no receiving code with
 * libecall. */
#ifndef SUPPORT_TEXTBOOK_H
#define SUPPORT_TEXTBOOK_H

#include "support/call.h"

/* @start is the first sample of the sync frame. Returns the samples needed from
 * there on, or 0 if the right MSD never came. */
size_t textbook_receive (const CallConfig *config, const int16_t *audio,
    size_t n_samples, size_t start);

/* Finds the start of the sync frame by correlating @audio with the signal that
 * was sent. */
size_t textbook_true_start (const CallConfig *config, const int16_t *audio);

#endif
