/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Audio that a test puts together, and the log of what a receiver makes of it.
 */
#ifndef SUPPORT_TAPE_H
#define SUPPORT_TAPE_H

#include <ecall/ecall.h>

#include "channel/line.h"

#define TAPE_SAMPLES (40 * ECALL_SAMPLE_RATE)
#define LOG_EVENTS 256
#define FAST_VERSION_SAMPLES 10560
#define SYNC_FRAME_SAMPLES 2080
#define MESSAGE_SAMPLES 3200

typedef struct {
  size_t n_samples;
  int16_t samples[TAPE_SAMPLES];
} Tape;

typedef struct {
  int n_events;
  EcallEvent events[LOG_EVENTS];
  char text[16 * LOG_EVENTS];
} Log;

/* The bytes 0, 1, ... 139. */
const uint8_t *counting_msd (void);

void tape_add_silence (Tape *tape, size_t n_samples);
void tape_add_script (Tape *tape, const char *script);
void tape_add_script_as (
    Tape *tape, const char *script, const EcallProfile *profile);
void tape_add_uplink_as (Tape *tape, const uint8_t *msd,
    EcallModulation modulation, unsigned n_versions,
    const EcallProfile *profile);
/* NULL @tables are the lab set. */
void tape_add_uplink (Tape *tape, const uint8_t *msd,
    EcallModulation modulation, unsigned n_versions, const EcallTables *tables);

void tape_erase (Tape *tape, size_t start, size_t n_samples);
void tape_cut (Tape *tape, size_t start, size_t n_samples);
void tape_through_line (Tape *tape, const EcallLineConfig *config);

/* An EcallEventFunc for a Log. */
void log_event (const EcallEvent *event, void *log);

/* Such as "sync start*3 hlack:6 done:ok", without the voice events. A weak
 * message ends in "?". */
const char *log_text (Log *log);

/* The @nth event of @type, from 0, or NULL. */
const EcallEvent *log_find (const Log *log, EcallEventType type, int nth);
int log_count (const Log *log, EcallEventType type);

/* These clear @log, play the whole tape, and return log_text(). */
const char *tape_play_to_ivs (const Tape *tape, Log *log);
const char *tape_play_to_psap (
    const Tape *tape, const EcallTables *tables, Log *log);

/* FNV-1a, going on from @hash; samples count as little-endian. */
#define HASH_START 2166136261u
uint32_t hash_byte (uint32_t hash, unsigned byte);
uint32_t tape_hash (const Tape *tape);

/* Appends a WAV file of the independent model's vectors, from the folder that
 * ECALL_VECTORS names. Returns false without it. */
bool tape_add_vector (Tape *tape, const char *name);

#endif
