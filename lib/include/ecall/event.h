/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The events that report what a receiver has detected and what a transmitter
 * has sent. */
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
  /* The audio that the event refers to ends at this position, in samples. */
  uint64_t position;
  /* A receiver had processed this many samples when it emitted the event. For a
   * transmitter, this equals @position. */
  uint64_t known_at;

  /* For PUSH, START, NACK, ACK and HLACK, this says that the code word was weak
   * (clause 5.2.4). */
  bool unreliable;
  /* An HLACK carries this value, from 0 to 15. */
  uint8_t value;

  /* For SYNC and SYNC_LOST, this says that the line inverts the polarity. */
  bool inverted;
  /* The modulation is set for MSD, and for SYNC and SYNC_LOST on the uplink. */
  EcallModulation modulation;
  /* SYNC_LOST gives this reason. */
  EcallLoss reason;
  /* For SYNC_LOST, this says that far more information arrived than decoding
   * should have needed, so the sender may use other tables. */
  bool tables_suspect;

  /* An MSD event carries these bytes. */
  uint8_t msd[ECALL_MSD_BYTES];
  /* For MSD and SYNC_LOST at the PSAP, these count the redundancy versions that
   * have begun, and the samples since the start of the sync frame. */
  uint8_t redundancy_versions;
  uint64_t transfer_samples;

  /* VOICE says whether the voice is now muted. */
  bool muted;

  /* DONE gives the result, and after a timeout the timer that ran out. */
  EcallResult result;
  EcallTimer timer;
} EcallEvent;

/* @event is valid only during the call. The callback must not call any function
 * of the object that emitted the event. */
typedef void (*EcallEventFunc) (const EcallEvent *event, void *user_data);

/* The PSAP's receiver reports an MSD once, however often the IVS restarts. When
 * the same MSD passes its CRC again, the receiver reports a SYNC that has the
 * fields of an MSD event. This function returns true for such a SYNC.
 * ecall_psap_handle() acknowledges the repeat, and emits an MSD event for it if
 * the PSAP had been waiting for an MSD. */
ECALL_API bool ecall_event_is_repeat (const EcallEvent *event);

/* These return the lower-case names that the plugin's bus messages use, such as
 * "sync-lost", "timeout" and "exhausted". The timers are named "T4" to "T8". */
ECALL_API const char *ecall_event_name (EcallEventType type);
ECALL_API const char *ecall_loss_name (EcallLoss reason);
ECALL_API const char *ecall_result_name (EcallResult result);
ECALL_API const char *ecall_timer_name (EcallTimer timer);

ECALL_END_DECLS

#endif
