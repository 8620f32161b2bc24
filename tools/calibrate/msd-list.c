/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "calibrate/msd-list.h"

#include "text.h"

#define MIN_COMPARED_BYTES 6
/* Only this many bytes are compared, because a hex dump may break its line
 * after them. */
#define MAX_COMPARED_BYTES 16

/* Both strings hold bytes as upper-case hex. The first takes the documents'
 * numbers as hex, and the second takes them as decimal. */
struct MsdList {
  GString *as_hex, *as_decimal;
};

static void
add_word (MsdList *list, const GString *word)
{
  const gboolean has_prefix = g_str_has_prefix (word->str, "0X");
  g_auto (GStrv) pieces = g_strsplit (word->str, "0X", -1);
  guint64 number;

  for (gchar **piece = pieces; *piece != NULL; piece++) {
    const gchar *digits = *piece + ((*piece)[0] == 'X');
    const gsize n_digits = strspn (digits, "0123456789ABCDEF");

    if (has_prefix && n_digits == 1)
      g_string_append_c (list->as_hex, '0');
    g_string_append_len (list->as_hex, digits, (gssize) n_digits);
  }
  if (g_ascii_string_to_unsigned (word->str, 10, 0, G_MAXUINT8, &number, NULL))
    g_string_append_printf (list->as_decimal, "%02X", (guint) number);
}

static void
add_document (MsdList *list, GBytes *contents)
{
  gsize n_bytes;
  const guint8 *bytes = g_bytes_get_data (contents, &n_bytes);
  EcallText text = ecall_text_open (bytes, n_bytes);
  g_autoptr (GString) word = g_string_new (NULL);
  gint32 c;

  do {
    c = ecall_text_take (&text);
    if (c != '_' && ecall_text_is_word (c)) {
      g_string_append_c (word, g_ascii_toupper ((gchar) c));
    } else if (word->len > 0) {
      add_word (list, word);
      g_string_truncate (word, 0);
    }
  } while (c != ECALL_TEXT_END);
  for (gsize i = 0; n_bytes <= ECALL_MSD_BYTES && i < n_bytes; i++)
    g_string_append_printf (list->as_hex, "%02X", bytes[i]);
}

MsdList *
msd_list_new (const GPtrArray *documents)
{
  MsdList *list = NEW (MsdList, g_string_new (NULL), g_string_new (NULL));

  for (guint i = 0; i < documents->len; i++)
    add_document (list, ((const Document *) documents->pdata[i])->contents);
  return list;
}

void
msd_list_free (MsdList *list)
{
  g_string_free (list->as_hex, TRUE);
  g_string_free (list->as_decimal, TRUE);
  g_free (list);
}

gboolean
msd_list_has (const MsdList *list, const guint8 msd[ECALL_MSD_BYTES])
{
  gchar hex[2 * MAX_COMPARED_BYTES + 1];
  gsize first = 0, end = ECALL_MSD_BYTES;

  while (end > 0 && msd[end - 1] == 0)
    end--;
  while (first < end && msd[first] == 0)
    first++;
  if (end - first < MIN_COMPARED_BYTES)
    return FALSE;
  ecall_hex_format (msd + first, MIN (end - first, MAX_COMPARED_BYTES), hex);
  return strstr (list->as_hex->str, hex) != NULL ||
      strstr (list->as_decimal->str, hex) != NULL;
}
