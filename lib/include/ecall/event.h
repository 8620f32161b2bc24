/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What receivers hear and what transmitters do. */
#ifndef ECALL_EVENT_H
#define ECALL_EVENT_H

#include <ecall/common.h>

ECALL_BEGIN_DECLS

typedef enum {
  ECALL_EVENT_PUSH,
  ECALL_EVENT_START,
  ECALL_EVENT_NACK,
  ECALL_EVENT_ACK,
  ECALL_EVENT_HLACK,
  ECALL_EVENT_SYNC,
  ECALL_EVENT_SYNC_LOST,
  ECALL_EVENT_MSD,
  ECALL_EVENT_VOICE,
  ECALL_EVENT_DONE
} EcallEventType;

typedef enum {
  ECALL_LOSS_TRACKING, /* Too many sync checks failed in a row. */
  ECALL_LOSS_EXHAUSTED, /* Eight redundancy versions gave no MSD. */
  ECALL_LOSS_ENDED /* The audio ended in mid-transfer. */
} EcallLoss;

typedef enum {
  ECALL_RESULT_OK,
  ECALL_RESULT_TIMEOUT,
  ECALL_RESULT_SYNC_LOST,
  ECALL_RESULT_EOS
} EcallResult;

typedef enum {
  ECALL_TIMER_NONE,
  ECALL_TIMER_T4, /* The PSAP waits for a push. */
  ECALL_TIMER_T5, /* The IVS waits for START after its push. */
  ECALL_TIMER_T6, /* The IVS waits for the higher-layer ACK. */
  ECALL_TIMER_T7, /* The IVS sends the MSD. */
  ECALL_TIMER_T8 /* The PSAP waits for the MSD. */
} EcallTimer;

/* Fields that do not apply to an event's type are zero. */
typedef struct {
  EcallEventType type;
  /* The end of the audio that the event is about, in samples. */
  uint64_t position;
  /* Receivers: how many samples they had when they knew. */
  uint64_t known_at;

  /* PUSH to HLACK: the code word was weak (clause 5.2.4). */
  bool unreliable;
  /* HLACK: 0 to 15. */
  uint8_t value;

  /* SYNC, SYNC_LOST: the line flips the polarity. */
  bool inverted;
  /* MSD, and SYNC and SYNC_LOST on the uplink. */
  EcallModulation modulation;
  /* SYNC_LOST. */
  EcallLoss reason;
  /* SYNC_LOST: far more arrived than the CRC should have needed. */
  bool tables_suspect;

  /* MSD. */
  uint8_t msd[ECALL_MSD_BYTES];
  /* MSD and SYNC_LOST at the PSAP: versions begun, and samples since the start
   * of the sync frame. */
  uint8_t redundancy_versions;
  uint64_t transfer_samples;

  /* VOICE. */
  bool muted;

  /* DONE. */
  EcallResult result;
  EcallTimer timer;
} EcallEvent;

/* @event is valid during the call only. The function must not call back into
 * the object that calls it. */
typedef void (*EcallEventFunc) (const EcallEvent *event, void *user_data);

/* The PSAP's receiver reports an MSD once, however often the IVS restarts. When
 * the same one passes its CRC again, it reports a SYNC with the fields of an
 * MSD event, for which this is true. ecall_psap_handle() acknowledges that, and
 * reports it as an MSD of its own if the PSAP had been waiting for one. */
ECALL_API bool ecall_event_is_repeat (const EcallEvent *event);

/* Lower-case names as on the bus: "sync-lost", "timeout", "exhausted". Timers
 * are "T4" to "T8". */
ECALL_API const char *ecall_event_name (EcallEventType type);
ECALL_API const char *ecall_loss_name (EcallLoss reason);
ECALL_API const char *ecall_result_name (EcallResult result);
ECALL_API const char *ecall_timer_name (EcallTimer timer);

ECALL_END_DECLS

#endif
