/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "core/verdict.h"

const gchar *
outcome_name (Outcome outcome)
{
  static const gchar *const names[N_OUTCOMES] = { "skip", "pass", "error",
    "fail" };

  return names[outcome];
}

Outcome
outcome_of_all (const guint counts[N_OUTCOMES])
{
  Outcome outcome = OUTCOME_FAIL;

  while (outcome > OUTCOME_SKIP && counts[outcome] == 0)
    outcome--;
  return outcome;
}

static void
verdict_clear (gpointer verdict)
{
  g_free (((Verdict *) verdict)->finding.detail);
}

GArray *
verdicts_new (void)
{
  GArray *verdicts = g_array_new (FALSE, FALSE, sizeof (Verdict));

  g_array_set_clear_func (verdicts, verdict_clear);
  return verdicts;
}

const Verdict *
verdicts_find (const GArray *verdicts, const gchar *rule)
{
  for (guint i = 0; i < verdicts->len; i++) {
    const Verdict *verdict = &g_array_index (verdicts, Verdict, i);

    if (g_str_equal (verdict->rule, rule))
      return verdict;
  }
  return NULL;
}
