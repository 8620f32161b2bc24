/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "ua/call-back.h"

#include "ua/call-signalling.h"

#define MAX_CALLERS 1000
/* sip_url_text() cuts a longer address short. */
#define MAX_ADDRESS_BYTES 250

typedef struct {
  guint call_number;
  gchar *address;
  /* The INVITE came from there. */
  SipNeighbour sender;
} Caller;

typedef struct {
  CallBacks *call_backs;
  guint call_number, turn, timer;
} Scheduled;

struct CallBacks {
  UserAgent *ua;
  /* The newest Caller comes first. */
  GQueue callers, scheduled;
};

CallBacks *
call_backs_new (UserAgent *ua)
{
  return NEW (CallBacks, .ua = ua);
}

static void
caller_free (gpointer caller)
{
  g_free (((Caller *) caller)->address);
  g_free (caller);
}

static void
unschedule (gpointer scheduled)
{
  g_source_remove (((Scheduled *) scheduled)->timer);
  g_free (scheduled);
}

void
call_backs_free (CallBacks *call_backs)
{
  g_queue_clear_full (&call_backs->callers, caller_free);
  g_queue_clear_full (&call_backs->scheduled, unschedule);
  g_free (call_backs);
}

static Caller *
find_caller (const CallBacks *call_backs, guint call_number)
{
  for (const GList *link = call_backs->callers.head; link != NULL;
       link = link->next) {
    Caller *caller = link->data;

    if (call_number == NEWEST_CALL ? caller->call_number != 0
                                   : caller->call_number == call_number)
      return caller;
  }
  return NULL;
}

/* Takes @address. */
static void
remember (CallBacks *call_backs, guint call_number, gchar *address,
    SipNeighbour sender)
{
  Caller *same = find_caller (call_backs, call_number);

  /* Those that are turned away all have the number 0, and must not push out the
   * others. */
  if (same != NULL) {
    g_queue_remove (&call_backs->callers, same);
    caller_free (same);
  }
  g_queue_push_head (
      &call_backs->callers, NEW (Caller, call_number, address, sender));
  if (call_backs->callers.length > MAX_CALLERS)
    caller_free (g_queue_pop_tail (&call_backs->callers));
}

/* A vehicle with no SIM is anonymous, and has only its Contact. */
void
call_backs_note_caller (CallBacks *call_backs, const Call *call, msg_t *invite)
{
  const sip_contact_t *contact = sip_object (invite)->sip_contact;
  SipNeighbour sender = sip_route_sender_of (invite);
  Endpoint at_contact;

  /* An INVITE may have come by TCP only because it was long. */
  if (contact != NULL && sip_route_endpoint_of (contact->m_url, &at_contact) &&
      endpoint_equal (&at_contact, &sender.hop.endpoint) &&
      !sip_route_asks_for_tcp (contact->m_url))
    sender.hop.transport = TRANSPORT_BY_SIZE;
  remember (call_backs, call->number,
      contact != NULL && text_matches (call->log->title, "^sip:anonymous@")
          ? sip_url_text (contact->m_url)
          : g_strdup (call->log->title),
      sender);
}

/* Without --proxy the call goes back the way that the vehicle's came, since
 * only that network can route a number or a name. So a caller cannot make us
 * send to any other host either. */
static SipNeighbour
choose_neighbour (
    const UserAgent *ua, const Caller *caller, const SipUri *callee)
{
  SipNeighbour neighbour = caller->sender;
  Endpoint named;

  if (ua->proxy != NULL)
    return (SipNeighbour){ ua->proxy->hop, .is_proxy = TRUE };
  if (!neighbour.is_proxy && sip_uri_get_numeric_address (callee, &named) &&
      endpoint_same_host (&named, &neighbour.hop.endpoint) &&
      named.port != neighbour.hop.endpoint.port)
    neighbour.hop = (SipHop){ named, callee->hop.transport };
  return neighbour;
}

static gboolean
place (CallBacks *call_backs, guint call_number, guint turn, GError **error)
{
  UserAgent *ua = call_backs->ua;
  const Caller *caller = find_caller (call_backs, call_number);

  if (caller == NULL)
    return gst_ecall_refuse (error,
        call_number == NEWEST_CALL
            ? "no call has been taken yet"
            : "there is no such call among the last " G_STRINGIFY (
                  MAX_CALLERS));
  if (ua->state != UA_RUNNING ||
      user_agent_count_calls_up (ua) >= ua->config->max_calls)
    return gst_ecall_refuse (error,
        ua->state != UA_RUNNING ? "we are shutting down"
                                : "--max-calls has been reached");
  if (strlen (caller->address) > MAX_ADDRESS_BYTES)
    return gst_ecall_refuse (
        error, "its address is longer than %d bytes", MAX_ADDRESS_BYTES);

  g_autoptr (SipUri) callee = sip_uri_new (caller->address, error);
  Call *call = callee != NULL
      ? call_new_outgoing (ua, CALL_CALL_BACK, callee, turn, error)
      : NULL;

  if (call == NULL) {
    g_prefix_error (error, "cannot call %s: ", caller->address);
    return FALSE;
  }

  const SipNeighbour neighbour = choose_neighbour (ua, caller, callee);

  remember (
      call_backs, call->number, g_strdup (caller->address), caller->sender);
  call_invite (call, callee, &neighbour, NULL);
  return TRUE;
}

gboolean
call_backs_place (CallBacks *call_backs, guint call_number, GError **error)
{
  return place (call_backs, call_number, 0, error);
}

static gboolean
on_pause_over (gpointer user_data)
{
  g_autofree Scheduled *scheduled = user_data;
  CallBacks *call_backs = scheduled->call_backs;
  g_autoptr (GError) error = NULL;

  g_queue_remove (&call_backs->scheduled, scheduled);
  if (!place (call_backs, scheduled->call_number, scheduled->turn, &error)) {
    tool_warn (
        "call %u: no call-back: %s", scheduled->call_number, error->message);
    user_agent_end_turn (call_backs->ua);
  }
  return G_SOURCE_REMOVE;
}

void
call_backs_schedule (CallBacks *call_backs, const Call *call)
{
  Scheduled *scheduled =
      NEW (Scheduled, call_backs, call->number, .turn = call->turn);

  scheduled->timer = g_timeout_add (
      call->config->call_back_after_ms, on_pause_over, scheduled);
  g_queue_push_tail (&call_backs->scheduled, scheduled);
}
