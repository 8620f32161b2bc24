/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The rules on whether MSDs came, and on what they say. */
#include "checks/rule.h"
#include "core/geography.h"

#define TYPE_APPROVAL "Regulation (EU) 2017/79, annex II 3.1.1"
#define TIMESTAMP_LIMIT_SECONDS 60
#define REQUIRED_VERSION 3
#define NOT_EXPECTED(what) "--expect does not give " what

static gboolean
is_call_back (const CallLog *log)
{
  return call_log_find (log, EVENT_SIP_MESSAGE, FLAG_CALL_BACK) != NULL;
}

static Finding
rule_received (const CallLog *log, const Expectation *expected)
{
  const Event *msd = call_log_first (log, EVENT_MSD);

  if (log->is_bare_msd)
    return finding (OUTCOME_PASS, "the MSD was given by itself");
  if (msd != NULL)
    return finding (OUTCOME_PASS, "an MSD came %s at %.2f s",
        event_has (msd, FLAG_BY_SIP) ? "by SIP" : "in-band", time_of (msd));
  if (call_log_ack_after (log, -1) != NULL)
    return finding (OUTCOME_SKIP,
        "the answering point acknowledged an MSD that cannot be read from this "
        "input");
  if (is_call_back (log) && call_log_first (log, EVENT_SIP_REQUEST) == NULL &&
      call_log_first (log, EVENT_START) == NULL)
    return finding (OUTCOME_SKIP, "the call-back has no request for one");
  if (log->has_unread)
    return finding (OUTCOME_SKIP,
        "no MSD was found, but part of the input could not be read");
  return finding (OUTCOME_FAIL, "no MSD came; one must");
}

static Finding
rule_valid (const CallLog *log, const Expectation *expected)
{
  const GPtrArray *msds = call_log_all (log, EVENT_MSD);

  for (guint i = 0; i < msds->len; i++) {
    const Event *event = msds->pdata[i];

    if (event->msd == NULL)
      return finding (
          OUTCOME_FAIL, "an MSD does not parse: %s", event->msd_error);
  }
  return msds->len > 0 ? finding (OUTCOME_PASS, "every MSD parses")
                       : finding (OUTCOME_SKIP, "there is no MSD");
}

static Finding
rule_automatic (const Event *event, const Expectation *expected)
{
  const gboolean is = event->msd->automatic, should = expected->msd.automatic;

  if (!gst_structure_has_field (expected->fields, "automatic"))
    return finding (OUTCOME_SKIP, "it is %s; " NOT_EXPECTED ("the flag"),
        is ? "automatic" : "manual");
  return finding (pass_if (is == should), "it is %s; expected %s",
      is ? "automatic" : "manual", should ? "automatic" : "manual");
}

static const gchar *
text_or_none (const GstStructure *fields, const gchar *key)
{
  const gchar *text = gst_structure_get_string (fields, key);

  return text != NULL && *text != '\0' ? text : "none";
}

/* This passes only if --expect gives all three values. */
static Finding
rule_vehicle (const Event *event, const Expectation *expected)
{
  static const gchar *const keys[] = { "vehicle-type", "vin", "propulsion" };
  g_autoptr (GString) detail = g_string_new (NULL);
  gboolean differs = FALSE, complete = TRUE;

  for (gsize i = 0; i < G_N_ELEMENTS (keys); i++) {
    const gboolean given = gst_structure_has_field (expected->fields, keys[i]);
    const gboolean same = g_str_equal (text_or_none (event->message, keys[i]),
        text_or_none (expected->fields, keys[i]));

    g_string_append_printf (detail, "%s%s %s, %s%s", i > 0 ? "; " : "", keys[i],
        text_or_none (event->message, keys[i]),
        !given     ? "not in --expect"
            : same ? "as expected"
                   : "expected ",
        given && !same ? text_or_none (expected->fields, keys[i]) : "");
    differs |= given && !same;
    complete &= given;
  }
  return finding (differs ? OUTCOME_FAIL
          : complete      ? OUTCOME_PASS
                          : OUTCOME_SKIP,
      "%s", detail->str);
}

static Finding
rule_position (const Event *event, const Expectation *expected)
{
  Location sent, truth;

  if (!location_of (event->msd, &sent))
    return finding (
        OUTCOME_FAIL, "the position is unknown; it must be known and trusted");
  if (!event->msd->position_trusted)
    return finding (
        OUTCOME_FAIL, "the position is not flagged as trusted; it must be");
  if (!location_of (&expected->msd, &truth))
    return finding (OUTCOME_SKIP,
        "the position is flagged as trusted; " NOT_EXPECTED ("the true one"));

  const gdouble metres = metres_between (truth, sent, NULL);

  return finding (pass_if (metres < POSITION_LIMIT_METRES),
      "trusted, and %.1f m from the truth; the limit is under %.0f m", metres,
      POSITION_LIMIT_METRES);
}

static Finding
rule_recent_locations (const Event *event, const Expectation *expected)
{
  const gboolean n1 = event->msd->n1.present, n2 = event->msd->n2.present;

  return finding (pass_if (n1 && n2),
      "N1 is %s and N2 is %s; both must be there", n1 ? "there" : "missing",
      n2 ? "there" : "missing");
}

