/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Whole transfers through the core library and real codecs. */
#ifndef SUPPORT_CALL_H
#define SUPPORT_CALL_H

#include <ecall/ecall.h>

#include "support/link.h"

/* Who is at the two ends. */
typedef enum {
  CALL_PUSH,
  CALL_PULL,
  /* In push mode, with the IVS of literal.h. */
  CALL_STRICT,
  /* A blind IVS, and a PSAP that only listens. */
  CALL_BLIND
} CallKind;

typedef struct {
  LinkConfig uplink, downlink;
  /* How much of a side's own signal comes back to its receiver. */
  double echo_gain;
  /* Silence before the IVS begins. */
  int lead_samples;
  EcallModulation modulation;
  const EcallProfile *profile;
  uint8_t msd[ECALL_MSD_BYTES];
  uint32_t seed;
} CallConfig;

typedef struct {
  int n_right, n_wrong;
  /* Of the first MSD. */
  EcallEvent msd_event;
  uint32_t crc_checks;
  /* Two-way calls only. */
  EcallResult ivs_result;
  int n_sync_frames;
  /* Reliable higher-layer ACKs with a value that was not sent. */
  int n_misread;
} CallResult;

/* Both ways through @codec, with @n_bytes random bytes and then zeros. */
CallConfig call_config (CodecType codec, size_t n_bytes, uint32_t seed);

/* Until the IVS has finished or given up, or only up to the MSD. */
CallResult call_run (const CallConfig *config, CallKind kind, bool stop_at_msd);

/* CALL_BLIND, until @linger_samples after the MSD or the end of the eighth
 * version. */
CallResult call_listen (const CallConfig *config, int linger_samples);

#define CALL_MAX_SAMPLES (21 * ECALL_SAMPLE_RATE)

/* What that PSAP would hear of @n_versions. Returns the number of samples. */
size_t call_record (const CallConfig *config, unsigned n_versions,
    int16_t audio[CALL_MAX_SAMPLES]);

/* Listens to a recording as call_listen() does. */
CallResult call_replay (
    const CallConfig *config, const int16_t *audio, size_t n_samples);

#endif
