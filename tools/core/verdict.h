/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What a rule says of a call. checks/ makes verdicts, and report/ shows them.
 */
#ifndef CORE_VERDICT_H
#define CORE_VERDICT_H

#include "core/util.h"

/* When several results are combined, a later value outweighs an earlier one. */
typedef enum {
  OUTCOME_SKIP,
  OUTCOME_PASS,
  OUTCOME_FAIL,
  N_OUTCOMES
} Outcome;

typedef struct {
  Outcome outcome;
  /* Says what was measured, and what the limit is. */
  gchar *detail;
} Finding;

typedef struct {
  /* The rule's name, and the document that it comes from. */
  const gchar *rule, *source;
  Finding finding;
} Verdict;

static inline const gchar *
outcome_name (Outcome outcome)
{
  return (const gchar *[]){ "skip", "pass", "fail" }[outcome];
}

#endif
