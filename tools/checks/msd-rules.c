/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The rules on what the MSDs say. Each holds for every MSD of the call. */
#include "checks/rules.h"
#include "core/geography.h"

#define TIMESTAMP_LIMIT_SECONDS 60
#define REQUIRED_VERSION 3
#define NOT_EXPECTED(what) "--expect does not give " what

typedef Finding (*MsdFunc) (
    const GstStructure *msd, const GstStructure *expected);

static Finding
for_each_msd (const Evidence *evidence, MsdFunc func)
{
  const guint n_msds = count_between (evidence, "msd", -1, NEVER);
  Finding sum = { 0 };

  for (guint i = 0, number = 0; i < evidence->events->len; i++) {
    const GstStructure *event = evidence->events->pdata[i];

    number += (guint) event_is (event, "msd");
    if (!event_is (event, "msd !msd-error"))
      continue;

    const Finding one = func (event, evidence->expected);
    g_autofree gchar *detail = one.detail;

    finding_add (&sum,
        n_msds > 1 && one.outcome == OUTCOME_FAIL
            ? finding (one.outcome, "MSD %u: %s", number, detail)
            : finding (one.outcome, "%s", detail));
  }
  return sum.detail != NULL
      ? sum
      : finding (OUTCOME_SKIP, "there is no MSD that parses");
}

Finding
rule_received (const Evidence *evidence)
{
  const GstStructure *msd = first_of (evidence, "msd");

  if (first_of (evidence, "bare") != NULL)
    return finding (OUTCOME_PASS, "the MSD was given by itself");
  if (msd != NULL)
    return finding (OUTCOME_PASS, "an MSD came %s at %.2f s",
        event_has (msd, "via", "sip") ? "by SIP" : "in-band", time_of (msd));
  if (first_modem_ack (evidence, -1) != NULL)
    return finding (OUTCOME_SKIP,
        "the answering point acknowledged an MSD that cannot be read from this "
        "input");
  if (first_of (evidence, "unread") != NULL)
    return finding (OUTCOME_SKIP,
        "no MSD was found, but part of the input could not be read");
  return finding (OUTCOME_FAIL, "no MSD came; one must");
}

Finding
rule_valid (const Evidence *evidence)
{
  Finding sum = finding (OUTCOME_SKIP, "there is no MSD");

  for (guint i = 0; i < evidence->events->len; i++) {
    const gchar *fault =
        gst_structure_get_string (evidence->events->pdata[i], "msd-error");

    if (event_is (evidence->events->pdata[i], "msd"))
      finding_add (&sum,
          fault != NULL
              ? finding (OUTCOME_FAIL, "an MSD does not parse: %s", fault)
              : finding (OUTCOME_PASS, "every MSD parses"));
  }
  return sum;
}

