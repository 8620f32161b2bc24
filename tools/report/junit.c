/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Writes results as JUnit XML. It follows Jenkins's junit-4.xsd, and the later
 * schemas accept that too. */
#include "report/markup.h"
#include "report/results.h"

static void
append_case (GString *xml, const CallResult *call, const Verdict *verdict)
{
  const Finding *found = &verdict->finding;

  markup_append (xml, "    <testcase name=\"%s\" classname=\"%s\" time=\"0\">",
      verdict->rule, call->title);
  if (found->outcome == OUTCOME_FAIL)
    markup_append (xml, "<failure type=\"%s\" message=\"%s\">%s</failure>",
        verdict->rule, found->detail, verdict->source);
  else if (found->outcome == OUTCOME_ERROR)
    markup_append (xml, "<error type=\"%s\" message=\"%s\"/>", verdict->rule,
        found->detail);
  else if (found->outcome == OUTCOME_SKIP)
    markup_append (xml, "<skipped>%s</skipped>", found->detail);
  g_string_append (xml, "</testcase>\n");
}

static void
append_suite (
    GString *xml, const Results *results, guint index, const gchar *time)
{
  const CallResult *call = results->calls->pdata[index];
  const guint n_verdicts = call->verdicts->len;

  markup_append (xml,
      "  <testsuite name=\"%s\" package=\"gst-ecall\" id=\"%u\" "
      "timestamp=\"%s\" hostname=\"localhost\" tests=\"%u\" failures=\"%u\" "
      "errors=\"%u\" skipped=\"%u\" time=\"0\">\n"
      "    <properties><property name=\"version\" value=\"%s\"/><property "
      "name=\"tables\" value=\"%s\"/></properties>\n",
      call->title, index, time, n_verdicts, call->counts[OUTCOME_FAIL],
      call->counts[OUTCOME_ERROR], call->counts[OUTCOME_SKIP], ecall_version (),
      results->tables != NULL ? results->tables->name : "");
  for (guint i = 0; i < n_verdicts; i++)
    append_case (xml, call, &g_array_index (call->verdicts, Verdict, i));
  g_string_append (xml, "    <system-out>");
  for (guint i = 0; i < n_verdicts; i++) {
    const Verdict *verdict = &g_array_index (call->verdicts, Verdict, i);

    markup_append (xml, "%s %s: %s [%s]\n",
        outcome_name (verdict->finding.outcome), verdict->rule,
        verdict->finding.detail, verdict->source);
  }
  g_string_append (xml,
      NO_CERTIFICATION "</system-out>\n    <system-err/>\n  </testsuite>\n");
}

GString *
junit_format (const Results *results)
{
  GString *xml = g_string_new (
      "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites>\n");
  g_autoptr (GDateTime) now = g_date_time_new_now_utc ();
  g_autofree gchar *time = g_date_time_format (now, "%Y-%m-%dT%H:%M:%S");

  for (guint i = 0; i < results->calls->len; i++)
    append_suite (xml, results, i, time);
  return g_string_append (xml, "</testsuites>\n");
}
