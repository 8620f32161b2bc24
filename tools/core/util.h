/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Small functions that every part of the tool uses. */
#ifndef CORE_UTIL_H
#define CORE_UTIL_H

#include "files/gstecallfile.h"
#include "files/gstecalltables.h"
#include "gstecallelements.h"

#define TOOL_NAME "gst-ecall-1.0"

/* Allocates a struct, and initializes it with the remaining arguments. */
#define NEW(Type, ...) \
  ((Type *) g_memdup2 (&(Type){ __VA_ARGS__ }, sizeof (Type)))

/* These print one line on standard error, after the tool's name. */
void tool_print_error (const GError *error);
void tool_warn (const gchar *format, ...) G_GNUC_PRINTF (1, 2);
void tool_warn_of_call_valist (guint call_number, const gchar *format,
    va_list arguments) G_GNUC_PRINTF (2, 0);

/* Sets an error that means a mistake on the command line, and returns FALSE. */
gboolean tool_usage_error (GError **error, const gchar *format, ...)
    G_GNUC_PRINTF (2, 3);

gboolean tool_write_file (
    const gchar *path, gconstpointer contents, gsize n_bytes, GError **error);

/* Takes @text, and writes it unless @path is NULL. */
gboolean tool_write_text (const gchar *path, GString *text, GError **error);

/* Whether a regular expression is found in @text, in either case. @text may be
 * NULL, and need not be UTF-8. */
static inline gboolean
text_matches (const gchar *text, const gchar *pattern)
{
  return text != NULL &&
      g_regex_match_simple (pattern, text, G_REGEX_CASELESS | G_REGEX_RAW, 0);
}

/* Compares two strings for g_ptr_array_sort(). */
gint tool_compare_names (gconstpointer a, gconstpointer b);

/* Returns a copy that is valid UTF-8 and has no control characters, which a
 * terminal would obey. */
gchar *tool_printable (const gchar *text);

/* These replace GStreamer's macros, which make misaligned loads. */
static inline guint16
read_be16 (const guint8 *bytes)
{
  return (guint16) (bytes[0] << 8 | bytes[1]);
}

static inline guint32
read_be32 (const guint8 *bytes)
{
  return (guint32) read_be16 (bytes) << 16 | read_be16 (bytes + 2);
}

static inline guint32
read_le32 (const guint8 *bytes)
{
  return GUINT32_SWAP_LE_BE (read_be32 (bytes));
}

#endif
