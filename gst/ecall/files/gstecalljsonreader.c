/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "files/gstecalljsonreader.h"

#include <math.h>

#include "files/gstecallfile.h"

/* json-glib recurses without a limit, reads longer integers wrongly, and keeps
 * only the last of several objects. */
#define MAX_BRACKETS 64
#define MAX_INTEGER_DIGITS 18
#define MAX_TYPO_DISTANCE 2

static void
check_limits (GstEcallJsonReader *reader, const gchar *json)
{
  gboolean in_string = FALSE, in_fraction = FALSE;
  guint n_brackets = 0, n_digits = 0, n_roots = 0;
  gint depth = 0;

  for (const gchar *c = json; *c != '\0' && reader->error == NULL; c++) {
    in_fraction = *c == '.' || (in_fraction && g_ascii_isdigit (*c));
    n_digits =
        g_ascii_isdigit (*c) && !in_string && !in_fraction ? n_digits + 1 : 0;
    n_brackets += *c == '[' || *c == '{';
    n_roots += !in_string && *c == '{' && depth++ == 0;
    depth -= !in_string && *c == '}';
    if (*c == '"')
      in_string = !in_string;
    else if (*c == '\\' && c[1] == '"')
      c++;
    if (n_brackets > MAX_BRACKETS)
      gst_ecall_refuse (&reader->error,
          "the JSON has more than %d objects and arrays; an MSD is one flat "
          "object",
          MAX_BRACKETS);
    else if (n_roots > 1)
      gst_ecall_refuse (&reader->error,
          "the JSON must be one object, or lines with a received ecall-msd "
          "among them");
    else if (n_digits > MAX_INTEGER_DIGITS)
      gst_ecall_refuse (&reader->error,
          "the JSON has a number of more than %d digits", MAX_INTEGER_DIGITS);
  }
}

/* The parser keeps the last of two equal keys in silence. */
static void
watch_member (JsonParser *parser, JsonObject *object, const gchar *key,
    gpointer user_data)
{
  GstEcallJsonReader *reader = user_data;
  gchar *normalized = g_strdelimit (g_ascii_strdown (key, -1), "_", '-');

  if (!g_hash_table_add (reader->members, normalized) && reader->error == NULL)
    gst_ecall_refuse (&reader->error, "the key \"%s\" is given twice", key);
}

static void
keep_member (
    JsonObject *object, const gchar *key, JsonNode *node, gpointer members)
{
  g_hash_table_insert (members,
      g_strdelimit (g_ascii_strdown (key, -1), "_", '-'), json_node_ref (node));
}

