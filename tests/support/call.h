/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Simulates whole transfers with the core library and real codecs. */
#ifndef SUPPORT_CALL_H
#define SUPPORT_CALL_H

#include <ecall/ecall.h>

#include "support/link.h"

/* The kind of a call says which modems are at its two ends. */
typedef enum {
  CALL_PUSH,
  CALL_PULL,
  /* The IVS of strict-modem.h calls in push mode. */
  CALL_STRICT,
  /* A blind IVS sends to a PSAP that only listens. */
  CALL_BLIND
} CallKind;

typedef struct {
  LinkConfig uplink, downlink;
  /* A side's own signal comes back to its receiver with this gain. */
  double echo_gain;
  /* The IVS begins after this much silence. */
  int lead_samples;
  EcallModulation modulation;
  const EcallProfile *profile;
  uint8_t msd[ECALL_MSD_BYTES];
  uint32_t seed;
} CallConfig;

typedef struct {
  int n_right, n_wrong;
  /* This is the event of the first correct MSD. */
  EcallEvent msd_event;
  uint32_t crc_checks;
  /* The remaining fields are set only for two-way calls. */
  EcallResult ivs_result;
  int n_sync_frames;
  /* This counts reliable higher-layer ACKs with a value that was not sent. */
  int n_misread;
} CallResult;

/* Returns a config with @codec in both directions, and an MSD of @n_bytes
 * random bytes followed by zeros. */
CallConfig call_config (CodecType codec, size_t n_bytes, uint32_t seed);

/* Runs a call until the IVS has finished or given up. With @stop_at_msd, the
 * call ends once the MSD has arrived. */
CallResult call_run (const CallConfig *config, CallKind kind, bool stop_at_msd);

/* Runs a CALL_BLIND until @linger_samples after the MSD, or until the end of
 * the eighth version. */
CallResult call_listen (const CallConfig *config, int linger_samples);

#define CALL_MAX_SAMPLES (21 * ECALL_SAMPLE_RATE)

/* Records the audio that the PSAP would receive in a CALL_BLIND of @n_versions,
 * and returns the number of samples. */
size_t call_record (const CallConfig *config, unsigned n_versions,
    int16_t audio[CALL_MAX_SAMPLES]);

/* Runs the PSAP's receiver on recorded @audio, until the MSD arrives or the
 * audio ends. */
CallResult call_replay (
    const CallConfig *config, const int16_t *audio, size_t n_samples);

#endif
