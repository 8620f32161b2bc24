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

guint
event_number (const GstStructure *event, const gchar *field)
{
  guint number = 0;

  gst_structure_get_uint (event, field, &number);
  return number;
}

gboolean
event_flag (const GstStructure *event, const gchar *field)
{
  gboolean flag = FALSE;

  gst_structure_get_boolean (event, field, &flag);
  return flag;
}

static gboolean
meets (const GstStructure *event, gchar *condition)
{
  gchar *equals = strchr (condition, '=');

  if (equals == NULL)
    return !gst_structure_has_field (event, condition + 1);
  *equals = '\0';

  const GValue *value = gst_structure_get_value (event, condition);
  g_autofree gchar *text = value != NULL ? gst_value_serialize (value) : NULL;

  return g_strcmp0 (text, equals + 1) == 0;
}

gboolean
event_is (const GstStructure *event, const gchar *kind)
{
  const gchar *name = gst_structure_get_name (event) + strlen ("ecall-");
  const gsize n_name = strcspn (kind, " ");
  gboolean fits = strncmp (name, kind, n_name) == 0 && name[n_name] == '\0' &&
      (event_flag (event, "reliable") ||
          !gst_structure_has_field (event, "reliable"));
  g_auto (GStrv) words = fits ? g_strsplit (kind, " ", -1) : NULL;

  for (gsize i = 1; fits && words[i] != NULL; i++)
    fits = meets (event, words[i]);
  return fits;
}

const GstStructure *
first_after (const Evidence *evidence, const gchar *kind, gdouble seconds)
{
  for (guint i = 0; i < evidence->events->len; i++) {
    const GstStructure *event = evidence->events->pdata[i];

    if (event_is (event, kind) && time_of (event) > seconds)
      return event;
  }
  return NULL;
}

const GstStructure *
last_until (const Evidence *evidence, const gchar *kind, gdouble seconds)
{
  for (guint i = evidence->events->len; i-- > 0;) {
    const GstStructure *event = evidence->events->pdata[i];

    if (event_is (event, kind) && time_of (event) <= seconds)
      return event;
  }
  return NULL;
}

const GstStructure *
first_of (const Evidence *evidence, const gchar *kind)
{
  return first_after (evidence, kind, -1);
}

guint
count_between (
    const Evidence *evidence, const gchar *kind, gdouble after, gdouble until)
{
  guint count = 0;

  for (guint i = 0; i < evidence->events->len; i++) {
    const GstStructure *event = evidence->events->pdata[i];

    count += event_is (event, kind) && time_of (event) > after &&
        time_of (event) <= until;
  }
  return count;
}

const GstStructure *
first_modem_ack (const Evidence *evidence, gdouble after)
{
  const GstStructure *ack = first_after (evidence, MODEM_ACK, after),
                     *hlack = first_after (evidence, "hlack", after);

  return time_of (ack) < time_of (hlack) ? ack : hlack;
}
