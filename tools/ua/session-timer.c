/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "ua/session-timer.h"

#include "ua/sip-response.h"

/* An interval below the RFC's minimum is kept too, as far as this. */
#define SHORTEST_SECONDS 2u
/* No call of ours lasts longer than this. */
#define LONGEST_SECONDS (4u * 86400)
/* Clause 10: the other end gives up this long before the session expires. */
#define MAX_MARGIN_SECONDS 32u
#define POSTPONE_MS 500
/* A re-INVITE that has had only a provisional response is cancelled after this.
 */
#define INVITE_TIMEOUT_MS 32000
/* Clause 10: a refresh that is refused is not tried without end. */
#define MAX_FAILURES 3

struct SessionTimer {
  /* @interval_seconds is 0 while the session does not expire. */
  guint interval_seconds, min_seconds;
  gboolean we_refresh;
  guint n_failures;
  guint refresh_source, expiry_source, invite_source;
};

void
session_timer_free (SessionTimer *timer)
{
  g_clear_handle_id (&timer->refresh_source, g_source_remove);
  g_clear_handle_id (&timer->expiry_source, g_source_remove);
  g_clear_handle_id (&timer->invite_source, g_source_remove);
  g_free (timer);
}

static SessionTimer *
timer_of (SipDialog *dialog)
{
  if (dialog->timer == NULL)
    dialog->timer = g_new0 (SessionTimer, 1);
  return dialog->timer;
}

static gboolean on_refresh_due (gpointer user_data);

static void
schedule_refresh (SipDialog *dialog, guint milliseconds)
{
  g_clear_handle_id (&dialog->timer->refresh_source, g_source_remove);
  if (dialog->timer->interval_seconds > 0 && dialog->timer->we_refresh)
    dialog->timer->refresh_source =
        g_timeout_add (milliseconds, on_refresh_due, dialog);
}

static gboolean
on_expiry (gpointer user_data)
{
  SipDialog *dialog = user_data;
  const SipContext *context = dialog->context;

  dialog->timer->expiry_source = 0;
  if (sip_dialog_is_connected (dialog))
    context->observer->on_dialog_lost (
        context->user_data, "the session was not refreshed in time");
  return G_SOURCE_REMOVE;
}

/* With 0 @seconds the session does not expire. */
static void
start_interval (SipDialog *dialog, guint seconds, gboolean we_refresh)
{
  SessionTimer *timer = timer_of (dialog);
  const guint margin_ms =
      we_refresh ? 0 : MIN (1000 * seconds / 3, 1000 * MAX_MARGIN_SECONDS);

  timer->interval_seconds = seconds;
  timer->we_refresh = we_refresh;
  timer->n_failures = 0;
  g_clear_handle_id (&timer->expiry_source, g_source_remove);
  schedule_refresh (dialog, 500 * seconds);
  if (seconds > 0)
    timer->expiry_source =
        g_timeout_add (1000 * seconds - margin_ms, on_expiry, dialog);
}

/* @header may be NULL. */
static guint
interval_of (const sip_session_expires_t *header)
{
  return header != NULL
      ? (guint) CLAMP (header->x_delta, SHORTEST_SECONDS, LONGEST_SECONDS)
      : 0;
}

static void
note_minimum (SipDialog *dialog, const sip_t *sip)
{
  SessionTimer *timer = timer_of (dialog);

  if (sip->sip_min_se != NULL)
    timer->min_seconds = MAX (
        timer->min_seconds, (guint) MIN (sip->sip_min_se->min_delta, G_MAXINT));
}

static gboolean
names_refresher (const sip_session_expires_t *header, const gchar *refresher)
{
  return header != NULL && header->x_refresher != NULL &&
      g_ascii_strcasecmp (header->x_refresher, refresher) == 0;
}

/* Clause 9: a far end that does not know session timers cannot refresh. */
void
session_timer_answer (
    SipDialog *dialog, const sip_t *request, SipMessage *response)
{
  const sip_session_expires_t *header = request->sip_session_expires;
  const gboolean is_supported =
      sip_has_feature (request->sip_supported, "timer") ||
      sip_has_feature (request->sip_require, "timer");
  const gboolean we_refresh = !is_supported || names_refresher (header, "uas");

  note_minimum (dialog, request);
  start_interval (dialog, interval_of (header), we_refresh);
  if (header == NULL)
    return;
  sip_message_add_header (response, "Session-Expires: %lu;refresher=%s",
      header->x_delta, we_refresh ? "uas" : "uac");
  if (is_supported)
    sip_message_add_header (response, "Require: timer");
}

void
session_timer_take_response (SipDialog *dialog, const sip_t *response)
{
  start_interval (dialog, interval_of (response->sip_session_expires),
      !names_refresher (response->sip_session_expires, "uas"));
}