static Finding
check_automatic (const GstStructure *msd, const GstStructure *expected)
{
  const gboolean is = event_flag (msd, "automatic"),
                 should = event_flag (expected, "automatic");

  if (!gst_structure_has_field (expected, "automatic"))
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

/* It passes only if all three can be compared. */
static Finding
check_vehicle (const GstStructure *msd, const GstStructure *expected)
{
  static const gchar *const keys[] = { "vehicle-type", "vin", "propulsion" };
  g_autoptr (GString) detail = g_string_new (NULL);
  gboolean differs = FALSE, complete = TRUE;

  for (gsize i = 0; i < G_N_ELEMENTS (keys); i++) {
    const gboolean given = gst_structure_has_field (expected, keys[i]);
    const gboolean same = g_str_equal (
        text_or_none (msd, keys[i]), text_or_none (expected, keys[i]));

    g_string_append_printf (detail, "%s%s %s, %s%s", i > 0 ? "; " : "", keys[i],
        text_or_none (msd, keys[i]),
        !given     ? "not in --expect"
            : same ? "as expected"
                   : "expected ",
        given && !same ? text_or_none (expected, keys[i]) : "");
    differs |= given && !same;
    complete &= given;
  }
  return finding (differs ? OUTCOME_FAIL
          : complete      ? OUTCOME_PASS
                          : OUTCOME_SKIP,
      "%s", detail->str);
}

static Finding
check_position (const GstStructure *msd, const GstStructure *expected)
{
  Location sent, truth;

  if (!location_of (msd, &sent))
    return finding (
        OUTCOME_FAIL, "the position is unknown; it must be known and trusted");
  if (!event_flag (msd, "position-trusted"))
    return finding (
        OUTCOME_FAIL, "the position is not flagged as trusted; it must be");
  if (!location_of (expected, &truth))
    return finding (OUTCOME_SKIP,
        "the position is flagged as trusted; " NOT_EXPECTED ("the true one"));

  const gdouble metres = metres_between (truth, sent, NULL);

  return finding (pass_if (metres < POSITION_LIMIT_METRES),
      "trusted, and %.1f m from the truth; the limit is under %.0f m", metres,
      POSITION_LIMIT_METRES);
}

static Finding
check_recent_locations (const GstStructure *msd, const GstStructure *expected)
{
  const gboolean n1 = gst_structure_has_field (msd, "n1-latitude-delta"),
                 n2 = gst_structure_has_field (msd, "n2-latitude-delta");

  return finding (pass_if (n1 && n2),
      "N1 is %s and N2 is %s; both must be there", n1 ? "there" : "missing",
      n2 ? "there" : "missing");
}

static Finding
check_timestamp (const GstStructure *msd, const GstStructure *expected)
{
  const gchar *sent = gst_structure_get_string (msd, "timestamp"),
              *trigger = gst_structure_get_string (expected, "timestamp");

  if (sent == NULL)
    return finding (OUTCOME_FAIL,
        "the timestamp is unknown; it must be within %d s of the trigger",
        TIMESTAMP_LIMIT_SECONDS);
  if (trigger == NULL)
    return finding (
        OUTCOME_SKIP, "it is %s; " NOT_EXPECTED ("the trigger's time"), sent);

  g_autoptr (GDateTime) sent_time = g_date_time_new_from_iso8601 (sent, NULL),
                        trigger_time =
                            g_date_time_new_from_iso8601 (trigger, NULL);
  const gint64 seconds =
      g_date_time_to_unix (sent_time) - g_date_time_to_unix (trigger_time);

  return finding (pass_if (ABS (seconds) <= TIMESTAMP_LIMIT_SECONDS),
      "%s is %" G_GINT64_FORMAT " s %s the trigger; the limit is %d s", sent,
      ABS (seconds), seconds < 0 ? "before" : "after", TIMESTAMP_LIMIT_SECONDS);
}

static Finding
check_version (const GstStructure *msd, const GstStructure *expected)
{
  const guint version = event_number (msd, "version");

  return finding (pass_if (version == REQUIRED_VERSION),
      "version %u; it must be %d", version, REQUIRED_VERSION);
}

static Finding
check_crash_data (const GstStructure *msd, const GstStructure *expected)
{
  const gchar *oid = gst_structure_get_string (msd, "additional-oid");

  if (gst_structure_has_field (msd, "additional-error"))
    return finding (OUTCOME_FAIL, "the block %s does not parse: %s", oid,
        gst_structure_get_string (msd, "additional-error"));
  if (gst_structure_has_field (msd, "ncap-impact"))
    return finding (pass_if (event_flag (msd, "automatic")),
        "the Euro NCAP block parses, in %s call; it is not allowed in a manual "
        "one",
        event_flag (msd, "automatic") ? "an automatic" : "a manual");
  if (g_strcmp0 (oid, "1.4.1") == 0 || g_strcmp0 (oid, "1.4.2") == 0)
    return finding (OUTCOME_PASS, "the ERA-GLONASS block parses");
  return finding (OUTCOME_SKIP, "there is no block of a known kind");
}

/* Then the next may be the same message over again. */
static gboolean
went_unacknowledged (
    const Evidence *evidence, const GstStructure *msd, const GstStructure *next)
{
  if (event_has (msd, "via", "sip"))
    return event_has (msd, "method", "INVITE") &&
        first_of (evidence, "ack via=sip received=true") == NULL &&
        !event_has (next, "method", "INFO");
  return first_of (evidence, "sync side=ivs") != NULL &&
      time_of (first_modem_ack (evidence, time_of (msd))) > time_of (next);
}

static Finding
check_successor (
    const Evidence *evidence, const GstStructure *msd, const GstStructure *next)
{
  const guint id = event_number (msd, "message-id"),
              next_id = event_number (next, "message-id");

  if (!event_has (
          next, "timestamp", gst_structure_get_string (msd, "timestamp")))
    return finding (OUTCOME_FAIL,
        "the timestamp goes from %s to %s; it must stay",
        text_or_none (msd, "timestamp"), text_or_none (next, "timestamp"));
  if (next_id == id && went_unacknowledged (evidence, msd, next))
    return finding (
        OUTCOME_SKIP, "the id starts at 1, and no new MSD was asked for");
  return finding (
      pass_if (next_id == id + 1 || (id == G_MAXUINT8 && next_id <= 1)),
      "the id goes from %u to %u, and the timestamp stays; the id must grow by "
      "1",
      id, next_id);
}

Finding
rule_resend (const Evidence *evidence)
{
  const GstStructure *first = first_of (evidence, "msd"), *last = NULL;
  Finding sum = { 0 };

  if (first == NULL || first_of (evidence, "bare") != NULL)
    return finding (OUTCOME_SKIP, "it takes a call with an MSD to show it");
  if (event_is (first, "msd !msd-error") &&
      event_number (first, "message-id") != 1 &&
      !event_has (first, "method", "INFO"))
    return finding (OUTCOME_FAIL, "the first id is %u; it must be 1",
        event_number (first, "message-id"));
  for (guint i = 0; i < evidence->events->len; i++) {
    const GstStructure *event = evidence->events->pdata[i];

    if (!event_is (event, "msd"))
      continue;
    if (last != NULL && event_is (event, "msd !msd-error"))
      finding_add (&sum, check_successor (evidence, last, event));
    last = event_is (event, "msd !msd-error") ? event : NULL;
  }
  return sum.detail != NULL
      ? sum
      : finding (OUTCOME_SKIP, "there is no second MSD to compare");
}

Finding
rule_automatic (const Evidence *evidence)
{
  return for_each_msd (evidence, check_automatic);
}

Finding
rule_vehicle (const Evidence *evidence)
{
  return for_each_msd (evidence, check_vehicle);
}

Finding
rule_position (const Evidence *evidence)
{
  return for_each_msd (evidence, check_position);
}

Finding
rule_recent_locations (const Evidence *evidence)
{
  return for_each_msd (evidence, check_recent_locations);
}

Finding
rule_timestamp (const Evidence *evidence)
{
  return for_each_msd (evidence, check_timestamp);
}

Finding
rule_version (const Evidence *evidence)
{
  return for_each_msd (evidence, check_version);
}

Finding
rule_crash_data (const Evidence *evidence)
{
  return for_each_msd (evidence, check_crash_data);
}
