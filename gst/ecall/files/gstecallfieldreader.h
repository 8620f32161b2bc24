/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Reads named fields that a person has written, in a GstStructure or in JSON,
 * and checks their types and ranges. The reader keeps the first fault, with the
 * field's name. After a fault, every field reads as absent. */
#ifndef GST_ECALL_FIELD_READER_H
#define GST_ECALL_FIELD_READER_H

#include <gst/gst.h>

G_BEGIN_DECLS

typedef struct {
  /* The fields, by their keys. Keys are in lower case, with - for _. */
  GHashTable *fields;
  /* Every key that was asked for. */
  GPtrArray *known_keys;
  /* How the source's syntax marks a string, to complete "it must be". */
  const gchar *string_syntax;
  GError *error;
} GstEcallFieldReader;

void gst_ecall_field_reader_open (
    GstEcallFieldReader *reader, const GstStructure *structure);

/* For a source with another syntax, which then adds its fields one by one.
 * Messages quote a value as @text. A NULL string counts as absent. */
void gst_ecall_field_reader_open_empty (
    GstEcallFieldReader *reader, const gchar *string_syntax);
void gst_ecall_field_reader_add (GstEcallFieldReader *reader, const gchar *name,
    const GValue *value, const gchar *text);

/* Refuses any key that was not asked for, frees the reader, and hands over the
 * first fault. */
gboolean gst_ecall_field_reader_close (
    GstEcallFieldReader *reader, GError **error);

/* The key under which the field @name is found. */
gchar *gst_ecall_field_key (const gchar *name);

/* @expectation completes "it must be". */
void gst_ecall_field_reader_refuse (
    GstEcallFieldReader *reader, const gchar *key, const gchar *expectation);

/* For an absent field, these return NULL, FALSE or @fallback. @key must be
 * static. */
const GValue *gst_ecall_field_reader_value (
    GstEcallFieldReader *reader, const gchar *key);
const gchar *gst_ecall_field_reader_string (
    GstEcallFieldReader *reader, const gchar *key);
gboolean gst_ecall_field_reader_boolean (
    GstEcallFieldReader *reader, const gchar *key, gboolean fallback);
gboolean gst_ecall_field_reader_number (GstEcallFieldReader *reader,
    const gchar *key, gdouble min, gdouble max, gdouble *number);
gint64 gst_ecall_field_reader_integer (GstEcallFieldReader *reader,
    const gchar *key, gint64 min, gint64 max, gint64 fallback);

/* The names in an array of strings, or in one string with @separators between
 * them. Anything else gives the name "?", which the caller will not know. */
GStrv gst_ecall_field_reader_names (
    GstEcallFieldReader *reader, const gchar *key, const gchar *separators);

G_END_DECLS

#endif