static void
retry_refresh (SipDialog *dialog, const SipResponse *response)
{
  SessionTimer *timer = dialog->timer;
  const gint status = response->status;

  if (status == 422)
    note_minimum (dialog, response->sip);
  if (status == 491 && timer->expiry_source != 0) {
    /* RFC 3261, clause 14.1: the two ends wait for different times. */
    schedule_refresh (dialog,
        10 *
            (guint) (dialog->is_caller ? g_random_int_range (210, 401)
                                       : g_random_int_range (0, 201)));
  } else if (status == 422 &&
      MIN (timer->min_seconds, LONGEST_SECONDS) > timer->interval_seconds) {
    schedule_refresh (dialog, POSTPONE_MS);
    if (timer->interval_seconds > 0)
      timer->interval_seconds = MIN (timer->min_seconds, LONGEST_SECONDS);
  } else if ((status == 405 || status == 501) && dialog->takes_update) {
    dialog->takes_update = FALSE;
    schedule_refresh (dialog, 0);
  } else {
    sip_dialog_warn_of_failure (dialog, response);
    if (++timer->n_failures <= MAX_FAILURES)
      schedule_refresh (
          dialog, MAX (1000 * timer->interval_seconds / 8, POSTPONE_MS));
  }
}

static void
on_refresh_response (const SipResponse *response, gpointer user_data)
{
  SipDialog *dialog = user_data;
  const gboolean is_invite =
      response->sip->sip_cseq->cs_method == sip_method_invite;
  const gboolean has_succeeded = response->status / 100 == 2;

  if (response->status < 200) {
    sip_context_log (response->message, FALSE, dialog->context);
    return;
  }

  g_auto (SipBody) body = sip_dialog_read_response (dialog, response);

  if (is_invite) {
    dialog->is_inviting = FALSE;
    g_clear_handle_id (&dialog->timer->invite_source, g_source_remove);
  }
  if (is_invite && !has_succeeded)
    offer_answer_roll_back (dialog->offer_answer);
  if (has_succeeded)
    sip_dialog_refresh_target (dialog, response->sip, NULL);
  if (is_invite && has_succeeded)
    sip_leg_acknowledge (dialog->leg, response);
  if (!sip_dialog_is_up (dialog))
    return;
  if (!has_succeeded) {
    retry_refresh (dialog, response);
    return;
  }
  sip_dialog_learn_capabilities (dialog, response->sip, &body);
  if (is_invite &&
      sip_dialog_take_answer (dialog, body.sdp, "the 200 for our re-INVITE"))
    sip_dialog_apply_media (dialog);
  /* Clause 7.2: if the far end leaves the header out, we go on refreshing. */
  if (response->sip->sip_session_expires != NULL)
    session_timer_take_response (dialog, response->sip);
  else
    start_interval (
        dialog, dialog->timer->interval_seconds, dialog->timer->we_refresh);
}

static gboolean
on_invite_stuck (gpointer user_data)
{
  SipDialog *dialog = user_data;

  dialog->timer->invite_source = 0;
  sip_leg_cancel_invite (dialog->leg);
  return G_SOURCE_REMOVE;
}

/* Clause 7.4: an UPDATE needs no offer, and a re-INVITE repeats the last one.
 */
static void
refresh (SipDialog *dialog)
{
  SessionTimer *timer = dialog->timer;
  const gboolean by_invite = !dialog->takes_update;

  if (by_invite &&
      (dialog->state != DIALOG_CONFIRMED || dialog->is_inviting ||
          dialog->is_invited ||
          offer_answer_state (dialog->offer_answer) != NO_OFFER_OPEN)) {
    schedule_refresh (dialog, POSTPONE_MS);
    return;
  }

  SipMessage *outgoing = sip_message_new (
      by_invite ? offer_answer_repeat_offer (dialog->offer_answer) : NULL, NULL,
      FALSE);

  sip_message_add_header (outgoing, "Contact: %s", dialog->contact);
  sip_message_add_header (outgoing, "Session-Expires: %u;refresher=uac",
      MAX (timer->interval_seconds, timer->min_seconds));
  if (timer->min_seconds > 0)
    sip_message_add_header (outgoing, "Min-SE: %u", timer->min_seconds);

  const gboolean is_sent = sip_dialog_request (dialog,
      by_invite ? sip_method_invite : sip_method_update, outgoing,
      on_refresh_response);

  if (by_invite && is_sent) {
    dialog->is_inviting = TRUE;
    timer->invite_source =
        g_timeout_add (INVITE_TIMEOUT_MS, on_invite_stuck, dialog);
  } else if (by_invite) {
    offer_answer_roll_back (dialog->offer_answer);
  }
}

static gboolean
on_refresh_due (gpointer user_data)
{
  SipDialog *dialog = user_data;

  dialog->timer->refresh_source = 0;
  if (sip_dialog_is_connected (dialog))
    refresh (dialog);
  return G_SOURCE_REMOVE;
}
