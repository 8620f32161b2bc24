/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Says who has sent a SIP request. */
#ifndef SIP_IDENTITY_H
#define SIP_IDENTITY_H

#include <sofia-sip/sip.h>

#include "core/util.h"

/* Returns the URI in P-Asserted-Identity (RFC 3325), or else that in From, as
 * text that is safe to print. A sip: URI is preferred to a tel: URI. */
gchar *sip_identity_of (const sip_t *sip);

#endif
