/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* For a call with no MSD: how far it got, and the likely cause. */
#ifndef CHECKS_DIAGNOSIS_H
#define CHECKS_DIAGNOSIS_H

#include "core/call-log.h"

/* What the events cannot show. All zero is a call that was heard in full. */
typedef struct {
  gboolean no_audio, has_unread;
  gdouble missing_seconds;
} Shortfall;

gchar *diagnose (const GPtrArray *timeline, const Shortfall *shortfall);

#endif
