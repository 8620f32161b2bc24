/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Reads what the body of a SIP message holds for an eCall (RFC 8147). */
#ifndef SIP_BODY_H
#define SIP_BODY_H

#include <sofia-sip/sip.h>

#include "core/event.h"
#include "sip/history.h"

#define MSD_PURPOSE "EmergencyCallData.eCall.MSD"
#define CONTROL_PURPOSE "EmergencyCallData.Control"
#define MSD_TYPE "application/" MSD_PURPOSE
#define CONTROL_TYPE "application/" CONTROL_PURPOSE "+xml"
/* The Priority of an answering point's call to a vehicle (RFC 7090). */
#define CALL_BACK_PRIORITY "psap-callback"

typedef struct {
  /* This is NULL if the body has no SDP. */
  GBytes *sdp;
  /* An Event for each MSD, ack and request. The caller sets its call and time.
   */
  GPtrArray *events;
  /* This says why a part was not read, or is NULL. */
  GError *fault;
} SipBody;

SipBody sip_body_read (const sip_t *sip, SipHistory *history);
void sip_body_clear (SipBody *body);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (SipBody, sip_body_clear)

/* Whether a header such as Recv-Info lists the Info Package of RFC 8147. */
gboolean sip_names_msd_package (const sip_t *sip, const gchar *header);

gboolean sip_has_header (const sip_t *sip, const gchar *header);

/* Returns the EVENT_SIP_MESSAGE for the message itself. */
Event *sip_event_new (const sip_t *sip, GstClockTime time);

/* Returns text such as "sip:car@example.com" that is safe to print. */
gchar *sip_url_text (const url_t *url);

#endif
