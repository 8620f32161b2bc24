/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "read/archive.h"

#ifdef HAVE_LIBARCHIVE
#include <archive.h>
#include <archive_entry.h>
#endif
#include <glib/gstdio.h>

#define MEGABYTE (1024 * 1024)
#define MAX_FILE_BYTES ((gsize) WALK_MAX_FILE_MB * MEGABYTE)

typedef struct {
  WalkFunc func;
  gpointer user_data;
  guint n_files, archive_depth, folder_depth;
  guint64 total_bytes;
} Walk;

typedef enum {
  PACKING_NONE,
  PACKING_ARCHIVE,
  PACKING_COMPRESSED /* It holds one file, which may be an archive. */
} Packing;

/* We look for the formats' marks ourselves, since libarchive takes a
 * recording's silence for an empty tar file. */
static Packing
packing_of (GBytes *contents)
{
  static const struct {
    const gchar *magic;
    gsize offset;
    Packing packing;
  } marks[] = {
    { "PK\x03\x04", 0, PACKING_ARCHIVE },
    { "PK\x05\x06", 0, PACKING_ARCHIVE },
    { "7z\xBC\xAF\x27\x1C", 0, PACKING_ARCHIVE },
    { "Rar!\x1A\x07", 0, PACKING_ARCHIVE },
    { "ustar", 257, PACKING_ARCHIVE },
    { "\x1F\x8B\x08", 0, PACKING_COMPRESSED },
    { "1AY&SY", 4, PACKING_COMPRESSED },
    { "\xFD\x37zXZ", 0, PACKING_COMPRESSED },
    { "\x28\xB5\x2F\xFD", 0, PACKING_COMPRESSED },
  };
  gsize n_bytes;
  const guint8 *bytes = g_bytes_get_data (contents, &n_bytes);

  for (gsize i = 0; i < G_N_ELEMENTS (marks); i++) {
    const gsize length = strlen (marks[i].magic);

    if (n_bytes >= marks[i].offset + length &&
        memcmp (bytes + marks[i].offset, marks[i].magic, length) == 0)
      return marks[i].packing;
  }
  return PACKING_NONE;
}

static gboolean
check_size (
    const Walk *walk, const gchar *name, guint64 n_bytes, GError **error)
{
  if (n_bytes > MAX_FILE_BYTES)
    return gst_ecall_refuse (error,
        "%s: the file is too large: the limit is %d MB", name,
        WALK_MAX_FILE_MB);
  if (walk->total_bytes + n_bytes > (guint64) WALK_MAX_TOTAL_MB * MEGABYTE)
    return gst_ecall_refuse (error,
        "%s: the files are too large together: the limit is %d MB, unpacked",
        name, WALK_MAX_TOTAL_MB);
  return TRUE;
}

static gboolean
count_file (Walk *walk, const gchar *name, GError **error)
{
  return ++walk->n_files <= WALK_MAX_FILES ||
      gst_ecall_refuse (error, "%s: there are too many files: the limit is %d",
          name, WALK_MAX_FILES);
}

static gboolean
report_unread (const Walk *walk, const gchar *name, const gchar *why_unread,
    GError **error)
{
  return walk->func (&(WalkedFile){ .name = name, .why_unread = why_unread },
      walk->user_data, error);
}

static gboolean visit (
    Walk *walk, const gchar *name, GBytes *contents, GError **error);

#ifdef HAVE_LIBARCHIVE

typedef struct archive Archive;
G_DEFINE_AUTOPTR_CLEANUP_FUNC (Archive, archive_read_free)

static gboolean
refuse_archive (Archive *archive, const gchar *name, GError **error)
{
  const gchar *cause = archive_error_string (archive);
  g_autofree gchar *printable =
      tool_printable (cause != NULL ? cause : "it is damaged or cut short");

  return gst_ecall_refuse (error, "%s: cannot unpack: %s", name, printable);
}

/* A header can lie about the size, so the bytes are counted too. */
static GBytes *
unpack_member (const Walk *walk, Archive *archive, struct archive_entry *entry,
    const gchar *name, GError **error)
{
  g_autoptr (GByteArray) contents = g_byte_array_new ();
  guint8 piece[16384];
  la_ssize_t n_read;

  if (!check_size (
          walk, name, (guint64) MAX (archive_entry_size (entry), 0), error))
    return NULL;
  while ((n_read = archive_read_data (archive, piece, sizeof piece)) > 0) {
    g_byte_array_append (contents, piece, (guint) n_read);
    if (!check_size (walk, name, contents->len, error))
      return NULL;
  }
  if (n_read == 0)
    return g_byte_array_free_to_bytes (g_steal_pointer (&contents));
  refuse_archive (archive, name, error);
  return NULL;
}

static gchar *
name_member (Archive *archive, struct archive_entry *entry, const gchar *outer)
{
  const gchar *path = archive_entry_pathname (entry);

  /* A compressed file loses its last suffix, so "a.wav.gz" becomes "a.wav". */
  if (archive_format (archive) == ARCHIVE_FORMAT_RAW) {
    const gchar *suffix = strrchr (outer, '.');

    return g_strndup (
        outer, suffix != NULL ? (gsize) (suffix - outer) : strlen (outer));
  }

  g_autofree gchar *printable = tool_printable (path != NULL ? path : "?");

  return g_strdup_printf ("%s/%.300s", outer, printable);
}

