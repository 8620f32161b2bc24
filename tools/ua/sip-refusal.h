/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A GError that says why a SIP request is refused. Its code is the status of
 * the response. Its message completes the sentence "We refuse it, since ...".
 */
#ifndef UA_SIP_REFUSAL_H
#define UA_SIP_REFUSAL_H

#include "core/util.h"

#define SIP_REFUSAL g_quark_from_static_string ("sip-refusal")

/* Sets @error, and gives FALSE. */
#define SIP_REFUSE(error, status, ...) \
  (g_set_error (error, SIP_REFUSAL, status, __VA_ARGS__), FALSE)

#endif
