/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The vehicle's state machine and transmitter: a receiver's events in, samples
 * and its own events out. See receiver.h for _new() and _init(). */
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
  /* How many versions blind mode sends, 1 to 8. */
  unsigned redundancy_versions;
  /* 0 switches a timer off. */
  uint32_t t5_ms, t6_ms, t7_ms;
  /* Must outlive the modem. */
  const EcallTables *tables;
} EcallIvsConfig;

/* Push mode, the standard timers, and the compiled-in tables or else lab. */
ECALL_API EcallIvsConfig ecall_ivs_default_config (void);

/* Both return NULL for a config that is out of range. @func may be NULL. */
ECALL_API size_t ecall_ivs_size (void);
ECALL_API EcallIvs *ecall_ivs_init (void *memory, const EcallIvsConfig *config,
    EcallEventFunc func, void *user_data);
ECALL_API EcallIvs *ecall_ivs_new (
    const EcallIvsConfig *config, EcallEventFunc func, void *user_data);
ECALL_API void ecall_ivs_free (EcallIvs *ivs);

/* Replaces the config's tables. Call it before the first sample or event.
 * @profile must outlive the modem. */
ECALL_API void ecall_ivs_set_profile (
    EcallIvs *ivs, const EcallProfile *profile);

/* How many push messages a push has; 5 unless set. With 0 it goes on until
 * START, or until T5, which then runs from the first (clause 4.3.1). */
ECALL_API void ecall_ivs_set_pushes (EcallIvs *ivs, unsigned n_pushes);

/* Off unless set. The first transfer has the MSD's own message identifier, and
 * each new one the next. A restart keeps it. An MSD that does not parse as EN
 * 15722 is sent as it is. */
ECALL_API void ecall_ivs_set_count_messages (EcallIvs *ivs, bool count);

/* Takes 1 to 140 bytes, which go out from the next sync frame on. The modem is
 * silent until it has an MSD. */
ECALL_API EcallStatus ecall_ivs_set_msd (
    EcallIvs *ivs, const uint8_t *msd, size_t n_bytes);

/* Obeys an event of the IVS receiver. */
ECALL_API void ecall_ivs_handle (EcallIvs *ivs, const EcallEvent *event);

/* Fills @samples, with silence where there is nothing to send. */
ECALL_API void ecall_ivs_generate (
    EcallIvs *ivs, int16_t *samples, size_t n_samples);

/* Begins a transfer: a push, or in blind mode the MSD. Returns false if one is
 * under way. */
ECALL_API bool ecall_ivs_push (EcallIvs *ivs);

/* Drops any transfer without a DONE event, and waits for START. */
ECALL_API void ecall_ivs_reset (EcallIvs *ivs);

/* The downlink has ended. DONE follows, unless the last transfer has had one;
 * in blind mode it follows when the transfer is out. */
ECALL_API void ecall_ivs_end_of_input (EcallIvs *ivs);

/* Whether DONE was reported and no transfer has begun since. */
ECALL_API bool ecall_ivs_is_done (const EcallIvs *ivs);

/* After a DONE for lost sync: whether T7 would still run. A START in that time
 * takes the same transfer up again (clause 5.2.5), so keep the modem going. */
ECALL_API bool ecall_ivs_may_resume (const EcallIvs *ivs);

/* For logs. */
ECALL_API const char *ecall_ivs_state_name (const EcallIvs *ivs);

ECALL_END_DECLS

#endif
