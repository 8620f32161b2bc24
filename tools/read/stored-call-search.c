/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Finds the stored calls in the folders that a command line names. */
#include "read/stored-call.h"

/* A folder that is named by mistake may be the root of a whole disk. */
#define MAX_DEPTH 3

/* Adds the calls in @path and its subfolders to @calls, and anything else that
 * is not hidden to @others. A link is followed only to a call, since it could
 * make a loop. */
static void
search_folder (
    const gchar *path, guint depth, GPtrArray *calls, GPtrArray *others)
{
  g_autoptr (GDir) folder =
      depth <= MAX_DEPTH ? g_dir_open (path, 0, NULL) : NULL;

  if (folder == NULL)
    g_ptr_array_add (others, g_strdup (path));
  for (const gchar *name;
       folder != NULL && (name = g_dir_read_name (folder)) != NULL;) {
    g_autofree gchar *entry = g_build_filename (path, name, NULL);

    if (is_stored_call (entry))
      g_ptr_array_add (calls, g_steal_pointer (&entry));
    else if (*name != '.' && g_file_test (entry, G_FILE_TEST_IS_SYMLINK))
      g_ptr_array_add (others, g_steal_pointer (&entry));
    else if (*name != '.')
      search_folder (entry, depth + 1, calls, others);
  }
}

static GPtrArray *
list_calls (const gchar *path)
{
  GPtrArray *calls = g_ptr_array_new_with_free_func (g_free);
  g_autoptr (GPtrArray) others = g_ptr_array_new_with_free_func (g_free);

  search_folder (path, 1, calls, others);
  g_ptr_array_sort (calls, tool_compare_names);
  g_ptr_array_sort (others, tool_compare_names);
  if (calls->len > 0 && others->len == 1)
    tool_warn ("%s is no stored call, and was not read",
        (const gchar *) others->pdata[0]);
  else if (calls->len > 0 && others->len > 1)
    tool_warn (
        "%u files are no part of a stored call, and were not read, such as %s",
        others->len, (const gchar *) others->pdata[0]);
  return calls;
}

GStrv
stored_calls_expand (gchar **paths)
{
  GPtrArray *all = g_ptr_array_new ();

  for (; *paths != NULL; paths++) {
    GPtrArray *calls = list_calls (*paths);

    if (calls->len == 0)
      g_ptr_array_add (calls, g_strdup (*paths));
    g_ptr_array_extend_and_steal (all, calls);
  }
  g_ptr_array_add (all, NULL);
  return (GStrv) g_ptr_array_free (all, FALSE);
}
