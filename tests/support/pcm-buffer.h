/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A buffer in which a test builds and edits audio, and a log of the events that
 * a receiver emits for that audio. */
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

/* Returns an MSD of the bytes 0 to 139. */
const uint8_t *counting_msd (void);

void pcm_add_silence (PcmBuffer *pcm, size_t n_samples);
void pcm_add_script (PcmBuffer *pcm, const char *script);
void pcm_add_script_as (
    PcmBuffer *pcm, const char *script, const EcallProfile *profile);
void pcm_add_uplink_as (PcmBuffer *pcm, const uint8_t *msd,
    EcallModulation modulation, unsigned n_versions,
    const EcallProfile *profile);
/* If @tables is NULL, the lab tables are used. */
void pcm_add_uplink (PcmBuffer *pcm, const uint8_t *msd,
    EcallModulation modulation, unsigned n_versions, const EcallTables *tables);

void pcm_erase (PcmBuffer *pcm, size_t start, size_t n_samples);
void pcm_cut (PcmBuffer *pcm, size_t start, size_t n_samples);
void pcm_through_line (PcmBuffer *pcm, const EcallLineConfig *config);

/* This EcallEventFunc appends the event to an EventLog. */
void log_event (const EcallEvent *event, void *log);

/* Returns the events as text such as "sync start*3 hlack:6 done:ok". Voice
 * events are left out, and an unreliable message ends in "?". */
const char *log_text (EventLog *log);

/* Returns the @nth event of @type, counted from 0, or NULL. */
const EcallEvent *log_find (const EventLog *log, EcallEventType type, int nth);
int log_count (const EventLog *log, EcallEventType type);

/* These clear @log, run a new receiver over the whole buffer, and return
 * log_text(). */
const char *pcm_play_to_ivs (const PcmBuffer *pcm, EventLog *log);
const char *pcm_play_to_psap (
    const PcmBuffer *pcm, const EcallTables *tables, EventLog *log);

/* These compute an FNV-1a hash. hash_byte() continues from @hash, and
 * pcm_hash() takes the samples as little-endian. */
#define HASH_START 2166136261u
uint32_t hash_byte (uint32_t hash, unsigned byte);
uint32_t pcm_hash (const PcmBuffer *pcm);

/* Appends one of the independent model's WAV files, from the folder that the
 * variable ECALL_VECTORS names. Returns false if the file is missing. */
bool pcm_add_vector (PcmBuffer *pcm, const char *name);

#endif
