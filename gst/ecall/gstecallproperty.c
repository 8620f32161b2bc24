/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "gstecallproperty.h"

G_STATIC_ASSERT (sizeof (EcallModulation) == sizeof (gint));

void
gst_ecall_property_install (GObjectClass *klass, gsize offset, GParamSpec *spec)
{
  g_object_class_install_property (klass, (guint) offset, spec);
}

void
gst_ecall_property_set (
    GObject *object, guint id, const GValue *value, GParamSpec *spec)
{
  gpointer field = G_STRUCT_MEMBER_P (object, id);

  GST_OBJECT_LOCK (object);
  if (G_VALUE_HOLDS_BOOLEAN (value)) {
    *(bool *) field = g_value_get_boolean (value);
  } else if (G_VALUE_HOLDS_ENUM (value)) {
    *(gint *) field = g_value_get_enum (value);
  } else if (G_VALUE_HOLDS_INT (value)) {
    *(gint *) field = g_value_get_int (value);
  } else if (G_VALUE_HOLDS_UINT (value)) {
    *(guint32 *) field = g_value_get_uint (value);
  } else if (G_VALUE_HOLDS_DOUBLE (value)) {
    *(gdouble *) field = g_value_get_double (value);
  } else {
    g_free (*(gchar **) field);
    *(gchar **) field = g_value_dup_string (value);
  }
  GST_OBJECT_UNLOCK (object);
}

void
gst_ecall_property_get (
    GObject *object, guint id, GValue *value, GParamSpec *spec)
{
  gpointer field = G_STRUCT_MEMBER_P (object, id);

  GST_OBJECT_LOCK (object);
  if (G_VALUE_HOLDS_BOOLEAN (value))
    g_value_set_boolean (value, *(bool *) field);
  else if (G_VALUE_HOLDS_ENUM (value))
    g_value_set_enum (value, *(gint *) field);
  else if (G_VALUE_HOLDS_INT (value))
    g_value_set_int (value, *(gint *) field);
  else if (G_VALUE_HOLDS_UINT (value))
    g_value_set_uint (value, *(guint32 *) field);
  else if (G_VALUE_HOLDS_DOUBLE (value))
    g_value_set_double (value, *(gdouble *) field);
  else
    g_value_set_string (value, *(gchar **) field);
  GST_OBJECT_UNLOCK (object);
}
