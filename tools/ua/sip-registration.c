/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "ua/sip-registration.h"

#include "ua/sip-leg.h"

#define USUAL_SECONDS 600
#define RETRY_SECONDS 30

struct Registration {
  SipLeg *leg;
  gchar *contact;
  RegisteredFunc func;
  gpointer user_data;
  guint asked_seconds, timer;
  gboolean is_registered;
};

static gboolean send_register (gpointer user_data);

/* The shortest that the registrar names for any contact. */
static guint
granted_seconds (const Registration *registration, const sip_t *sip)
{
  guint64 seconds = sip->sip_expires != NULL
      ? MIN (sip->sip_expires->ex_delta, registration->asked_seconds)
      : registration->asked_seconds;

  for (const sip_contact_t *contact = sip->sip_contact; contact != NULL;
       contact = contact->m_next) {
    if (contact->m_expires != NULL)
      seconds = MIN (seconds, g_ascii_strtoull (contact->m_expires, NULL, 10));
  }
  return (guint) seconds;
}

static void
handle_result (
    Registration *registration, const GError *error, guint next_seconds)
{
  const RegisteredFunc func = registration->func;

  registration->is_registered |= error == NULL;
  registration->timer = g_timeout_add_seconds (
      MAX (next_seconds, 1), send_register, registration);
  registration->func = NULL;
  if (func != NULL)
    func (error, registration->user_data);
  else if (error != NULL)
    tool_warn ("%s; trying again in %u s", error->message, next_seconds);
}

static void
on_response (const SipResponse *response, gpointer user_data)
{
  Registration *registration = user_data;
  const sip_t *sip = response->sip;
  const gint status = response->status;
  g_autoptr (GError) error = NULL;

  if (registration->asked_seconds == 0)
    return;
  if (status == 423 && sip->sip_min_expires != NULL &&
      sip->sip_min_expires->me_delta > registration->asked_seconds &&
      sip->sip_min_expires->me_delta <= G_MAXINT) {
    registration->asked_seconds = (guint) sip->sip_min_expires->me_delta;
    send_register (registration);
    return;
  }
  if (status >= 300) {
    g_autofree gchar *outcome =
        sip_describe_response (response, registration->leg->stack);

    gst_ecall_refuse (&error, "cannot register: %s", outcome);
  }
  handle_result (registration, error,
      error == NULL ? granted_seconds (registration, sip) / 2 : RETRY_SECONDS);
}

static gboolean
send_register (gpointer user_data)
{
  Registration *registration = user_data;
  SipMessage *outgoing = sip_message_new (NULL, NULL, FALSE);
  g_autoptr (GError) error = NULL;

  registration->timer = 0;
  sip_message_add_header (outgoing, "Contact: %s", registration->contact);
  sip_message_add_header (outgoing, "Supported: timer");
  sip_message_add_header (outgoing, "Expires: %u", registration->asked_seconds);
  if (!sip_leg_request (registration->leg, sip_method_register, outgoing,
          on_response, registration) &&
      registration->asked_seconds > 0) {
    gst_ecall_refuse (&error, "cannot register: the request could not be sent");
    handle_result (registration, error, RETRY_SECONDS);
  }
  return G_SOURCE_REMOVE;
}

Registration *
registration_new (SipStack *stack, const SipUri *record, const SipHop *hop,
    RegisteredFunc func, gpointer user_data)
{
  g_autofree gchar *id = g_uuid_string_random ();
  Registration *registration = g_new (Registration, 1);
  nta_leg_t *nta =
      nta_leg_tcreate (stack->nta, NULL, NULL, SIPTAG_FROM_STR (stack->record),
          SIPTAG_TO_STR (stack->record), SIPTAG_CALL_ID_STR (id), TAG_END ());

  *registration = (Registration){ sip_leg_new (stack, nta),
    sip_stack_contact_for (stack, hop), func, user_data,
    .asked_seconds = USUAL_SECONDS,
    .timer = g_idle_add (send_register, registration) };
  nta_leg_tag (nta, NULL);
  registration->leg->target = g_strconcat ("sip:", record->host_port, NULL);
  sip_leg_set_hop (registration->leg, hop, NULL);
  return registration;
}

void
registration_withdraw (Registration *registration)
{
  g_clear_handle_id (&registration->timer, g_source_remove);
  registration->asked_seconds = 0;
  if (registration->is_registered)
    send_register (registration);
}

gboolean
registration_is_busy (const Registration *registration)
{
  return registration->is_registered && sip_leg_is_busy (registration->leg);
}

void
registration_free (Registration *registration)
{
  g_clear_handle_id (&registration->timer, g_source_remove);
  sip_leg_free (registration->leg);
  g_free (registration->contact);
  g_free (registration);
}
