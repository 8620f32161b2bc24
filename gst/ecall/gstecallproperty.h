/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Properties that are plain members of a settings struct, so that one table
 * both sets and gets them. */
#ifndef GST_ECALL_PROPERTY_H
#define GST_ECALL_PROPERTY_H

#include "gstecallelements.h"

G_BEGIN_DECLS

/* Installs a property kept at @offset in the instance, under the object lock.
 * The member is a bool, int or enum, uint32_t, double or gchar *, to match
 * @spec. The class's finalize frees strings. */
void gst_ecall_property_install (
    GObjectClass *klass, gsize offset, GParamSpec *spec);

/* These serve as set_property and get_property. A property's id is its
 * offset. */
void gst_ecall_property_set (
    GObject *object, guint id, const GValue *value, GParamSpec *spec);
void gst_ecall_property_get (
    GObject *object, guint id, GValue *value, GParamSpec *spec);

G_END_DECLS

#endif
