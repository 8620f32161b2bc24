/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Audio that a test puts together, and the log of what a receiver makes of it.
 */
#ifndef SUPPORT_PCM_BUFFER_H
#define SUPPORT_PCM_BUFFER_H

#include <ecall/ecall.h>

#include "channel/line.h"

#define PCM_MAX_SAMPLES (40 * ECALL_SAMPLE_RATE)
#define LOG_EVENTS 256
#define FAST_VERSION_SAMPLES 10560
#define SYNC_FRAME_SAMPLES 2080
#define MESSAGE_SAMPLES 3200

typedef struct {
  size_t n_samples;
  int16_t samples[PCM_MAX_SAMPLES];
} PcmBuffer;

typedef struct {
  int n_events;
  EcallEvent events[LOG_EVENTS];
  char text[16 * LOG_EVENTS];
} EventLog;

/* The bytes 0, 1, ... 139. */
const uint8_t *counting_msd (void);

void pcm_add_silence (PcmBuffer *pcm, size_t n_samples);
void pcm_add_script (PcmBuffer *pcm, const char *script);
void pcm_add_script_as (
    PcmBuffer *pcm, const char *script, const EcallProfile *profile);
void pcm_add_uplink_as (PcmBuffer *pcm, const uint8_t *msd,
    EcallModulation modulation, unsigned n_versions,
    const EcallProfile *profile);
/* NULL @tables are the lab set. */
void pcm_add_uplink (PcmBuffer *pcm, const uint8_t *msd,
    EcallModulation modulation, unsigned n_versions, const EcallTables *tables);

void pcm_erase (PcmBuffer *pcm, size_t start, size_t n_samples);
void pcm_cut (PcmBuffer *pcm, size_t start, size_t n_samples);
void pcm_through_line (PcmBuffer *pcm, const EcallLineConfig *config);

/* An EcallEventFunc for a Log. */
void log_event (const EcallEvent *event, void *log);

/* Such as "sync start*3 hlack:6 done:ok", without the voice events. A weak
 * message ends in "?". */
const char *log_text (EventLog *log);

/* The @nth event of @type, from 0, or NULL. */
const EcallEvent *log_find (const EventLog *log, EcallEventType type, int nth);
int log_count (const EventLog *log, EcallEventType type);

/* These clear @log, play the whole tape, and return log_text(). */
const char *pcm_play_to_ivs (const PcmBuffer *pcm, EventLog *log);
const char *pcm_play_to_psap (
    const PcmBuffer *pcm, const EcallTables *tables, EventLog *log);

/* FNV-1a, going on from @hash; samples count as little-endian. */
#define HASH_START 2166136261u
uint32_t hash_byte (uint32_t hash, unsigned byte);
uint32_t pcm_hash (const PcmBuffer *pcm);

/* Appends a WAV file of the independent model's vectors, from the folder that
 * ECALL_VECTORS names. Returns false without it. */
bool pcm_add_vector (PcmBuffer *pcm, const char *name);

#endif
