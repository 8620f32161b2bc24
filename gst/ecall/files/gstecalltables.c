/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "files/gstecalltables.h"

#include "files/gstecallfile.h"

#define GST_CAT_DEFAULT gst_ecall_debug

GParamSpec *
gst_ecall_tables_spec (void)
{
  return g_param_spec_string ("tables", "Code tables",
      "\"lab\", or the path of your copy of ecall_rom.c from 3GPP TS 26.268, "
      "which real equipment needs. "
      "Unset: GST_ECALL_TABLES, then the set compiled in, then lab",
      NULL, GST_ECALL_PARAM_READY);
}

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
  tables->tables = tables->loaded = g_new (EcallTables, 1);
  tables->name = g_filename_display_name (path);
  if (ecall_tables_parse (tables->loaded, g_bytes_get_data (text, NULL),
          g_bytes_get_size (text), keep_warning, tables->warnings,
          &fault) == ECALL_OK)
    return TRUE;
  gst_ecall_refuse (error, "%s", fault.message);
  return gst_ecall_blame_file (error, path);
}

static gboolean
is_unset (const gchar *choice)
{
  return choice == NULL || choice[0] == '\0';
}

GstEcallTables *
gst_ecall_tables_open (const gchar *choice, GError **error)
{
  g_autoptr (GstEcallTables) tables = g_new0 (GstEcallTables, 1);
  const gboolean from_environment = is_unset (choice);

  tables->warnings = g_ptr_array_new_with_free_func (g_free);
  if (from_environment)
    choice = g_getenv ("GST_ECALL_TABLES");

  if (is_unset (choice) && ecall_tables_compiled () != NULL) {
    tables->tables = ecall_tables_compiled ();
    tables->name = g_strdup ("compiled");
  } else if (is_unset (choice) || g_str_equal (choice, "lab")) {
    tables->tables = ecall_tables_lab ();
    tables->name = g_strdup ("lab");
    tables->is_fallback = is_unset (choice);
  } else if (!load (tables, choice, error)) {
    if (from_environment)
      g_prefix_error (error, "GST_ECALL_TABLES: ");
    return NULL;
  }
  return g_steal_pointer (&tables);
}

GstEcallTables *
gst_ecall_tables_open_for (GstElement *element)
{
  g_autoptr (GError) error = NULL;
  g_autofree gchar *choice = NULL;

  g_object_get (element, "tables", &choice, NULL);

  GstEcallTables *tables = gst_ecall_tables_open (choice, &error);

  if (tables == NULL) {
    GST_ELEMENT_ERROR (element, RESOURCE, READ,
        ("Cannot load the code tables: %s. Set tables to a table file, or to "
         "lab.",
            error->message),
        (NULL));
    return NULL;
  }
  for (guint i = 0; i < tables->warnings->len; i++)
    GST_ELEMENT_WARNING (element, RESOURCE, SETTINGS,
        ("%s: %s.", tables->name, (const gchar *) tables->warnings->pdata[i]),
        (NULL));
  return tables;
}

void
gst_ecall_tables_warn_of_fallback (
    const GstEcallTables *tables, GstElement *element)
{
  if (tables->is_fallback)
    GST_ELEMENT_WARNING (element, RESOURCE, SETTINGS,
        ("Using the lab code tables, which real equipment will not understand. "
         "Set tables or GST_ECALL_TABLES to your copy of "
         "3GPP's ecall_rom.c, or to lab to confirm this choice."),
        (NULL));
}
