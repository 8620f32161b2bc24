/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The rules on what MSDs say. */
#include "checks/blame.h"
#include "checks/transfers.h"
#include "core/geography.h"

#define TIMESTAMP_LIMIT_SECONDS 60
#define REQUIRED_VERSION 3
#define NOT_EXPECTED(what) "--expect does not give " what

static Finding
rule_valid (const Test *test)
{
  const GPtrArray *msds = call_log_all (test->log, EVENT_MSD);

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

static Finding
rule_expected (const Test *test)
{
  const GPtrArray *msds = call_log_all (test->log, EVENT_MSD);
  guint n_keys = 0, n_parsed = 0;

  for (guint i = 0; i < msds->len; i++) {
    const Event *event = msds->pdata[i];
    guint n_compared = 0;
    g_autofree gchar *differences = event->msd != NULL
        ? expectation_compare (
              test->expected, event->message, n_parsed++ == 0, &n_compared)
        : NULL;

    if (differences != NULL)
      return msds->len > 1
          ? finding (OUTCOME_FAIL, "MSD %u: %s", i + 1, differences)
          : finding (OUTCOME_FAIL, "%s", differences);
    n_keys = MAX (n_keys, n_compared);
  }
  if (gst_structure_n_fields (test->expected->fields) == 0 &&
      (n_parsed > 0 || !test->expected->is_given))
    return finding (OUTCOME_SKIP, NOT_EXPECTED ("any value"));
  if (n_parsed == 0)
    return finding (
        msds->len == 0 && test->needs_msd ? OUTCOME_ERROR : OUTCOME_SKIP,
        "there is no MSD to compare with --expect");
  if (n_keys == 0)
    return finding (OUTCOME_SKIP, "other rules compare every key of --expect");
  return finding (OUTCOME_PASS, "%u further key%s of --expect %s as given",
      n_keys, n_keys == 1 ? "" : "s", n_keys == 1 ? "is" : "are");
}

/* Whether the log shows that the vehicle's next MSD had to be a new one. One
 * that was not acknowledged may come again unchanged. */
static gboolean
needs_new_id (const CallLog *log, const Event *last, const Event *next)
{
  if (event_has (last, FLAG_BY_SIP)) {
    const Event *ack = call_log_until (log, EVENT_SIP_ACK, next->seconds);

    if (past_time_of (ack) >= last->seconds && !event_has (ack, FLAG_REFUSES))
      return !event_has (ack, FLAG_DENIES);
    /* An MSD that was asked for gets no ack. */
    return call_log_count (
               log, EVENT_SIP_REQUEST, last->seconds, next->seconds) > 0 &&
        event_has (last, FLAG_IN_INFO);
  }

  const gdouble ack = time_of (acknowledgement_after (log, last->seconds));

  return ack < next->seconds &&
      (event_has (next, FLAG_BY_SIP) ||
          call_log_count (log, EVENT_START, ack, next->seconds) > 0);
}

/* Returns how many MSDs between the two the input may lack. */
static guint
count_unseen (const Test *test, const Event *last, const Event *next)
{
  const CallLog *log = test->log;
  guint n_requests = 0;

  if (log->is_mixed || log->has_unread || log->lacks_sip_request)
    return G_MAXUINT8;
  for (const Event *start = request_after (log, last->seconds);
       time_of (start) < next->seconds;
       start = request_after (log, start->seconds))
    n_requests++;

  const guint n_transfers = transfers_count_until (test, next->seconds) -
      transfers_count_until (test, last->seconds);

  return MAX (MAX (n_requests, n_transfers), 1) - 1;
}

static Finding
check_successor (const Test *test, const Event *last, const Event *next)
{
  const guint id = last->msd->message_id, next_id = next->msd->message_id;

  if (!g_str_equal (last->msd->vin, next->msd->vin))
    return finding (OUTCOME_FAIL, "the VIN goes from %s to %s; it must stay",
        last->msd->vin, next->msd->vin);
  if (next->msd->timestamp != last->msd->timestamp)
    return finding (OUTCOME_FAIL,
        "the timestamp goes from %s to %s; it must stay",
        text_or_none (last->message, "timestamp"),
        text_or_none (next->message, "timestamp"));
  if (next_id == id && !needs_new_id (test->log, last, next))
    return finding (OUTCOME_SKIP,
        "the id stays %u, and the input has no request for a new MSD after an "
        "acknowledgement",
        id);
  if (next_id > id + 1 && next_id - id - 1 <= count_unseen (test, last, next))
    return finding (OUTCOME_SKIP,
        "the id goes from %u to %u, and the input may lack the MSDs in between",
        id, next_id);

  const Finding found = finding (
      pass_if (next_id == id + 1 || (id == G_MAXUINT8 && next_id <= 1)),
      "the id goes from %u to %u, and the timestamp stays; the id must grow "
      "by 1",
      id, next_id);

  return next_id == id && event_has (last, FLAG_IN_BAND)
      ? excuse_lost_frames (test, found)
      : found;
}

/* Whether @msd is known to be the first that the vehicle sent in its eCall. */
static gboolean
is_first_of_ecall (const CallLog *log, const Event *msd)
{
  const gboolean shows_beginning =
      call_log_find (log, EVENT_SIP_MESSAGE, FLAG_BEGINS_CALL) != NULL ||
      call_log_until (log, EVENT_PUSH, msd->seconds) != NULL ||
      (log->live_test != NULL && log->live_test->scenario != NULL);

  if (call_log_find (log, EVENT_SIP_MESSAGE, FLAG_CALL_BACK) != NULL ||
      event_has (msd, FLAG_IN_INFO))
    return FALSE;
  return event_has (msd, FLAG_IN_INVITE) ||
      (shows_beginning && !log->has_unread &&
          time_of (call_log_ack_after (log, -NEVER)) >
              msd->seconds - msd->transfer_seconds &&
          time_of (request_after (log, time_of (request_after (log, -NEVER)))) >
              msd->seconds);
}

static Finding
rule_resend (const Test *test)
{
  const GPtrArray *msds = call_log_all (test->log, EVENT_MSD);
  const Event *first = call_log_first (test->log, EVENT_MSD);
  Finding sum = { 0 };

  if (first == NULL || test->log->is_bare_msd)
    return finding (OUTCOME_SKIP, "it takes a call with an MSD to show it");
  if (first->msd != NULL && first->msd->message_id != 1 &&
      is_first_of_ecall (test->log, first))
    return finding (OUTCOME_FAIL, "the first id is %u; it must be 1",
        first->msd->message_id);
  for (guint i = 1; i < msds->len; i++) {
    const Event *last = msds->pdata[i - 1], *next = msds->pdata[i];

    if (last->msd != NULL && next->msd != NULL)
      finding_add (&sum, check_successor (test, last, next));
  }
  return finding_or_skip (sum, "there is no second MSD to compare");
}

const Rule msd_rules[] = {
  { "msd-valid", TYPE_APPROVAL, .of_call = rule_valid, .party = PARTY_VEHICLE },
  { "automatic", TYPE_APPROVAL, .of_msd = rule_automatic,
      .party = PARTY_VEHICLE },
  { "vehicle", TYPE_APPROVAL, .of_msd = rule_vehicle, .party = PARTY_VEHICLE },
  { "position", TYPE_APPROVAL, .of_msd = rule_position,
      .party = PARTY_VEHICLE },
  { "recent-locations", TYPE_APPROVAL, .of_msd = rule_recent_locations,
      .party = PARTY_VEHICLE },
  { "timestamp", TYPE_APPROVAL, .of_msd = rule_timestamp,
      .party = PARTY_VEHICLE },
  { "version", "Regulation (EU) 2024/1180", .of_msd = rule_version,
      .party = PARTY_VEHICLE },
  { "expected", "--expect", .of_call = rule_expected, .party = PARTY_VEHICLE },
  { "resend", "EN 15722, at second hand", .of_call = rule_resend,
      .party = PARTY_VEHICLE },
  { "crash-data", "Euro NCAP TB 040", .of_msd = rule_crash_data,
      .party = PARTY_VEHICLE },
  { 0 },
};
