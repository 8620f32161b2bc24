/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "files/gstecalltables.h"

#include "files/gstecallfile.h"
#include "profile/text-form.h"

void
gst_ecall_tables_free (GstEcallTables *tables)
{
  if (tables == NULL)
    return;
  g_ptr_array_unref (tables->warnings);
  g_free (tables->loaded);
  g_free (tables->name);
  g_free (tables);
}

static void
keep_warning (const gchar *message, gpointer warnings)
{
  g_ptr_array_add (warnings, g_strdup (message));
}

static gboolean
load (GstEcallTables *tables, const gchar *path, GError **error)
{
  g_autoptr (GBytes) text =
      gst_ecall_file_read (path, ECALL_TABLES_MAX_FILE_BYTES, error);
  EcallError fault;

  if (text == NULL)
    return FALSE;
  tables->profile = tables->loaded =
      ecall_profile_init (g_malloc (ecall_profile_size ()));
  tables->name = g_filename_display_name (path);
  tables->is_source = !ecall_is_profile_text (
      g_bytes_get_data (text, NULL), g_bytes_get_size (text));
  if (ecall_profile_parse (tables->loaded, g_bytes_get_data (text, NULL),
          g_bytes_get_size (text), keep_warning, tables->warnings,
          &fault) == ECALL_OK)
    return TRUE;
  gst_ecall_refuse (error, "%s", fault.message);
  return gst_ecall_prefix_file_name (error, path);
}

static gboolean
is_unset (const gchar *choice)
{
  return choice == NULL || choice[0] == '\0';
}

gchar *
gst_ecall_tables_installed_path (const gchar *data_folder)
{
  return g_build_filename (data_folder, "gst-ecall", "profile.txt", NULL);
}

/* A broken symbolic link counts as a file, so that it gives an error and the
 * lab tables are not used unnoticed. */
static gchar *
find_installed (void)
{
  const gchar *const *system_folders = g_get_system_data_dirs ();

  for (const gchar *folder = g_get_user_data_dir (); folder != NULL;
       folder = *system_folders++) {
    g_autofree gchar *path = gst_ecall_tables_installed_path (folder);

    if (g_file_test (path, G_FILE_TEST_EXISTS | G_FILE_TEST_IS_SYMLINK))
      return g_steal_pointer (&path);
  }
  return NULL;
}

GstEcallTables *
gst_ecall_tables_open (const gchar *choice, GError **error)
{
  g_autoptr (GstEcallTables) tables = g_new0 (GstEcallTables, 1);
  g_autofree gchar *installed = NULL;

  tables->warnings = g_ptr_array_new_with_free_func (g_free);
  if (is_unset (choice)) {
    tables->reason = GST_ECALL_TABLES_ENVIRONMENT;
    choice = g_getenv (GST_ECALL_TABLES_VARIABLE);
  }
  if (is_unset (choice)) {
    tables->reason = GST_ECALL_TABLES_INSTALLED;
    installed = find_installed ();
    choice = installed;
  }
  if (is_unset (choice))
    tables->reason = ecall_profile_compiled () != NULL
        ? GST_ECALL_TABLES_COMPILED
        : GST_ECALL_TABLES_FALLBACK;

  if (tables->reason == GST_ECALL_TABLES_COMPILED) {
    tables->profile = ecall_profile_compiled ();
    tables->name = g_strdup ("compiled");
  } else if (is_unset (choice) || g_str_equal (choice, "lab")) {
    tables->profile = ecall_profile_lab ();
    tables->name = g_strdup ("lab");
  } else if (!load (tables, choice, error)) {
    if (tables->reason == GST_ECALL_TABLES_ENVIRONMENT)
      g_prefix_error (error, GST_ECALL_TABLES_VARIABLE ": ");
    return NULL;
  }
  return g_steal_pointer (&tables);
}
