/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The vehicle's state machine and transmitter. It takes the events of an IVS
 * receiver, and produces uplink samples and events of its own. receiver.h
 * explains _new() and _init(). */
#ifndef ECALL_IVS_H
#define ECALL_IVS_H

#include <ecall/event.h>
#include <ecall/profile.h>

ECALL_BEGIN_DECLS

typedef struct EcallIvs EcallIvs;

typedef enum {
  ECALL_IVS_MODE_PUSH, /* Ask the PSAP for START. */
  ECALL_IVS_MODE_PULL, /* Wait for START. */
  ECALL_IVS_MODE_BLIND /* Send at once and ignore feedback. */
} EcallIvsMode;

typedef struct {
  EcallIvsMode mode;
  EcallModulation modulation;
  /* Blind mode sends this many versions, from 1 to 8. */
  unsigned redundancy_versions;
  /* A value of 0 switches a timer off. */
  uint32_t t5_ms, t6_ms, t7_ms;
  /* The tables must outlive the modem. */
  const EcallTables *tables;
} EcallIvsConfig;

/* Returns a config with push mode and the standard timers. Its tables are the
 * compiled-in ones if there are any, and otherwise the lab tables. */
ECALL_API EcallIvsConfig ecall_ivs_default_config (void);

/* ecall_ivs_init() and ecall_ivs_new() return NULL if a value of @config is out
 * of range. @func may be NULL. */
ECALL_API size_t ecall_ivs_size (void);
ECALL_API EcallIvs *ecall_ivs_init (void *memory, const EcallIvsConfig *config,
    EcallEventFunc func, void *user_data);
ECALL_API EcallIvs *ecall_ivs_new (
    const EcallIvsConfig *config, EcallEventFunc func, void *user_data);
ECALL_API void ecall_ivs_free (EcallIvs *ivs);

/* Sets a profile in place of the config's tables. Call this function before the
 * first sample or event. @profile must outlive the modem. */
ECALL_API void ecall_ivs_set_profile (
    EcallIvs *ivs, const EcallProfile *profile);

/* Sets how many push messages the IVS sends to ask for START. The default is 5.
 * With 0, the IVS pushes until START arrives or T5 runs out, and T5 then starts
 * with the first message (clause 4.3.1). */
ECALL_API void ecall_ivs_set_pushes (EcallIvs *ivs, unsigned n_pushes);

/* Makes the IVS number its MSDs, which is off by default. The first transfer
 * keeps the MSD's own message identifier, and each new transfer increments it.
 * A restart keeps the identifier. An MSD that does not parse as EN 15722 is
 * sent unchanged. */
ECALL_API void ecall_ivs_set_count_messages (EcallIvs *ivs, bool count);

/* Sets an MSD of 1 to 140 bytes, which is sent from the next sync frame on. The
 * modem is silent until it has an MSD. */
ECALL_API EcallStatus ecall_ivs_set_msd (
    EcallIvs *ivs, const uint8_t *msd, size_t n_bytes);

/* Passes an event of the IVS receiver to the state machine. */
ECALL_API void ecall_ivs_handle (EcallIvs *ivs, const EcallEvent *event);

/* Fills @samples with the uplink signal, or with silence where there is nothing
 * to send. */
ECALL_API void ecall_ivs_generate (
    EcallIvs *ivs, int16_t *samples, size_t n_samples);

/* Begins a transfer by sending push messages, or in blind mode the MSD. Returns
 * false if a transfer is already under way. */
ECALL_API bool ecall_ivs_push (EcallIvs *ivs);

/* Drops any transfer without a DONE event, and waits for START. */
ECALL_API void ecall_ivs_reset (EcallIvs *ivs);

/* Tells the modem that the downlink has ended. A DONE event follows, unless the
 * last transfer has already had one. In blind mode, DONE follows once the
 * transfer has been sent. */
ECALL_API void ecall_ivs_end_of_input (EcallIvs *ivs);

/* Returns whether DONE was reported and no transfer has begun since. */
ECALL_API bool ecall_ivs_is_done (const EcallIvs *ivs);

/* Returns true after a DONE for lost sync, for as long as T7 would still have
 * run. A START in that time resumes the same transfer (clause 5.2.5), so the
 * caller should keep the modem running. */
ECALL_API bool ecall_ivs_may_resume (const EcallIvs *ivs);

/* Returns a description of the current state, for logs. */
ECALL_API const char *ecall_ivs_state_name (const EcallIvs *ivs);

ECALL_END_DECLS

#endif
