/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The ways in which our side of a live call can depart from the ordinary, to
 * test the far end. The scenarios in checks/ say which they use. */
#ifndef UA_PROVOCATION_H
#define UA_PROVOCATION_H

#include <glib.h>

/* How our answering point responds to an MSD in the INVITE. */
typedef enum {
  ACK_TRUTHFULLY,
  ACK_NONE,
  ACK_FALSE,
  ACK_AND_BUSY
} SipAck;

/* What our answering point does once an MSD has come. */
typedef enum {
  THEN_POSITIVE_ACK,
  THEN_NOTHING,
  THEN_REQUEST,
  THEN_CLEAR_DOWN
} AfterMsd;

/* What the fault injector sends in place of our modem's signal. */
typedef enum {
  INJECT_NOTHING,
  /* Silence is also what a dead line gives back. So if nothing has been heard
   * by the end, our modem begins a transfer, to show that the far end is there.
   */
  INJECT_SILENCE,
  /* It plays a script of feedback, once the vehicle has pushed or in pull mode
   * at once. The first step is the STARTs. They end when a sync frame comes,
   * and without one the rest is not played. */
  INJECT_SCRIPT,
  /* It sends the MSD with a wrong CRC, without end. */
  INJECT_WRONG_CRC
} Injection;

/* An ordinary call has all of this at zero. */
typedef struct {
  /* The call lasts at least @seconds. It then ends once the line has been
   * quiet for @quiet_seconds, or for the usual time if that is longer. */
  gdouble seconds, quiet_seconds;
  Injection injects;
  const gchar *script;

  /* These are for our answering point. */
  SipAck ack;
  AfterMsd then;
  gboolean pulls;
  /* After the call, it calls the vehicle back and asks for an MSD. */
  gboolean calls_back;

  /* These are for our vehicle. */
  gboolean in_band, robust, bad_msd, refuses_updates;
} Provocation;

#endif
