/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "files/gstecalljsonreader.h"

#include <json-glib/json-glib.h>

#include "files/gstecallfile.h"

/* json-glib recurses without a limit, reads longer integers wrongly, and keeps
 * only the last of several objects. */
#define MAX_BRACKETS 64
#define MAX_INTEGER_DIGITS 18

typedef struct {
  GstEcallFieldReader *reader;
  GHashTable *keys;
} KeyCheck;

static void
check_limits (GstEcallFieldReader *reader, const gchar *json)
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

/* Of two equal keys, the parser would keep the last without a word. */
static void
check_key (JsonParser *parser, JsonObject *object, const gchar *name,
    gpointer user_data)
{
  const KeyCheck *check = user_data;

  if (!g_hash_table_add (check->keys, gst_ecall_field_key (name)) &&
      check->reader->error == NULL)
    gst_ecall_refuse (
        &check->reader->error, "the key \"%s\" is given twice", name);
}

static gboolean
holds (JsonNode *node, GType type)
{
  return JSON_NODE_HOLDS_VALUE (node) &&
      json_node_get_value_type (node) == type;
}

/* Returns NULL unless every member is a boolean. */
static GstStructure *
to_structure (JsonObject *object)
{
  g_autoptr (GstStructure) flags = gst_structure_new_empty ("flags");
  JsonObjectIter iter;
  const gchar *name;
  JsonNode *node;

  for (json_object_iter_init (&iter, object);
       json_object_iter_next (&iter, &name, &node);) {
    if (!holds (node, G_TYPE_BOOLEAN))
      return NULL;
    gst_structure_set (
        flags, name, G_TYPE_BOOLEAN, json_node_get_boolean (node), NULL);
  }
  return g_steal_pointer (&flags);
}

/* Only lists of names are read, so any other item becomes a NULL string. */
static void
append_item (JsonArray *array, guint index, JsonNode *node, gpointer list)
{
  GValue item = G_VALUE_INIT;

  g_value_set_string (g_value_init (&item, G_TYPE_STRING),
      holds (node, G_TYPE_STRING) ? json_node_get_string (node) : NULL);
  gst_value_array_append_and_take_value (list, &item);
}

static void
add_member (
    JsonObject *object, const gchar *name, JsonNode *node, gpointer reader)
{
  g_autofree gchar *text = json_to_string (node, FALSE);
  g_auto (GValue) value = G_VALUE_INIT;

  if (JSON_NODE_HOLDS_VALUE (node))
    json_node_get_value (node, &value);
  else if (JSON_NODE_HOLDS_ARRAY (node))
    json_array_foreach_element (json_node_get_array (node), append_item,
        g_value_init (&value, GST_TYPE_ARRAY));
  else if (JSON_NODE_HOLDS_OBJECT (node))
    g_value_take_boxed (g_value_init (&value, GST_TYPE_STRUCTURE),
        to_structure (json_node_get_object (node)));
  else
    g_value_init (&value, G_TYPE_STRING);
  gst_ecall_field_reader_add (reader, name, &value, text);
}

void
gst_ecall_field_reader_open_json (
    GstEcallFieldReader *reader, const gchar *json)
{
  g_autoptr (JsonParser) parser = json_parser_new ();
  g_autoptr (GHashTable) keys =
      g_hash_table_new_full (g_str_hash, g_str_equal, g_free, NULL);
  g_autoptr (GError) syntax = NULL;
  KeyCheck check = { reader, keys };

  gst_ecall_field_reader_open_empty (reader, "a string in quotes");
  g_signal_connect (parser, "object-member", G_CALLBACK (check_key), &check);
  check_limits (reader, json);
  if (reader->error == NULL &&
      !json_parser_load_from_data (parser, json, -1, &syntax)) {
    g_clear_error (&reader->error);
    gst_ecall_refuse (
        &reader->error, "this is not valid JSON: %s", syntax->message);
  }
  if (reader->error != NULL)
    return;

  JsonNode *root = json_parser_get_root (parser);

  if (root != NULL && JSON_NODE_HOLDS_OBJECT (root))
    json_object_foreach_member (
        json_node_get_object (root), add_member, reader);
  else
    gst_ecall_refuse (&reader->error, "the JSON must be one object");
}
