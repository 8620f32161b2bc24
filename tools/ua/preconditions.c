/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "ua/preconditions.h"

#include "ua/sip-refusal.h"

enum {
  SEND,
  RECEIVE
};

static const gchar *const type_names[] = { "e2e", "local", "remote", NULL };
static const gchar *const strength_names[] = { "none", "optional", "mandatory",
  NULL };
/* The index has a bit for each of SEND and RECEIVE. */
static const gchar *const direction_names[] = { "none", "send", "recv",
  "sendrecv", NULL };

static gint
find_name (const gchar *const *names, const gchar *name)
{
  for (gint i = 0; names[i] != NULL; i++) {
    if (g_ascii_strcasecmp (names[i], name) == 0)
      return i;
  }
  return -1;
}

/* The lines are "curr:KIND TYPE DIRECTION" and "des:KIND STRENGTH TYPE
 * DIRECTION". */
static gboolean
read_line (Preconditions *preconditions, gboolean is_desired, const gchar *line,
    GError **error)
{
  g_auto (GStrv) words = g_regex_split_simple ("\\s+", line, G_REGEX_RAW, 0);

  if (g_strv_length (words) < (is_desired ? 4u : 3u))
    return TRUE;

  const gint strength = is_desired ? find_name (strength_names, words[1]) : 0,
             type = find_name (type_names, words[1 + is_desired]),
             directions = find_name (direction_names, words[2 + is_desired]);

  /* Clause 9: the far end can see to a precondition of its own segment alone.
   */
  if (g_ascii_strcasecmp (words[0], "qos") != 0)
    return strength != STRENGTH_MANDATORY || type == STATUS_LOCAL ||
        SIP_REFUSE (error, 580,
            "the offer has a precondition that we do not know, \"%.20s\"",
            words[0]);
  if (strength < 0 || type < 0 || directions < 0)
    return TRUE;

  /* Its local segment is our remote one, and what it sends, we receive. */
  PreconditionStatus *status =
      &preconditions->by_type[type == STATUS_LOCAL ? STATUS_REMOTE
              : type == STATUS_REMOTE              ? STATUS_LOCAL
                                                   : STATUS_END_TO_END];

  status->is_used = TRUE;
  for (gint theirs = SEND; theirs <= RECEIVE; theirs++) {
    if (!(directions >> theirs & 1))
      continue;
    if (is_desired)
      status->strength[!theirs] = (Strength) strength;
    else
      status->is_reserved[!theirs] = TRUE;
  }
  return TRUE;
}

gboolean
preconditions_read (
    Preconditions *preconditions, const GstSDPMedia *media, GError **error)
{
  PreconditionStatus *local = &preconditions->by_type[STATUS_LOCAL],
                     *remote = &preconditions->by_type[STATUS_REMOTE];

  *preconditions = (Preconditions){ 0 };
  for (guint i = 0; i < gst_sdp_media_attributes_len (media); i++) {
    const GstSDPAttribute *attribute = gst_sdp_media_get_attribute (media, i);
    const gboolean is_desired = g_ascii_strcasecmp (attribute->key, "des") == 0;

    if ((is_desired || g_ascii_strcasecmp (attribute->key, "curr") == 0) &&
        attribute->value != NULL &&
        !read_line (preconditions, is_desired, attribute->value, error))
      return FALSE;
  }
  local->is_used = remote->is_used = local->is_used || remote->is_used;
  local->is_reserved[SEND] = local->is_reserved[RECEIVE] = TRUE;
  preconditions->by_type[STATUS_END_TO_END].is_reserved[SEND] = TRUE;
  return TRUE;
}

/* Returns an index of direction_names. */
static guint
missing_directions (const PreconditionStatus *status)
{
  guint missing = 0;

  for (gint direction = SEND; direction <= RECEIVE; direction++) {
    if (status->strength[direction] == STRENGTH_MANDATORY &&
        !status->is_reserved[direction])
      missing |= 1u << direction;
  }
  return missing;
}

gboolean
preconditions_are_met (const Preconditions *preconditions)
{
  for (StatusType type = 0; type < N_STATUS_TYPES; type++) {
    if (missing_directions (&preconditions->by_type[type]) != 0)
      return FALSE;
  }
  return TRUE;
}

/* @strength is NULL for a line that has none. */
static void
write_line (GstSDPMedia *media, const gchar *key, const gchar *strength,
    StatusType type, guint directions)
{
  g_autofree gchar *value = g_strdup_printf ("qos %s%s%s %s",
      strength != NULL ? strength : "", strength != NULL ? " " : "",
      type_names[type], direction_names[directions]);

  gst_sdp_media_add_attribute (media, key, value);
}

void
preconditions_write (const Preconditions *preconditions, GstSDPMedia *media)
{
  for (StatusType type = 0; type < N_STATUS_TYPES; type++) {
    const PreconditionStatus *status = &preconditions->by_type[type];
    const gboolean is_uniform =
        status->strength[SEND] == status->strength[RECEIVE];

    if (!status->is_used)
      continue;
    write_line (media, "curr", NULL, type,
        (guint) (status->is_reserved[SEND] << SEND |
            status->is_reserved[RECEIVE] << RECEIVE));
    write_line (media, "des", strength_names[status->strength[SEND]], type,
        1u << SEND | (guint) is_uniform << RECEIVE);
    if (!is_uniform)
      write_line (media, "des", strength_names[status->strength[RECEIVE]], type,
          1u << RECEIVE);
    if (missing_directions (status) != 0)
      write_line (media, "conf", NULL, type, missing_directions (status));
  }
}
