/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Explains why a call brought no MSD: how far it got, and the likely cause. */
#ifndef CHECKS_DIAGNOSIS_H
#define CHECKS_DIAGNOSIS_H

#include "core/call-log.h"

/* Returns NULL if an MSD was received. */
gchar *diagnose (const CallLog *log);

#endif
