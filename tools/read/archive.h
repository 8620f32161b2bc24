/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Walks through files, folders and archives within archives, in memory. */
#ifndef READ_ARCHIVE_H
#define READ_ARCHIVE_H

#include "core/util.h"

#define WALK_MAX_FILE_MB 128
#define WALK_MAX_TOTAL_MB 512
#define WALK_MAX_FILES 10000
#define WALK_MAX_ARCHIVE_DEPTH 5
#define WALK_MAX_FOLDER_DEPTH 32

typedef struct {
  /* The name is safe to print, and looks like "outer.zip/inner.zip/file.c". */
  const gchar *name;
  /* The contents are NULL for something like a link, and @why_unread then says
   * what it is. */
  GBytes *contents;
  const gchar *why_unread;
  /* The user named this file itself, and not a folder or archive around it. */
  gboolean named;
} WalkedFile;

typedef gboolean (*WalkFunc) (
    const WalkedFile *file, gpointer user_data, GError **error);

/* The limits hold for all of @paths together. */
gboolean archive_walk (
    gchar **paths, WalkFunc func, gpointer user_data, GError **error);

#endif
