/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A close look at a preamble or fragment that the correlator has found. */
#ifndef ECALL_PEAK_H
#define ECALL_PEAK_H

#include "signal/listener.h"

/* The shaped sample of the last pulse of something that ends at @end. */
static inline const int16_t *
ecall_last_pulse (const EcallListener *listener, int64_t end)
{
  return ecall_listener_shaped (listener, end - 1);
}

/* Fills in the rest score. With @may_slip it first looks for the rest of the
 * @n_pulses at another timing, and makes one peak of the two pieces. */
void ecall_peak_rate (EcallPeak *peak, const EcallListener *listener,
    int n_pulses, bool may_slip);

/* Then takes the exact time, the level and, with @find_sign, the polarity from
 * the audio itself. */
void ecall_peak_refine (EcallPeak *peak, const EcallListener *listener,
    int n_pulses, bool find_sign);

#endif
