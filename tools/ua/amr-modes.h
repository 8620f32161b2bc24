/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Chooses the mode in which AMR is sent (RFC 4867). A set of modes has a bit
 * for each. */
#ifndef UA_AMR_MODES_H
#define UA_AMR_MODES_H

#include "sip/sdp.h"

/* The codec mode request (CMR) that asks for nothing. */
#define AMR_NO_REQUEST 15

/* Returns the mode-set of a format's parameters, or 0 if it has none. */
guint amr_read_mode_set (const GstSDPMedia *media, const SdpFormat *format);

/* Returns @mode_set, or for 0 all modes of the codec. */
guint amr_modes_of (Codec codec, guint mode_set);

/* Returns the highest of @modes that is not above @limit, or else the lowest.
 */
guint amr_highest_mode (guint modes, guint limit);

/* Returns the mode of @modes that is next to @mode in the direction of @target.
 * If @mode is no longer one of them, it returns @target. */
guint amr_step_towards (guint modes, guint mode, guint target);

#endif
