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
  /* The test did not take place, or did not finish. */
  OUTCOME_ERROR,
  OUTCOME_FAIL,
  N_OUTCOMES
} Outcome;

typedef struct {
  Outcome outcome;
  /* Says what was measured, and what the limit is. */
  gchar *detail;
} Finding;

/* The source of a verdict on whether the test itself took place. */
#define OWN_SOURCE "this tool"

typedef struct {
  /* The rule's name, and the document that it comes from. */
  const gchar *rule, *source;
  Finding finding;
} Verdict;

const gchar *outcome_name (Outcome outcome);

/* Returns the outcome of many verdicts, from how many there are of each. */
Outcome outcome_of_all (const guint counts[N_OUTCOMES]);

/* Returns an empty array of Verdict, which frees their details. */
GArray *verdicts_new (void);

/* Returns the verdict of a rule, or NULL. */
const Verdict *verdicts_find (const GArray *verdicts, const gchar *rule);

#endif