static gboolean
visit_member (Walk *walk, Archive *archive, struct archive_entry *entry,
    const gchar *outer, GError **error)
{
  g_autofree gchar *cut = name_member (archive, entry, outer);
  g_autofree gchar *name = g_utf8_make_valid (cut, -1);

  if (!count_file (walk, name, error))
    return FALSE;
  if (archive_entry_filetype (entry) == AE_IFDIR)
    return TRUE;
  if (archive_entry_filetype (entry) != AE_IFREG)
    return report_unread (walk, name, "a link or a special file", error);

  g_autoptr (GBytes) contents =
      unpack_member (walk, archive, entry, name, error);

  return contents != NULL && visit (walk, name, contents, error);
}

static gboolean
visit_archive (Walk *walk, const gchar *name, GBytes *contents, Packing packing,
    GError **error)
{
  g_autoptr (Archive) archive = archive_read_new ();
  struct archive_entry *entry;
  gint status;

  if (packing == PACKING_COMPRESSED) {
    archive_read_support_filter_gzip (archive);
    archive_read_support_filter_bzip2 (archive);
    archive_read_support_filter_xz (archive);
    archive_read_support_filter_zstd (archive);
    archive_read_support_format_raw (archive);
  } else {
    /* A zip is read by its directory, whose absence shows that a download was
     * cut short. */
    archive_read_support_format_zip_seekable (archive);
    archive_read_support_format_7zip (archive);
    archive_read_support_format_rar (archive);
    archive_read_support_format_rar5 (archive);
    archive_read_support_format_tar (archive);
  }
  if (archive_read_open_memory (archive, g_bytes_get_data (contents, NULL),
          g_bytes_get_size (contents)) != ARCHIVE_OK)
    return gst_ecall_refuse (
        error, "%s: cannot unpack: the archive is damaged or cut short", name);
  /* A warning only means that the locale cannot show the member's name. */
  while ((status = archive_read_next_header (archive, &entry)) == ARCHIVE_OK ||
      status == ARCHIVE_WARN) {
    if (!visit_member (walk, archive, entry, name, error))
      return FALSE;
  }
  return status == ARCHIVE_EOF || refuse_archive (archive, name, error);
}

#else

static gboolean
visit_archive (Walk *walk, const gchar *name, GBytes *contents, Packing packing,
    GError **error)
{
  return gst_ecall_refuse (error,
      "%s: this build has no libarchive; unpack the archive, and give its "
      "folder",
      name);
}

#endif

static gboolean
visit (Walk *walk, const gchar *name, GBytes *contents, GError **error)
{
  const Packing packing = packing_of (contents);

  walk->total_bytes += g_bytes_get_size (contents);
  if (packing == PACKING_NONE)
    return walk->func (&(WalkedFile){ name, contents, NULL,
                           walk->archive_depth + walk->folder_depth == 0 },
        walk->user_data, error);
  /* Office documents are zips too, with nothing of use inside. */
  if (text_matches (name, "\\.(docx|xlsx|pptx|vsdx|od[tsp])$"))
    return report_unread (walk, name, "a document", error);
  if (walk->archive_depth == WALK_MAX_ARCHIVE_DEPTH)
    return gst_ecall_refuse (error,
        "%s: archives are nested too deeply: the limit is %d", name,
        WALK_MAX_ARCHIVE_DEPTH);
  walk->archive_depth++;

  const gboolean done = visit_archive (walk, name, contents, packing, error);

  walk->archive_depth--;
  return done;
}

static gboolean visit_path (Walk *walk, const gchar *path, GError **error);

static gboolean
visit_folder (Walk *walk, const gchar *path, const gchar *name, GError **error)
{
  g_autoptr (GDir) folder = g_dir_open (path, 0, error);
  g_autoptr (GPtrArray) paths = g_ptr_array_new_with_free_func (g_free);
  gboolean done = folder != NULL;

  if (done && walk->folder_depth == WALK_MAX_FOLDER_DEPTH)
    return gst_ecall_refuse (error,
        "%s: folders are nested too deeply: the limit is %d", name,
        WALK_MAX_FOLDER_DEPTH);
  for (const gchar *entry; done && paths->len <= WALK_MAX_FILES &&
       (entry = g_dir_read_name (folder)) != NULL;)
    g_ptr_array_add (paths, g_build_filename (path, entry, NULL));
  g_ptr_array_sort (paths, tool_compare_names);
  walk->folder_depth++;
  for (guint i = 0; done && i < paths->len; i++)
    done = visit_path (walk, paths->pdata[i], error);
  walk->folder_depth--;
  return done;
}

static gboolean
visit_path (Walk *walk, const gchar *path, GError **error)
{
  g_autofree gchar *name = tool_printable (path);
  const gboolean is_folder = g_file_test (path, G_FILE_TEST_IS_DIR);
  GStatBuf status;

  if (!count_file (walk, name, error))
    return FALSE;
  /* Inside a folder, a link could lead in a circle, and a special file might
   * never end. */
  if (walk->folder_depth > 0 &&
      (is_folder ? g_file_test (path, G_FILE_TEST_IS_SYMLINK)
                 : !g_file_test (path, G_FILE_TEST_IS_REGULAR)))
    return report_unread (walk, name, "a link or a special file", error);
  if (is_folder)
    return visit_folder (walk, path, name, error);
  if (g_stat (path, &status) == 0 &&
      !check_size (walk, name, (guint64) status.st_size, error))
    return FALSE;

  g_autoptr (GBytes) contents = gst_ecall_file_read (
      g_str_equal (path, "-") ? "/dev/stdin" : path, MAX_FILE_BYTES, error);

  return contents != NULL &&
      check_size (walk, name, g_bytes_get_size (contents), error) &&
      visit (walk, name, contents, error);
}

gboolean
archive_walk (gchar **paths, WalkFunc func, gpointer user_data, GError **error)
{
  Walk walk = { .func = func, .user_data = user_data };

  while (*paths != NULL && visit_path (&walk, *paths, error))
    paths++;
  return *paths == NULL;
}
