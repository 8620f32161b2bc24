/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Gives a bin the properties and action signals of one of its children, under
 * the same names. */
#ifndef GST_ECALL_PROXY_H
#define GST_ECALL_PROXY_H

#include "gstecallelements.h"

G_BEGIN_DECLS

/* Returns the child of @bin, without a new reference. */
typedef GObject *(*GstEcallChildFunc) (GObject *bin);

/* Installs num-buffers and each property that @child's class has beyond
 * GstPushSrc, with ids from @first_id on. Their defaults are the values that
 * @child has. The class must pass these properties on by name. */
void gst_ecall_proxy_install_properties (
    GObjectClass *klass, GObject *child, guint first_id);

/* Installs each action signal that @child's class has beyond GstPushSrc. */
void gst_ecall_proxy_install_actions (
    GObjectClass *klass, GObject *child, GstEcallChildFunc get_child);

G_END_DECLS

#endif
