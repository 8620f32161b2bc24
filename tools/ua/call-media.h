/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Connects a call to its pipeline: the events and the audio that come from it,
 * and holds. */
#ifndef UA_CALL_MEDIA_H
#define UA_CALL_MEDIA_H

#include "ua/call.h"

/* Starts the pipeline of a call on sound devices. */
void call_start_sound_devices (Call *call);

/* Starts the pipeline of a call over SIP, or changes what it does. */
void call_set_media (Call *call, const NegotiatedMedia *negotiated);

#endif
