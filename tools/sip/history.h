/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What the earlier SIP messages of a call mean for reading the later ones. */
#ifndef SIP_HISTORY_H
#define SIP_HISTORY_H

#include <glib.h>

/* This starts as all zeros. */
typedef struct {
  /* A response must then have no Recv-Info either (RFC 6086, clause 5.2.3). */
  gboolean invite_lacks_recv_info;
} SipHistory;

#endif
