/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "files/gstecallfieldreader.h"

#include <math.h>

#include "files/gstecallfile.h"

#define MAX_TYPO_DISTANCE 2

typedef struct {
  GValue value;
  gchar *text;
} Field;

static void
field_free (gpointer data)
{
  Field *field = data;

  g_value_unset (&field->value);
  g_free (field->text);
  g_free (field);
}

gchar *
gst_ecall_field_key (const gchar *name)
{
  return g_strdelimit (g_ascii_strdown (name, -1), "_", '-');
}

void
gst_ecall_field_reader_open_empty (
    GstEcallFieldReader *reader, const gchar *string_syntax)
{
  *reader = (GstEcallFieldReader){
    .fields =
        g_hash_table_new_full (g_str_hash, g_str_equal, g_free, field_free),
    .known_keys = g_ptr_array_new (),
    .string_syntax = string_syntax,
  };
}

void
gst_ecall_field_reader_add (GstEcallFieldReader *reader, const gchar *name,
    const GValue *value, const gchar *text)
{
  Field *field = g_new0 (Field, 1);

  g_value_copy (value, g_value_init (&field->value, G_VALUE_TYPE (value)));
  field->text = g_strdup (text);
  if (!g_hash_table_insert (
          reader->fields, gst_ecall_field_key (name), field) &&
      reader->error == NULL)
    gst_ecall_refuse (&reader->error, "the key \"%s\" is given twice", name);
}

static gboolean
add_structure_field (GQuark name, const GValue *value, gpointer reader)
{
  g_autofree gchar *text =
      G_VALUE_HOLDS_STRING (value) ? NULL : gst_value_serialize (value);

  if (text == NULL)
    text = g_strdup_value_contents (value);
  gst_ecall_field_reader_add (reader, g_quark_to_string (name), value, text);
  return TRUE;
}

void
gst_ecall_field_reader_open (
    GstEcallFieldReader *reader, const GstStructure *structure)
{
  /* A structure in text has its types guessed, so a VIN of digits becomes a
   * number. */
  gst_ecall_field_reader_open_empty (
      reader, "a string; in text, write (string) before the value");
  gst_structure_foreach (structure, add_structure_field, reader);
}

static gsize
edit_distance (const gchar *a, const gchar *b)
{
  const gsize b_length = strlen (b);
  g_autofree gsize *row = g_new (gsize, b_length + 1);

  for (gsize j = 0; j <= b_length; j++)
    row[j] = j;
  for (; *a != '\0'; a++) {
    gsize diagonal = row[0]++;

    for (gsize j = 1; j <= b_length; j++) {
      const gsize changed = diagonal + (*a != b[j - 1]);

      diagonal = row[j];
      row[j] = MIN (changed, MIN (row[j], row[j - 1]) + 1);
    }
  }
  return row[b_length];
}

static void
refuse_unknown (GstEcallFieldReader *reader, const gchar *key)
{
  const gchar *nearest = NULL;
  gsize least = MAX_TYPO_DISTANCE + 1;

  for (guint i = 0; i < reader->known_keys->len; i++) {
    const gchar *known = reader->known_keys->pdata[i];
    const gsize distance =
        g_str_has_prefix (known, key) ? 1 : edit_distance (key, known);

    if (distance < least ||
        (distance == least && nearest != NULL &&
            g_str_has_prefix (nearest, known))) {
      least = distance;
      nearest = known;
    }
  }
  if (nearest != NULL)
    gst_ecall_refuse (&reader->error,
        "unknown key \"%.60s\"; did you mean \"%s\"?", key, nearest);
  else
    gst_ecall_refuse (&reader->error,
        "unknown key \"%.60s\"; \"gst-ecall-1.0 msd --help\" lists the keys",
        key);
}

gboolean
gst_ecall_field_reader_close (GstEcallFieldReader *reader, GError **error)
{
  GHashTableIter iter;
  gpointer key;

  for (guint i = 0; i < reader->known_keys->len; i++)
    g_hash_table_remove (reader->fields, reader->known_keys->pdata[i]);
  g_hash_table_iter_init (&iter, reader->fields);
  if (reader->error == NULL && g_hash_table_iter_next (&iter, &key, NULL))
    refuse_unknown (reader, key);
  g_hash_table_unref (reader->fields);
  g_ptr_array_unref (reader->known_keys);
  if (reader->error == NULL)
    return TRUE;
  g_propagate_error (error, reader->error);
  return FALSE;
}

