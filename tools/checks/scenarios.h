/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The ways in which psap and ivs provoke a device, and the reactions they
 * expect. */
#ifndef CHECKS_SCENARIOS_H
#define CHECKS_SCENARIOS_H

#include "checks/finding.h"

/* What the answering point says to an MSD in the INVITE. */
typedef enum {
  ACK_AS_IT_IS,
  ACK_NONE,
  ACK_FALSE,
  ACK_AND_BUSY
} SipAck;

/* What it does once an MSD has come. */
typedef enum {
  THEN_POSITIVE_ACK,
  THEN_NOTHING,
  THEN_REQUEST,
  THEN_CLEAR_DOWN
} Sequel;

/* What takes the place of our modem's signal. */
typedef enum {
  SIGNAL_OWN,
  SIGNAL_SILENCE,
  /* From the first push on. */
  SIGNAL_SCRIPT,
  /* An MSD whose CRC can never pass. */
  SIGNAL_IN_VAIN
} Signal;

typedef struct {
  const gchar *name;
  /* What we do, for the engineer; and where the reaction is laid down. */
  const gchar *provocation, *source;
  RuleFunc judge;
  /* The call is watched this long at least, and then until the line is quiet.
   */
  gdouble seconds;

  gboolean by_psap, needs_sip, in_band, pulls, robust, bad_msd, refuses_updates;
  SipAck ack;
  Sequel then;
  Signal signal;
  const gchar *script;
  /* A rule that the provocation itself would break. */
  const gchar *waives;
} Scenario;

/* All that is left at zero: an ordinary call. */
extern const Scenario no_scenario;

/* From names with commas, or "all". An array of borrowed Scenario. */
GPtrArray *scenarios_choose (
    const gchar *names, gboolean by_psap, gboolean has_sip, GError **error);

#endif
