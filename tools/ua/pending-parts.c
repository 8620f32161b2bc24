/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "ua/pending-parts.h"

/* Beyond this many, the oldest is forgotten. */
#define MAX_PARTS 100

typedef struct {
  gchar *id;
  GstClockTime deadline;
} Part;

static void
part_free (gpointer part)
{
  g_free (((Part *) part)->id);
  g_free (part);
}

void
pending_parts_clear (PendingParts *pending)
{
  g_queue_clear_full (&pending->parts, part_free);
}

void
pending_parts_add (PendingParts *pending, const gchar *id, GstClockTime now)
{
  g_queue_push_tail (&pending->parts,
      NEW (Part, g_strdup (id), now + PENDING_SECONDS * GST_SECOND));
  if (pending->parts.length > MAX_PARTS)
    pending_parts_remove_oldest (pending);
}

gboolean
pending_parts_remove (PendingParts *pending, const gchar *ref)
{
  for (GList *link = pending->parts.head; link != NULL; link = link->next) {
    g_autofree gchar *pattern = g_strdup_printf (
        "^<?(cid:)?\\Q%s\\E>?$", ((const Part *) link->data)->id);

    if (text_matches (ref, pattern)) {
      part_free (link->data);
      g_queue_delete_link (&pending->parts, link);
      return TRUE;
    }
  }
  return FALSE;
}

gboolean
pending_parts_remove_oldest (PendingParts *pending)
{
  if (pending->parts.length == 0)
    return FALSE;
  part_free (g_queue_pop_head (&pending->parts));
  return TRUE;
}

gboolean
pending_parts_remove_overdue (PendingParts *pending, GstClockTime now)
{
  const Part *oldest = g_queue_peek_head (&pending->parts);

  return oldest != NULL && now >= oldest->deadline &&
      pending_parts_remove_oldest (pending);
}
