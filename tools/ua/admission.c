/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "ua/admission.h"

#include "ua/call-back.h"
#include "ua/call-signalling.h"
#include "ua/sip-response.h"

/* Calls that are ending or turned away use memory too, so all calls together
 * are limited to this many times --max-calls, and a few more. */
#define OVERLOAD_FACTOR 4
#define OVERLOAD_MARGIN 64
/* New requests must not keep us from stopping. */
#define LAST_CALL_US G_TIME_SPAN_SECOND

static gboolean
check_psap_is_free (const UserAgent *ua, GError **error)
{
  const UaConfig *config = ua->config;

  if (ua->state != UA_RUNNING)
    return SIP_REFUSE (error, 503, "we are shutting down");
  if (config->provocations != NULL && ua->n_begun == config->provocations->len)
    return SIP_REFUSE (error, 503, "every scenario has had its call");
  return user_agent_count_calls_up (ua) < config->max_calls ||
      SIP_REFUSE (error, 503, "--max-calls has been reached");
}

/* A call-back may come before we have freed the call that it follows. */
static gboolean
check_ivs_is_free (const UserAgent *ua, GError **error)
{
  if (user_agent_count_calls_up (ua) > 0 || ua->n_begun < ua->config->n_calls)
    return SIP_REFUSE (error, 486, "we are in another call");
  if (ua->config->call_back_ms == 0)
    return SIP_REFUSE (error, 486, "--call-back was not given");
  return (ua->state == UA_RUNNING && user_agent_awaits_call_back (ua)) ||
      SIP_REFUSE (error, 480, "the time for a call-back is over");
}

static gboolean
admit (const UserAgent *ua, nta_incoming_t *request, const sip_t *sip,
    GError **error)
{
  if (!sip_check_request (request, error))
    return FALSE;
  if (sip->sip_request->rq_method != sip_method_invite ||
      sip->sip_to->a_tag != NULL)
    return SIP_REFUSE (error, 481, "its %s belongs to no call",
        sip->sip_request->rq_method_name);
  if (sip->sip_contact == NULL)
    return SIP_REFUSE (error, 400, "it has no Contact");
  return ua->role->is_psap ? check_psap_is_free (ua, error)
                           : check_ivs_is_free (ua, error);
}

static gboolean
has_msd (const sip_t *sip)
{
  g_auto (SipBody) body = sip_body_read (sip, &(SipHistory){ 0 });

  return events_find (body.events, EVENT_MSD, FLAG_RECEIVED) != NULL;
}

static gboolean
is_overloaded (const UserAgent *ua)
{
  return ua->calls->len >=
      OVERLOAD_FACTOR * ua->config->max_calls + OVERLOAD_MARGIN ||
      (ua->state != UA_RUNNING &&
          g_get_monotonic_time () - ua->stopped_us > LAST_CALL_US);
}

static void
refuse_unread (nta_incoming_t *request, const sip_t *sip)
{
  static const gchar cause[] = "we are overloaded or shutting down";
  g_autofree gchar *from = sip_url_text (sip->sip_from->a_url);

  tool_warn (
      "a request from %s got 503 and was not read, since %s", from, cause);
  sip_refuse_unread (request, sip, cause);
}

void
admission_handle_request (
    nta_incoming_t *request, const sip_t *sip, gpointer user_data)
{
  UserAgent *ua = user_data;
  const gboolean is_invite = sip->sip_request->rq_method == sip_method_invite;
  g_autoptr (msg_t) message = nta_incoming_getrequest (request);
  g_autoptr (GError) refusal = NULL;

  if (!is_invite && !has_msd (sip)) {
    sip_answer_by_default (request, sip, FALSE);
    return;
  }
  if (is_overloaded (ua)) {
    refuse_unread (request, sip);
    return;
  }

  const Call *call = admit (ua, request, sip, &refusal)
      ? call_answer (
            ua, ua->role->is_psap ? CALL_ECALL : CALL_CALL_BACK, request)
      : call_turn_away (ua, request, refusal);

  if (ua->call_backs != NULL && is_invite)
    call_backs_note_caller (ua->call_backs, call, message);
}
