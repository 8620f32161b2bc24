/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The answering point's state machine and transmitter: a receiver's events in,
 * samples and its own events out. See receiver.h for _new() and _init(). */
#ifndef ECALL_PSAP_H
#define ECALL_PSAP_H

#include <ecall/event.h>
#include <ecall/profile.h>

ECALL_BEGIN_DECLS

#define ECALL_HLACK_MANUAL (-1)
#define ECALL_HLACK_MAX 15
#define ECALL_SCRIPT_MAX_STEPS 256

typedef struct EcallPsap EcallPsap;

typedef enum {
  ECALL_PSAP_MODE_PUSH, /* Wait for the IVS's push. */
  ECALL_PSAP_MODE_PULL /* Send START at once. */
} EcallPsapMode;

typedef struct {
  /* @count ms of silence, or else @count messages. */
  bool silence;
  EcallEventType message;
  uint8_t value;
  uint32_t count;
} EcallScriptStep;

/* Feedback to send as written, whatever the IVS does. */
typedef struct {
  size_t n_steps;
  EcallScriptStep steps[ECALL_SCRIPT_MAX_STEPS];
} EcallScript;

/* Reads text such as "start*5 nack*3 silence:200 ack*5 hlack:6*5". */
ECALL_API EcallStatus ecall_script_parse (
    EcallScript *script, const char *text, EcallError *error);

typedef struct {
  EcallPsapMode mode;
  /* 0 to 15, or ECALL_HLACK_MANUAL to wait for ecall_psap_send_hlack(). */
  int hlack;
  /* 0 switches a timer off. */
  uint32_t t4_ms, t8_ms;
  /* NULL, or a script to play first, which must outlive the modem. */
  const EcallScript *script;
} EcallPsapConfig;

/* Push mode, a positive higher-layer ACK and the standard timers. */
ECALL_API EcallPsapConfig ecall_psap_default_config (void);

/* Both return NULL for a config that is out of range. @func may be NULL. */
ECALL_API size_t ecall_psap_size (void);
ECALL_API EcallPsap *ecall_psap_init (void *memory,
    const EcallPsapConfig *config, EcallEventFunc func, void *user_data);
ECALL_API EcallPsap *ecall_psap_new (
    const EcallPsapConfig *config, EcallEventFunc func, void *user_data);
ECALL_API void ecall_psap_free (EcallPsap *psap);

/* Call it before the first sample. @profile must outlive the modem. */
ECALL_API void ecall_psap_set_profile (
    EcallPsap *psap, const EcallProfile *profile);

/* How many link-layer and higher-layer ACKs answer an MSD; 5 each unless set.
 * Either may be 0 (clause 6.1.4.3), but not both. */
ECALL_API EcallStatus ecall_psap_set_acks (
    EcallPsap *psap, unsigned n_acks, unsigned n_hlacks);

/* Obeys an event of the PSAP receiver. */
ECALL_API void ecall_psap_handle (EcallPsap *psap, const EcallEvent *event);

/* Fills @samples, with silence where there is nothing to send. */
ECALL_API void ecall_psap_generate (
    EcallPsap *psap, int16_t *samples, size_t n_samples);

/* Sends START, after the acknowledgements of the last MSD if those are still
 * going out. Returns false if an MSD is already being asked for. */
ECALL_API bool ecall_psap_request_msd (EcallPsap *psap);

/* Sends higher-layer ACKs of @value, 0 to 15, after any link-layer ACKs.
 * Returns false for another value, or if none are to be sent. It also does so
 * unless, since the last request, an MSD has come or T4 or T8 has run out.
 * After such a timeout the ACKs can clear the call down, and no second DONE
 * follows. */
ECALL_API bool ecall_psap_send_hlack (EcallPsap *psap, unsigned value);

/* Drops any transfer without a DONE event, and waits for a push. */
ECALL_API void ecall_psap_reset (EcallPsap *psap);

/* The uplink has ended. DONE follows, unless the last transfer has had one;
 * acknowledgements and scripts are finished first. */
ECALL_API void ecall_psap_end_of_input (EcallPsap *psap);

/* Whether DONE was reported and no transfer has begun since. */
ECALL_API bool ecall_psap_is_done (const EcallPsap *psap);

/* For logs. */
ECALL_API const char *ecall_psap_state_name (const EcallPsap *psap);

ECALL_END_DECLS

#endif