void
gst_ecall_field_reader_refuse (
    GstEcallFieldReader *reader, const gchar *key, const gchar *expectation)
{
  const Field *field = g_hash_table_lookup (reader->fields, key);

  if (reader->error == NULL)
    gst_ecall_refuse (&reader->error, "\"%s\" is %.60s, but must be %s", key,
        field != NULL ? field->text : "missing", expectation);
}

const GValue *
gst_ecall_field_reader_value (GstEcallFieldReader *reader, const gchar *key)
{
  const Field *field = g_hash_table_lookup (reader->fields, key);

  g_ptr_array_add (reader->known_keys, (gpointer) key);
  if (field == NULL || reader->error != NULL ||
      (G_VALUE_HOLDS_STRING (&field->value) &&
          g_value_get_string (&field->value) == NULL))
    return NULL;
  return &field->value;
}

const gchar *
gst_ecall_field_reader_string (GstEcallFieldReader *reader, const gchar *key)
{
  const GValue *value = gst_ecall_field_reader_value (reader, key);

  if (value == NULL)
    return NULL;
  if (G_VALUE_HOLDS_STRING (value))
    return g_value_get_string (value);
  gst_ecall_field_reader_refuse (reader, key, reader->string_syntax);
  return NULL;
}

gboolean
gst_ecall_field_reader_boolean (
    GstEcallFieldReader *reader, const gchar *key, gboolean fallback)
{
  const GValue *value = gst_ecall_field_reader_value (reader, key);

  if (value == NULL)
    return fallback;
  if (G_VALUE_HOLDS_BOOLEAN (value))
    return g_value_get_boolean (value);
  gst_ecall_field_reader_refuse (reader, key, "true or false");
  return fallback;
}

/* A value that is no number gives NaN, which is in no range. */
static gdouble
to_double (const GValue *value)
{
  GValue number = G_VALUE_INIT;

  return !GST_VALUE_HOLDS_FRACTION (value) &&
          g_value_transform (value, g_value_init (&number, G_TYPE_DOUBLE))
      ? g_value_get_double (&number)
      : NAN;
}

static gboolean
read_number (GstEcallFieldReader *reader, const gchar *key, gdouble min,
    gdouble max, gboolean whole, gdouble *number)
{
  const GValue *value = gst_ecall_field_reader_value (reader, key);
  gchar low[G_ASCII_DTOSTR_BUF_SIZE], high[G_ASCII_DTOSTR_BUF_SIZE];

  if (value == NULL)
    return FALSE;
  *number = to_double (value);
  if (*number >= min && *number <= max &&
      (!whole || *number == floor (*number)))
    return TRUE;

  g_autofree gchar *expectation = g_strdup_printf ("a %snumber from %s to %s",
      whole ? "whole " : "", g_ascii_formatd (low, sizeof low, "%.10g", min),
      g_ascii_formatd (high, sizeof high, "%.10g", max));

  gst_ecall_field_reader_refuse (reader, key, expectation);
  return FALSE;
}

gboolean
gst_ecall_field_reader_number (GstEcallFieldReader *reader, const gchar *key,
    gdouble min, gdouble max, gdouble *number)
{
  return read_number (reader, key, min, max, FALSE, number);
}

gint64
gst_ecall_field_reader_integer (GstEcallFieldReader *reader, const gchar *key,
    gint64 min, gint64 max, gint64 fallback)
{
  gdouble number;

  return read_number (reader, key, (gdouble) min, (gdouble) max, TRUE, &number)
      ? (gint64) number
      : fallback;
}

static gchar *
dup_name (const GValue *item)
{
  const gchar *name =
      G_VALUE_HOLDS_STRING (item) ? g_value_get_string (item) : NULL;

  return g_strdup (name != NULL ? name : "?");
}

GStrv
gst_ecall_field_reader_names (
    GstEcallFieldReader *reader, const gchar *key, const gchar *separators)
{
  const GValue *value = gst_ecall_field_reader_value (reader, key);

  if (value == NULL)
    return NULL;
  if (G_VALUE_HOLDS_STRING (value))
    return g_strsplit_set (g_value_get_string (value), separators, -1);

  GPtrArray *names = g_ptr_array_new ();

  if (GST_VALUE_HOLDS_ARRAY (value)) {
    for (guint i = 0; i < gst_value_array_get_size (value); i++)
      g_ptr_array_add (names, dup_name (gst_value_array_get_value (value, i)));
  } else if (GST_VALUE_HOLDS_LIST (value)) {
    for (guint i = 0; i < gst_value_list_get_size (value); i++)
      g_ptr_array_add (names, dup_name (gst_value_list_get_value (value, i)));
  } else {
    g_ptr_array_add (names, dup_name (value));
  }
  g_ptr_array_add (names, NULL);
  return (GStrv) g_ptr_array_free (names, FALSE);
}
