/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The answering point's state machine and transmitter. It takes the events of a
 * PSAP receiver, and produces downlink samples and events of its own.
 * receiver.h explains _new() and _init(). */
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
  /* A step is @count ms of silence if @silence is set, and otherwise @count
   * messages. */
  bool silence;
  EcallEventType message;
  uint8_t value;
  uint32_t count;
} EcallScriptStep;

/* A script is feedback that is sent as written, whatever the IVS does. */
typedef struct {
  size_t n_steps;
  EcallScriptStep steps[ECALL_SCRIPT_MAX_STEPS];
} EcallScript;

/* Reads text such as "start*5 nack*3 silence:200 ack*5 hlack:6*5". */
ECALL_API EcallStatus ecall_script_parse (
    EcallScript *script, const char *text, EcallError *error);

typedef struct {
  EcallPsapMode mode;
  /* This is the value of the higher-layer ACK, from 0 to 15. With
   * ECALL_HLACK_MANUAL, the PSAP waits for ecall_psap_send_hlack(). */
  int hlack;
  /* A value of 0 switches a timer off. */
  uint32_t t4_ms, t8_ms;
  /* If a script is given, the PSAP plays it first. The script must outlive the
   * modem. */
  const EcallScript *script;
} EcallPsapConfig;

/* Returns a config with push mode, a positive higher-layer ACK and the standard
 * timers. */
ECALL_API EcallPsapConfig ecall_psap_default_config (void);

/* ecall_psap_init() and ecall_psap_new() return NULL if a value of @config is
 * out of range. @func may be NULL. */
ECALL_API size_t ecall_psap_size (void);
ECALL_API EcallPsap *ecall_psap_init (void *memory,
    const EcallPsapConfig *config, EcallEventFunc func, void *user_data);
ECALL_API EcallPsap *ecall_psap_new (
    const EcallPsapConfig *config, EcallEventFunc func, void *user_data);
ECALL_API void ecall_psap_free (EcallPsap *psap);

/* Call this function before the first sample. @profile must outlive the
 * modem. */
ECALL_API void ecall_psap_set_profile (
    EcallPsap *psap, const EcallProfile *profile);

/* Sets how many link-layer ACKs and higher-layer ACKs answer an MSD. The
 * default is 5 of each. Either number may be 0 (clause 6.1.4.3), but not
 * both. */
ECALL_API EcallStatus ecall_psap_set_acks (
    EcallPsap *psap, unsigned n_acks, unsigned n_hlacks);

/* Passes an event of the PSAP receiver to the state machine. */
ECALL_API void ecall_psap_handle (EcallPsap *psap, const EcallEvent *event);

/* Fills @samples with the downlink signal, or with silence where there is
 * nothing to send. */
ECALL_API void ecall_psap_generate (
    EcallPsap *psap, int16_t *samples, size_t n_samples);

/* Asks for an MSD by sending START, after any acknowledgements that are still
 * being sent. Returns false if the PSAP is already asking for an MSD, or is
 * playing a script. */
ECALL_API bool ecall_psap_request_msd (EcallPsap *psap);

/* Sends higher-layer ACKs with @value, from 0 to 15, after any link-layer ACKs.
 * This is allowed only if, since the last request, an MSD has arrived or T4 or
 * T8 has run out. After such a timeout the ACKs can clear the call down, and no
 * second DONE follows. Returns false if sending is not allowed, if @value is
 * out of range, or if the number of higher-layer ACKs is set to 0. */
ECALL_API bool ecall_psap_send_hlack (EcallPsap *psap, unsigned value);

/* Drops any transfer without a DONE event, and waits for a push. */
ECALL_API void ecall_psap_reset (EcallPsap *psap);

/* Tells the modem that the uplink has ended. A DONE event follows, unless the
 * last transfer has already had one. Acknowledgements and scripts are finished
 * first. */
ECALL_API void ecall_psap_end_of_input (EcallPsap *psap);

/* Returns whether DONE was reported and no transfer has begun since. */
ECALL_API bool ecall_psap_is_done (const EcallPsap *psap);

/* Returns a description of the current state, for logs. */
ECALL_API const char *ecall_psap_state_name (const EcallPsap *psap);

ECALL_END_DECLS

#endif