void
gst_ecall_json_reader_open (GstEcallJsonReader *reader, const gchar *json)
{
  g_autoptr (JsonParser) parser = json_parser_new ();
  g_autoptr (GHashTable) seen =
      g_hash_table_new_full (g_str_hash, g_str_equal, g_free, NULL);
  g_autoptr (GError) syntax = NULL;

  *reader = (GstEcallJsonReader){ seen, g_ptr_array_new (), NULL };
  g_signal_connect (parser, "object-member", G_CALLBACK (watch_member), reader);
  check_limits (reader, json);
  if (reader->error == NULL &&
      !json_parser_load_from_data (parser, json, -1, &syntax)) {
    g_clear_error (&reader->error);
    gst_ecall_refuse (
        &reader->error, "this is not valid JSON: %s", syntax->message);
  }
  reader->members = g_hash_table_new_full (
      g_str_hash, g_str_equal, g_free, (GDestroyNotify) json_node_unref);
  if (reader->error != NULL)
    return;

  JsonNode *root = json_parser_get_root (parser);

  if (root != NULL && JSON_NODE_HOLDS_OBJECT (root))
    json_object_foreach_member (
        json_node_get_object (root), keep_member, reader->members);
  else
    gst_ecall_refuse (&reader->error, "the JSON must be one object");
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
refuse_unknown (GstEcallJsonReader *reader, const gchar *key)
{
  const gchar *nearest = NULL;
  gsize least = MAX_TYPO_DISTANCE + 1;

  for (guint i = 0; i < reader->known_keys->len; i++) {
    const gchar *known = reader->known_keys->pdata[i];
    const gsize distance =
        g_str_has_prefix (known, key) ? 1 : edit_distance (key, known);

    if (distance < least) {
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
gst_ecall_json_reader_close (GstEcallJsonReader *reader, GError **error)
{
  GHashTableIter iter;
  gpointer key;

  for (guint i = 0; i < reader->known_keys->len; i++)
    g_hash_table_remove (reader->members, reader->known_keys->pdata[i]);
  g_hash_table_iter_init (&iter, reader->members);
  if (reader->error == NULL && g_hash_table_iter_next (&iter, &key, NULL))
    refuse_unknown (reader, key);
  g_hash_table_unref (reader->members);
  g_ptr_array_unref (reader->known_keys);
  if (reader->error == NULL)
    return TRUE;
  g_propagate_error (error, reader->error);
  return FALSE;
}

void
gst_ecall_json_reader_refuse (
    GstEcallJsonReader *reader, const gchar *key, const gchar *expectation)
{
  JsonNode *node = g_hash_table_lookup (reader->members, key);
  g_autofree gchar *value =
      node != NULL ? json_to_string (node, FALSE) : g_strdup ("missing");

  if (reader->error == NULL)
    gst_ecall_refuse (&reader->error, "\"%s\" is %.60s, but must be %s", key,
        value, expectation);
}

JsonNode *
gst_ecall_json_reader_node (GstEcallJsonReader *reader, const gchar *key)
{
  JsonNode *node = g_hash_table_lookup (reader->members, key);

  g_ptr_array_add (reader->known_keys, (gpointer) key);
  return node == NULL || JSON_NODE_HOLDS_NULL (node) || reader->error != NULL
      ? NULL
      : node;
}

const gchar *
gst_ecall_json_reader_string (GstEcallJsonReader *reader, const gchar *key)
{
  JsonNode *node = gst_ecall_json_reader_node (reader, key);

  if (gst_ecall_json_holds (node, G_TYPE_STRING))
    return json_node_get_string (node);
  if (node != NULL)
    gst_ecall_json_reader_refuse (reader, key, "a string in quotes");
  return NULL;
}

gboolean
gst_ecall_json_reader_boolean (
    GstEcallJsonReader *reader, const gchar *key, gboolean fallback)
{
  JsonNode *node = gst_ecall_json_reader_node (reader, key);

  if (gst_ecall_json_holds (node, G_TYPE_BOOLEAN))
    return json_node_get_boolean (node);
  if (node != NULL)
    gst_ecall_json_reader_refuse (reader, key, "true or false");
  return fallback;
}

static gboolean
read_number (GstEcallJsonReader *reader, const gchar *key, gdouble min,
    gdouble max, gboolean whole, gdouble *number)
{
  JsonNode *node = gst_ecall_json_reader_node (reader, key);
  gchar low[G_ASCII_DTOSTR_BUF_SIZE], high[G_ASCII_DTOSTR_BUF_SIZE];

  if (node == NULL)
    return FALSE;
  if (gst_ecall_json_holds (node, G_TYPE_INT64) ||
      gst_ecall_json_holds (node, G_TYPE_DOUBLE)) {
    *number = json_node_get_double (node);
    if (*number >= min && *number <= max &&
        (!whole || *number == floor (*number)))
      return TRUE;
  }

  g_autofree gchar *expectation = g_strdup_printf ("a %snumber from %s to %s",
      whole ? "whole " : "", g_ascii_formatd (low, sizeof low, "%.10g", min),
      g_ascii_formatd (high, sizeof high, "%.10g", max));

  gst_ecall_json_reader_refuse (reader, key, expectation);
  return FALSE;
}

gboolean
gst_ecall_json_reader_number (GstEcallJsonReader *reader, const gchar *key,
    gdouble min, gdouble max, gdouble *number)
{
  return read_number (reader, key, min, max, FALSE, number);
}

gint64
gst_ecall_json_reader_integer (GstEcallJsonReader *reader, const gchar *key,
    gint64 min, gint64 max, gint64 fallback)
{
  gdouble number;

  return read_number (reader, key, (gdouble) min, (gdouble) max, TRUE, &number)
      ? (gint64) number
      : fallback;
}
