/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What a SIP message holds for an eCall: RFC 8147. */
#ifndef SIP_BODY_H
#define SIP_BODY_H

#include <sofia-sip/sip.h>

#include "core/util.h"

#define MSD_PURPOSE "EmergencyCallData.eCall.MSD"
#define CONTROL_PURPOSE "EmergencyCallData.Control"
#define MSD_TYPE "application/" MSD_PURPOSE
#define CONTROL_TYPE "application/" CONTROL_PURPOSE "+xml"

typedef struct {
  /* NULL if there is none. */
  GBytes *sdp;
  /* ecall-msd, ecall-ack and ecall-request, all but their call and time. Where
   * the message departs from the RFC, they have sip-error. */
  GPtrArray *events;
  /* Why a part was not read, or NULL. */
  GError *fault;
} SipBody;

SipBody sip_body_read (const sip_t *sip);
void sip_body_clear (SipBody *body);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (SipBody, sip_body_clear)

/* A DETAIL_SIP event. */
GstStructure *sip_detail_new (const sip_t *sip, GstClockTime time);

/* Such as "sip:car@example.com", fit to print. */
gchar *sip_url_text (const url_t *url);

#endif
