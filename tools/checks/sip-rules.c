/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The rules on NG eCall's SIP messages. */
#include "checks/rules.h"

#define UPDATE_PATIENCE_SECONDS 3.0
#define INVITED_MSD "msd method=INVITE"

static Finding
check_form (const GstStructure *event, const gchar *what)
{
  const gchar *departures = gst_structure_get_string (event, "sip-error");

  return departures != NULL
      ? finding (OUTCOME_FAIL, "%s: %s", what, departures)
      : finding (OUTCOME_PASS,
            "%s has the headers, the part and the reference that it needs",
            what);
}

Finding
rule_sip_msd (const Evidence *evidence)
{
  const GstStructure *msd = first_of (evidence, INVITED_MSD);

  return msd != NULL ? check_form (msd, "the INVITE")
                     : finding (OUTCOME_SKIP, "there is no INVITE with an MSD");
}

/* A challenge or a redirection is not the answering point's. */
static guint
final_status (const Evidence *evidence)
{
  for (guint i = 0; i < evidence->events->len; i++) {
    const guint status = event_number (evidence->events->pdata[i], "status");

    if (event_is (evidence->events->pdata[i], "sip method=INVITE") &&
        (status / 100 == 2 || status == 486 || status == 600 || status == 603))
      return status;
  }
  return 0;
}

Finding
rule_sip_ack (const Evidence *evidence)
{
  const GstStructure *msd = first_of (evidence, INVITED_MSD),
                     *ack = first_of (evidence, "ack method=INVITE");

  if (msd == NULL)
    return finding (OUTCOME_SKIP, "there is no INVITE with an MSD");
  if (ack == NULL && final_status (evidence) == 0)
    return finding (
        OUTCOME_SKIP, "the input has no final response of the answering point");
  if (ack == NULL)
    return finding (OUTCOME_FAIL,
        "the %u has no ack, as from an answering point without NG eCall; it "
        "must have one",
        final_status (evidence));

  const gchar *id = gst_structure_get_string (msd, "content-id"),
              *ref = gst_structure_get_string (ack, "ref");

  if (id != NULL && g_strcmp0 (id, ref) != 0)
    return finding (OUTCOME_FAIL,
        "the ack's ref is \"%s\"; it must be the MSD's Content-ID, \"%s\"",
        ref != NULL ? ref : "", id);
  if (!gst_structure_has_field (ack, "received"))
    return finding (OUTCOME_FAIL, "the ack lacks the attribute received");
  return check_form (ack, "the ack");
}

static Finding
check_update (const Evidence *evidence, const GstStructure *request,
    const GstStructure *answer)
{
  const gboolean went_on =
      first_after (
          evidence, "sip", time_of (request) + UPDATE_PATIENCE_SECONDS) != NULL;

  if (gst_structure_has_field (request, "sip-error"))
    return check_form (request, "the request");
  if (event_has (request, "action", "send-data") &&
      !event_has (request, "datatype", "eCall.MSD"))
    return finding (OUTCOME_SKIP, "the request is not for an MSD");
  if (answer == NULL)
    return went_on
        ? finding (OUTCOME_FAIL,
              "the request at %.2f s gets neither an MSD nor a refusal, though "
              "the call goes on for over %.0f s",
              time_of (request), UPDATE_PATIENCE_SECONDS)
        : finding (OUTCOME_SKIP, "the input ends too soon after the request");
  if (event_is (answer, "msd") &&
      gst_structure_has_field (answer, "content-id")) {
    for (const GstStructure *ack = answer;
         (ack = first_after (evidence, "ack method=INFO", time_of (ack))) !=
         NULL;) {
      if (event_has (
              ack, "ref", gst_structure_get_string (answer, "content-id")))
        return finding (
            OUTCOME_FAIL, "the requested MSD gets an ack; it must get none");
    }
  }
  return check_form (
      answer, event_is (answer, "msd") ? "the requested MSD" : "the refusal");
}

Finding
rule_sip_update (const Evidence *evidence)
{
  const GstStructure *request = NULL;
  Finding sum = { 0 };

  for (guint i = 0; i < evidence->events->len; i++) {
    const GstStructure *event = evidence->events->pdata[i];

    if (event_is (event, "request method=INFO") && request == NULL) {
      request = event;
    } else if (event_is (event, "msd method=INFO") ||
        event_is (event, "ack method=INFO success=false")) {
      finding_add (&sum,
          request != NULL ? check_update (evidence, request, event)
                          : check_form (event, "the INFO"));
      request = NULL;
    }
  }
  if (request != NULL)
    finding_add (&sum, check_update (evidence, request, NULL));
  return sum.detail != NULL
      ? sum
      : finding (OUTCOME_SKIP, "there is no update by INFO");
}
