/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Parses the XML control block of RFC 8147, clause 9. */
#ifndef SIP_CONTROL_BLOCK_H
#define SIP_CONTROL_BLOCK_H

#include "core/util.h"

#define CONTROL_ROOT "EmergencyCallData.Control"
#define CONTROL_NAMESPACE "urn:ietf:params:xml:ns:EmergencyCallData:control"

/* Appends an ecall-ack or ecall-request for each such element, with its
 * attributes as fields. */
gboolean control_read (GBytes *xml, GPtrArray *events, GError **error);

#endif
