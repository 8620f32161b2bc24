/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* msg_multipart_parse() aborts on some malformed bodies, so we split them. */
#define _GNU_SOURCE

#include "sip/multipart.h"

#define MAX_PARTS 32
#define MAX_NESTING 3

typedef struct {
  const gchar *start, *end;
} Span;

typedef struct {
  GPtrArray *parts;
  const gchar *fault;
} Splitter;

static void
part_free (gpointer data)
{
  BodyPart *part = data;

  g_free (part->type);
  g_free (part->id);
  g_free (part->disposition);
  g_bytes_unref (part->bytes);
  g_free (part);
}

gchar *
sip_other_header (const sip_t *sip, const gchar *name)
{
  GString *joined = NULL;

  for (const sip_unknown_t *header = sip->sip_unknown; header != NULL;
       header = header->un_next) {
    if (g_ascii_strcasecmp (header->un_name, name) != 0)
      continue;
    joined =
        joined == NULL ? g_string_new (NULL) : g_string_append_c (joined, ',');
    g_string_append (joined, header->un_value != NULL ? header->un_value : "");
  }
  return joined != NULL ? g_string_free (joined, FALSE) : NULL;
}

/* Returns what the first group of @pattern matches, or NULL. */
static gchar *
capture (const gchar *pattern, const gchar *text)
{
  g_autoptr (GRegex) regex = g_regex_new (
      pattern, G_REGEX_CASELESS | G_REGEX_RAW | G_REGEX_MULTILINE, 0, NULL);
  g_autoptr (GMatchInfo) match = NULL;

  return g_regex_match (regex, text, 0, &match) ? g_match_info_fetch (match, 1)
                                                : NULL;
}

static const gchar *
find (Span span, const gchar *text)
{
  return memmem (
      span.start, (gsize) (span.end - span.start), text, strlen (text));
}

static GBytes *
decode (Span body, const gchar *encoding)
{
  gsize n_bytes = (gsize) (body.end - body.start);

  if (encoding == NULL || g_ascii_strcasecmp (encoding, "base64") != 0)
    return g_bytes_new (body.start, n_bytes);

  g_autofree gchar *text = g_strndup (body.start, n_bytes);
  guchar *bytes = g_base64_decode (text, &n_bytes);

  return g_bytes_new_take (bytes, n_bytes);
}

static void split (
    Splitter *splitter, Span body, const gchar *boundary, gint depth);

static void
add_part (Splitter *splitter, const gchar *headers, Span body, gint depth)
{
  g_autofree gchar *type =
      capture ("^(?:Content-Type|c)\\s*:\\s*([^;\\s]+)", headers);
  g_autofree gchar *boundary =
      capture (";\\s*boundary\\s*=\\s*(?|\"([^\"]+)\"|([^;\\s]+))", headers);
  g_autofree gchar *encoding =
      capture ("^Content-Transfer-Encoding\\s*:\\s*(\\S+)", headers);
  const gboolean is_multipart = type != NULL &&
      g_ascii_strncasecmp (type, "multipart/", strlen ("multipart/")) == 0;

  if (splitter->parts->len == MAX_PARTS || depth > MAX_NESTING) {
    splitter->fault = "the body has too many parts";
  } else if (is_multipart && boundary == NULL) {
    splitter->fault = "the multipart body names no boundary";
  } else if (is_multipart) {
    split (splitter, body, boundary, depth + 1);
  } else {
    const BodyPart part = { g_steal_pointer (&type),
      capture ("^Content-ID\\s*:\\s*<?([^>\\s]+)", headers),
      capture ("^Content-Disposition\\s*:\\s*([^;\\s]+)", headers),
      decode (body, encoding), depth > 0,
      text_matches (headers,
          "(?m)^Content-Disposition\\s*:(.|\\n[ "
          "\\t])*;\\s*handling\\s*=\\s*\"?optional") };

    g_ptr_array_add (splitter->parts, g_memdup2 (&part, sizeof part));
  }
}

/* RFC 2046, clause 5.1.1. The first delimiter shows how lines end, so that a
 * binary part's last byte is never taken for a CR. */
static void
split (Splitter *splitter, Span body, const gchar *boundary, gint depth)
{
  g_autofree gchar *dashed = g_strconcat ("--", boundary, NULL);
  const gchar *first = find (body, dashed);
  const gchar *line_feed =
      first != NULL ? find ((Span){ first, body.end }, "\n") : NULL;

  if (line_feed == NULL) {
    splitter->fault = "the multipart body lacks its boundary";
    return;
  }

  const gchar *newline = line_feed[-1] == '\r' ? "\r\n" : "\n";
  g_autofree gchar *delimiter = g_strconcat (newline, dashed, NULL);
  g_autofree gchar *blank_line = g_strconcat (newline, newline, NULL);

  for (Span rest = { first + strlen (dashed), body.end };
       splitter->fault == NULL;) {
    const gchar *end = find (rest, delimiter);
    const gchar *blank =
        find ((Span){ rest.start, end != NULL ? end : rest.end }, blank_line);

    if (rest.end - rest.start >= 2 && memcmp (rest.start, "--", 2) == 0)
      return;
    if (end == NULL) {
      splitter->fault = "the multipart body lacks its closing boundary";
      return;
    }

    g_autofree gchar *headers = g_strndup (
        rest.start, (gsize) ((blank != NULL ? blank : end) - rest.start));

    add_part (splitter, headers,
        (Span){ blank != NULL ? blank + strlen (blank_line) : end, end },
        depth);
    rest.start = end + strlen (delimiter);
  }
}

GPtrArray *
multipart_split (const sip_t *sip, GError **error)
{
  Splitter splitter = { .parts = g_ptr_array_new_with_free_func (part_free) };
  const sip_content_type_t *type = sip->sip_content_type;
  const sip_payload_t *body = sip->sip_payload;

  if (body == NULL || body->pl_len == 0 || type == NULL || type->c_type == NULL)
    return splitter.parts;

  g_autofree gchar *parameters = type->c_params != NULL
      ? g_strjoinv (";", (gchar **) type->c_params)
      : g_strdup ("");
  g_autofree gchar *id = sip_other_header (sip, "Content-ID");
  g_autofree gchar *headers = g_strconcat ("Content-Type:", type->c_type, ";",
      parameters, "\n", id != NULL ? "Content-ID:" : NULL, id, NULL);

  add_part (&splitter, headers,
      (Span){ body->pl_data, body->pl_data + body->pl_len }, 0);
  if (splitter.fault != NULL)
    gst_ecall_refuse (error, "%s", splitter.fault);
  return splitter.parts;
}