static Finding
rule_timestamp (const Event *event, const Expectation *expected)
{
  const gchar *sent = text_or_none (event->message, "timestamp");
  const gint64 seconds =
      (gint64) event->msd->timestamp - expected->msd.timestamp;

  if (event->msd->timestamp == ECALL_MSD_TIMESTAMP_UNKNOWN)
    return finding (OUTCOME_FAIL,
        "the timestamp is unknown; it must be within %d s of the trigger",
        TIMESTAMP_LIMIT_SECONDS);
  if (expected->msd.timestamp == ECALL_MSD_TIMESTAMP_UNKNOWN)
    return finding (
        OUTCOME_SKIP, "it is %s; " NOT_EXPECTED ("the trigger's time"), sent);
  return finding (pass_if (ABS (seconds) <= TIMESTAMP_LIMIT_SECONDS),
      "%s is %" G_GINT64_FORMAT " s %s the trigger; the limit is %d s", sent,
      ABS (seconds), seconds < 0 ? "before" : "after", TIMESTAMP_LIMIT_SECONDS);
}

static Finding
rule_version (const Event *event, const Expectation *expected)
{
  const guint version = event->msd->version;

  return finding (pass_if (version == REQUIRED_VERSION),
      "version %u; it must be %d", version, REQUIRED_VERSION);
}

static Finding
rule_crash_data (const Event *event, const Expectation *expected)
{
  const EcallMsd *msd = event->msd;
  EcallError fault;
  const EcallStatus ncap = ecall_msd_get_ncap (msd, &(EcallNcap){ 0 }, &fault);
  const EcallStatus status = ncap == ECALL_ERROR_MISSING
      ? ecall_msd_get_era (msd, &(EcallEra){ 0 }, &fault)
      : ncap;

  if (status == ECALL_ERROR_MISSING)
    return finding (OUTCOME_SKIP, "there is no block of a known kind");
  if (status != ECALL_OK)
    return finding (OUTCOME_FAIL, "the block %s does not parse: %s",
        text_or_none (event->message, "additional-oid"), fault.message);
  if (ncap != ECALL_OK)
    return finding (OUTCOME_PASS, "the ERA-GLONASS block parses");
  return finding (pass_if (msd->automatic),
      "the Euro NCAP block parses, in %s call; it is not allowed in a manual "
      "one",
      msd->automatic ? "an automatic" : "a manual");
}

/* If the log shows that the MSD in @last was not acknowledged, the vehicle may
 * send it again unchanged. */
static gboolean
went_unacknowledged (const CallLog *log, const Event *last, const Event *next,
    gboolean has_sip_ack)
{
  if (event_has (last, FLAG_BY_SIP))
    return event_has (last, FLAG_IN_INVITE) && !has_sip_ack &&
        !event_has (next, FLAG_IN_INFO);
  return log->audio[DOWNLINK].start != NEVER &&
      time_of (call_log_ack_after (log, last->seconds)) > next->seconds;
}

static Finding
check_successor (const Event *last, const Event *next, gboolean may_repeat)
{
  const guint id = last->msd->message_id, next_id = next->msd->message_id;

  if (next->msd->timestamp != last->msd->timestamp)
    return finding (OUTCOME_FAIL,
        "the timestamp goes from %s to %s; it must stay",
        text_or_none (last->message, "timestamp"),
        text_or_none (next->message, "timestamp"));
  if (next_id == id && may_repeat)
    return finding (
        OUTCOME_SKIP, "the id starts at 1, and no new MSD was asked for");
  return finding (
      pass_if (next_id == id + 1 || (id == G_MAXUINT8 && next_id <= 1)),
      "the id goes from %u to %u, and the timestamp stays; the id must grow by "
      "1",
      id, next_id);
}

static Finding
rule_resend (const CallLog *log, const Expectation *expected)
{
  const GPtrArray *msds = call_log_all (log, EVENT_MSD);
  const Event *first = call_log_first (log, EVENT_MSD);
  const gboolean has_sip_ack =
      call_log_find (log, EVENT_SIP_ACK, FLAG_CONFIRMS) != NULL;
  Finding sum = { 0 };

  if (first == NULL || log->is_bare_msd)
    return finding (OUTCOME_SKIP, "it takes a call with an MSD to show it");
  if (first->msd != NULL && first->msd->message_id != 1 &&
      !event_has (first, FLAG_IN_INFO) && !is_call_back (log))
    return finding (OUTCOME_FAIL, "the first id is %u; it must be 1",
        first->msd->message_id);
  for (guint i = 1; i < msds->len; i++) {
    const Event *last = msds->pdata[i - 1], *next = msds->pdata[i];

    if (last->msd != NULL && next->msd != NULL)
      finding_add (&sum,
          check_successor (
              last, next, went_unacknowledged (log, last, next, has_sip_ack)));
  }
  return finding_or_skip (sum, "there is no second MSD to compare");
}

const Rule msd_rules[] = {
  { "msd-received", PARTY_VEHICLE, TYPE_APPROVAL, .of_call = rule_received },
  { "msd-valid", PARTY_VEHICLE, TYPE_APPROVAL, .of_call = rule_valid },
  { "automatic", PARTY_VEHICLE, TYPE_APPROVAL, .of_msd = rule_automatic },
  { "vehicle", PARTY_VEHICLE, TYPE_APPROVAL, .of_msd = rule_vehicle },
  { "position", PARTY_VEHICLE, TYPE_APPROVAL, .of_msd = rule_position },
  { "recent-locations", PARTY_VEHICLE, TYPE_APPROVAL,
      .of_msd = rule_recent_locations },
  { "timestamp", PARTY_VEHICLE, TYPE_APPROVAL, .of_msd = rule_timestamp },
  { "version", PARTY_VEHICLE, "Regulation (EU) 2024/1180",
      .of_msd = rule_version },
  { "resend", PARTY_VEHICLE, "EN 15722, at second hand",
      .of_call = rule_resend },
  { "crash-data", PARTY_VEHICLE, "Euro NCAP TB 040",
      .of_msd = rule_crash_data },
  { 0 },
};
