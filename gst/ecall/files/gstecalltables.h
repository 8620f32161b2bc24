/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Chooses and loads the profile: the code tables and the conventions. */
#ifndef GST_ECALL_TABLES_H
#define GST_ECALL_TABLES_H

#include <ecall/ecall.h>
#include <gst/gst.h>

G_BEGIN_DECLS

#define GST_ECALL_TABLES_VARIABLE "GST_ECALL_TABLES"

/* Where the profile came from. The sources are tried in this order. */
typedef enum {
  GST_ECALL_TABLES_GIVEN,
  GST_ECALL_TABLES_ENVIRONMENT,
  GST_ECALL_TABLES_INSTALLED,
  GST_ECALL_TABLES_COMPILED,
  GST_ECALL_TABLES_FALLBACK /* The lab tables, for lack of others. */
} GstEcallTablesReason;

typedef struct {
  const EcallProfile *profile;
  /* "lab", "compiled" or the file's name. */
  gchar *name;
  GstEcallTablesReason reason;
  /* The file is C source, and no profile's text. */
  gboolean is_source;
  /* One warning for each array in such a file that could not be used. */
  GPtrArray *warnings;
  EcallProfile *loaded;
} GstEcallTables;

/* Where "tables install" puts a profile, under one of the XDG data folders. */
gchar *gst_ecall_tables_installed_path (const gchar *data_folder);

/* @choice is "lab", a path, or NULL or empty for the default. */
GstEcallTables *gst_ecall_tables_open (const gchar *choice, GError **error);

void gst_ecall_tables_free (GstEcallTables *tables);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (GstEcallTables, gst_ecall_tables_free)

G_END_DECLS

#endif
