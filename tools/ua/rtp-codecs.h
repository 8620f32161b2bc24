/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Chooses the codecs of live calls, and says what bandwidth each needs. */
#ifndef UA_RTP_CODECS_H
#define UA_RTP_CODECS_H

#include "core/codecs.h"
#include "core/endpoint.h"

/* Returns an array of the Codecs in @names, which has commas between them. NULL
 * gives all that are installed, best first. */
GArray *codecs_choose (const gchar *names, GError **error);

/* Returns the bits a second of 20 ms packets to @address, with their IP, UDP
 * and RTP headers. @mode counts only for AMR. */
guint codec_bit_rate (Codec codec, guint mode, const Endpoint *address);

#endif
