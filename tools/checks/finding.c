/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "checks/finding.h"

Finding
finding (Outcome outcome, const gchar *format, ...)
{
  va_list arguments;

  va_start (arguments, format);

  const Finding made = { outcome, g_strdup_vprintf (format, arguments) };

  va_end (arguments);
  return made;
}

void
finding_add (Finding *sum, Finding next)
{
  const gboolean outweighs = sum->detail == NULL || next.outcome > sum->outcome;

  g_free (outweighs ? sum->detail : next.detail);
  if (outweighs)
    *sum = next;
}

Finding
finding_or_skip (Finding sum, const gchar *reason)
{
  return sum.detail != NULL ? sum : finding (OUTCOME_SKIP, "%s", reason);
}
