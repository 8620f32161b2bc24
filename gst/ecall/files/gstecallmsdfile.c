/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "files/gstecallmsdfile.h"

#include "files/gstecallfile.h"
#include "files/gstecalljsonreader.h"
#include "files/gstecallmsdreader.h"
#include "text.h"

#define DOS_END_OF_FILE 0x1A

/* A real MSD starts with the byte 1, 2 or 3, which no text does. */
static gboolean
is_text (EcallText text)
{
  gsize n_ascii = 0, n_other = 0;

  for (gint32 character;
       (character = ecall_text_take (&text)) != ECALL_TEXT_END;) {
    if (character < ' ' && !g_ascii_isspace (character) &&
        character != DOS_END_OF_FILE)
      return FALSE;
    *(character < 0x7F ? &n_ascii : &n_other) += 1;
  }
  return n_ascii >= n_other;
}

/* A C array has a brace too, but a number follows it. */
static gboolean
is_json (EcallText text)
{
  gint32 character;

  do {
    ecall_text_skip_blanks (&text);
    character = ecall_text_take (&text);
  } while (character != '{' && character != ECALL_TEXT_END);
  ecall_text_skip_blanks (&text);

  const gint32 next = ecall_text_peek (&text, 0);

  return character == '{' && (next < '0' || next > '9');
}

/* No key or value of an MSD is outside ASCII, but a file name among the other
 * fields of a message can be, in any encoding. */
static gchar *
to_ascii (EcallText text)
{
  GString *ascii = g_string_new (NULL);

  /* Comments at the top become empty lines, so that the parser's line numbers
   * are right. */
  ecall_text_skip_blanks (&text);
  while (ascii->len + 1 < text.line)
    g_string_append_c (ascii, '\n');

  for (gint32 character;
       (character = ecall_text_take (&text)) != ECALL_TEXT_END;) {
    if (character == '\r')
      character = ecall_text_peek (&text, 0) == '\n' ? ' ' : '\n';
    g_string_append_c (ascii,
        (gchar) (character == DOS_END_OF_FILE ? ' '
                : character < 0x80            ? character
                                              : '?'));
  }
  return g_string_free (ascii, FALSE);
}

gchar *
gst_ecall_json_from_text (const guint8 *contents, gsize n_bytes)
{
  return to_ascii (ecall_text_open (contents, n_bytes));
}

#ifdef HAVE_JSON
/* Of the lines that the tool prints with --json, returns the last with a
 * received MSD. Returns NULL for other JSON. */
static gchar *
pick_msd_line (const gchar *json)
{
  g_auto (GStrv) lines = g_strsplit (json, "\n", -1);
  const gchar *picked = NULL;

  for (gchar **line = lines; *line != NULL; line++) {
    if (g_regex_match_simple ("^\\s*{\"message\":\"ecall-msd\".*\"direction\":"
                              "\"received\".*}\\s*$",
            *line, 0, 0))
      picked = *line;
  }
  return g_strdup (picked);
}

static gboolean
parse_json (EcallText text, EcallBytes *msd, GError **error)
{
  g_autofree gchar *json = to_ascii (text);
  g_autofree gchar *line = pick_msd_line (json);
  GstEcallFieldReader reader;

  gst_ecall_field_reader_open_json (&reader, line != NULL ? line : json);
  return gst_ecall_msd_read (&reader, TRUE, msd, error);
}
#else
static gboolean
parse_json (EcallText text, EcallBytes *msd, GError **error)
{
  return gst_ecall_refuse (
      error, "this build cannot read JSON; give the MSD as hex or binary");
}
#endif

gboolean
gst_ecall_msd_parse (
    const guint8 *contents, gsize n_bytes, EcallBytes *msd, GError **error)
{
  const EcallText text = ecall_text_open (contents, n_bytes);
  EcallError fault;

  if (n_bytes > ECALL_MSD_MAX_TEXT_BYTES)
    return gst_ecall_refuse (error,
        "the file is too large: an MSD has at most 140 bytes, in at most 64 KB "
        "of text");
  if (!is_text (text)) {
    if (n_bytes > ECALL_MSD_BYTES)
      return gst_ecall_refuse (error,
          "too long: it is binary and has %" G_GSIZE_FORMAT
          " bytes, and an MSD has at most 140",
          n_bytes);
    *msd = (EcallBytes){ .n_bytes = n_bytes };
    memcpy (msd->bytes, contents, n_bytes);
    return TRUE;
  }
  if (is_json (text))
    return parse_json (text, msd, error);
  return ecall_hex_parse (msd, contents, n_bytes, &fault) == ECALL_OK ||
      gst_ecall_refuse (error, "%s", fault.message);
}

gboolean
gst_ecall_msd_load (const gchar *path, EcallBytes *msd, GError **error)
{
  g_autoptr (GBytes) contents =
      gst_ecall_file_read (path, ECALL_MSD_MAX_TEXT_BYTES, error);

  return contents != NULL &&
      (gst_ecall_msd_parse (g_bytes_get_data (contents, NULL),
           g_bytes_get_size (contents), msd, error) ||
          gst_ecall_prefix_file_name (error, path));
}
