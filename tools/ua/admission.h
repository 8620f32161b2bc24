/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Decides what becomes of a request that belongs to no dialog. */
#ifndef UA_ADMISSION_H
#define UA_ADMISSION_H

#include "ua/sip-stack.h"

/* This is a RequestFunc, whose @user_data is the UserAgent. */
void admission_handle_request (
    nta_incoming_t *request, const sip_t *sip, gpointer user_data);

#endif
