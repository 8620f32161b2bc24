/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Keeps us registered with a SIP registrar. */
#ifndef UA_SIP_REGISTRATION_H
#define UA_SIP_REGISTRATION_H

#include "ua/sip-stack.h"

typedef struct Registration Registration;

/* This is called once, with the first result: NULL for success. A later failure
 * gives a warning, and is tried again. */
typedef void (*RegisteredFunc) (const GError *error, gpointer user_data);

/* @hop is the registrar or a proxy. */
Registration *registration_new (SipStack *stack, const SipUri *record,
    const SipHop *hop, RegisteredFunc func, gpointer user_data);
void registration_free (Registration *registration);

void registration_withdraw (Registration *registration);
gboolean registration_is_busy (const Registration *registration);

#endif
