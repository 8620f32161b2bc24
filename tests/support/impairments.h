/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What real lines do to a call, one thing at a time. */
#ifndef SUPPORT_IMPAIRMENTS_H
#define SUPPORT_IMPAIRMENTS_H

#include "support/call.h"

#define N_IMPAIRMENTS 25
#define N_IMPAIRED_CODECS 4

extern const CodecType impaired_codecs[N_IMPAIRED_CODECS];

const char *impairment_name (int impairment);

/* Faults that strike once are aimed at the first redundancy version, whose time
 * depends on @two_way. */
CallConfig impaired_call (
    int impairment, CodecType codec, bool two_way, uint32_t seed);

/* Whether the impairment means anything on @codec. */
bool impairment_applies (int impairment, CodecType codec);

/* A recording from Debian's codec2-examples, at VOICE_RMS. NULL if absent. */
const int16_t *recorded_speech (size_t *n_samples);

#endif
