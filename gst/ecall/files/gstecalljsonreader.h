/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Reads the keys of a hand-written JSON object. The first fault is kept, with
 * the key's name, and later reads then find nothing. */
#ifndef GST_ECALL_JSON_READER_H
#define GST_ECALL_JSON_READER_H

#include <json-glib/json-glib.h>

G_BEGIN_DECLS

typedef struct {
  /* Key to JsonNode. Keys are in lower case, with - for _. */
  GHashTable *members;
  /* Every key that was asked for. */
  GPtrArray *known_keys;
  GError *error;
} GstEcallJsonReader;

void gst_ecall_json_reader_open (GstEcallJsonReader *reader, const gchar *json);

/* Refuses any key that was not asked for, frees the reader, and hands over the
 * first fault. */
gboolean gst_ecall_json_reader_close (
    GstEcallJsonReader *reader, GError **error);

/* @expectation completes "it must be". */
void gst_ecall_json_reader_refuse (
    GstEcallJsonReader *reader, const gchar *key, const gchar *expectation);

/* These find nothing for an absent key or null. @key must be static. */
JsonNode *gst_ecall_json_reader_node (
    GstEcallJsonReader *reader, const gchar *key);
const gchar *gst_ecall_json_reader_string (
    GstEcallJsonReader *reader, const gchar *key);
gboolean gst_ecall_json_reader_boolean (
    GstEcallJsonReader *reader, const gchar *key, gboolean fallback);
gboolean gst_ecall_json_reader_number (GstEcallJsonReader *reader,
    const gchar *key, gdouble min, gdouble max, gdouble *number);
gint64 gst_ecall_json_reader_integer (GstEcallJsonReader *reader,
    const gchar *key, gint64 min, gint64 max, gint64 fallback);

static inline gboolean
gst_ecall_json_holds (JsonNode *node, GType type)
{
  return node != NULL && JSON_NODE_HOLDS_VALUE (node) &&
      json_node_get_value_type (node) == type;
}

G_END_DECLS

#endif
