/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "ua/sip-context.h"

SipBody
sip_context_read (SipContext *context, msg_t *message, gboolean sent)
{
  const sip_t *sip = sip_object (message);

  if (sip == NULL || sip->sip_cseq == NULL || nta_sip_is_internal (sip))
    return (SipBody){ .events = g_ptr_array_new () };

  const SipBody body = sip_body_read (sip, &context->history);

  context->observer->on_message (context->user_data, message, sent, &body);
  return body;
}

void
sip_context_log (msg_t *message, gboolean sent, gpointer context)
{
  g_auto (SipBody) body G_GNUC_UNUSED =
      sip_context_read (context, message, sent);
}

SipLeg *
sip_context_new_leg (SipContext *context, nta_leg_t *nta)
{
  SipLeg *leg = sip_leg_new (context->stack, nta);

  leg->log = sip_context_log;
  leg->log_data = context;
  return leg;
}

void
sip_context_warn (const SipContext *context, const gchar *format, ...)
{
  va_list arguments;

  va_start (arguments, format);
  tool_warn_of_call_valist (context->call_number, format, arguments);
  va_end (arguments);
}
