/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Chooses and loads the code tables. */
#ifndef GST_ECALL_TABLES_H
#define GST_ECALL_TABLES_H

#include "gstecallelements.h"

G_BEGIN_DECLS

typedef struct {
  const EcallTables *tables;
  /* "lab", "compiled" or the file's name. */
  gchar *name;
  /* Nobody asked for the lab set; there was just no other. */
  gboolean is_fallback;
  /* Where the file differs from our unconfirmed values. */
  GPtrArray *warnings;
  EcallTables *loaded;
} GstEcallTables;

GParamSpec *gst_ecall_tables_spec (void);

/* @choice is "lab", a path, or NULL for the default. */
GstEcallTables *gst_ecall_tables_open (const gchar *choice, GError **error);

/* The same from @element's tables property, with errors and warnings posted. */
GstEcallTables *gst_ecall_tables_open_for (GstElement *element);

void gst_ecall_tables_free (GstEcallTables *tables);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (GstEcallTables, gst_ecall_tables_free)

/* For live elements, which may have real equipment at the other end. */
void gst_ecall_tables_warn_of_fallback (
    const GstEcallTables *tables, GstElement *element);

G_END_DECLS

#endif
