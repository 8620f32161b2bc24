/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "gstecallmsdproperty.h"

#include "files/gstecallfile.h"
#include "files/gstecallmsdfields.h"
#include "files/gstecallmsdfile.h"
#include "files/gstecallmsdupdate.h"

#define GST_CAT_DEFAULT gst_ecall_debug

void
gst_ecall_msd_property_init (GstEcallMsdProperty *msd, GstElement *element)
{
  *msd = (GstEcallMsdProperty){ .element = element };
  g_mutex_init (&msd->lock);
}

void
gst_ecall_msd_property_clear (GstEcallMsdProperty *msd)
{
  g_free (msd->text);
  g_mutex_clear (&msd->lock);
}

/* The error is a whole sentence, without its full stop. */
static gboolean
parse (
    GstEcallMsdForm form, const gchar *text, EcallBytes *bytes, GError **error)
{
  EcallError fault;

  if (form == GST_ECALL_MSD_UNSET)
    return gst_ecall_refuse (error,
        "There is no MSD to send. Set msd to 1 to 140 bytes in hex, msd-fields "
        "to its fields, or location to a file");
  if (form == GST_ECALL_MSD_BAD_FIELDS)
    return gst_ecall_refuse (error, "%s", text);
  if (form == GST_ECALL_MSD_HEX)
    return ecall_hex_parse (bytes, text, strlen (text), &fault) == ECALL_OK ||
        gst_ecall_refuse (error,
            "Bad msd property: %s. Give 1 to 140 bytes in hex", fault.message);
  if (gst_ecall_msd_load (text, bytes, error))
    return TRUE;
  g_prefix_error (error, "Cannot use the MSD at location ");
  return FALSE;
}

static void
store_text (GstEcallMsdProperty *msd, GstEcallMsdForm form, const gchar *text)
{
  g_free (msd->text);
  msd->text = g_strdup (text);
  msd->form = form;
}

static void
store_bytes (GstEcallMsdProperty *msd, const EcallBytes *bytes)
{
  GST_OBJECT_LOCK (msd->element);
  msd->bytes = *bytes;
  GST_OBJECT_UNLOCK (msd->element);
}

/* An MSD that was given by its fields reads back as hex too. */
static void
store_encoded (GstEcallMsdProperty *msd, const EcallBytes *bytes)
{
  gchar hex[2 * ECALL_MSD_BYTES + 1];

  ecall_hex_format (bytes->bytes, bytes->n_bytes, hex);
  store_text (msd, GST_ECALL_MSD_HEX, hex);
  store_bytes (msd, bytes);
}

static const gchar *
full_stop_for (const GError *error)
{
  return g_str_has_suffix (error->message, "?") ? "" : ".";
}

static void
warn_of_bad_value (GstEcallMsdProperty *msd, const GError *error)
{
  GST_ELEMENT_WARNING (msd->element, RESOURCE, SETTINGS,
      ("%s%s The MSD stays as it was.", error->message, full_stop_for (error)),
      (NULL));
}

gboolean
gst_ecall_msd_property_load (GstEcallMsdProperty *msd)
{
  g_autoptr (GError) error = NULL;
  EcallBytes bytes;

  g_mutex_lock (&msd->lock);
  const gboolean is_file = msd->form == GST_ECALL_MSD_LOCATION;
  msd->is_loaded = parse (msd->form, msd->text, &bytes, &error);
  if (msd->is_loaded)
    store_bytes (msd, &bytes);
  g_mutex_unlock (&msd->lock);

  if (error != NULL && is_file)
    GST_ELEMENT_ERROR (msd->element, RESOURCE, READ,
        ("%s%s", error->message, full_stop_for (error)), (NULL));
  else if (error != NULL)
    GST_ELEMENT_ERROR (msd->element, RESOURCE, SETTINGS,
        ("%s%s", error->message, full_stop_for (error)), (NULL));
  return error == NULL;
}

void
gst_ecall_msd_property_unload (GstEcallMsdProperty *msd)
{
  GST_ECALL_LOCK_UNTIL_RETURN (&msd->lock);

  msd->is_loaded = FALSE;
}

EcallBytes
gst_ecall_msd_property_get_bytes (GstEcallMsdProperty *msd)
{
  GST_ECALL_LOCK_UNTIL_RETURN (GST_OBJECT_GET_LOCK (msd->element));

  return msd->bytes;
}

gboolean
gst_ecall_msd_property_set_text (
    GstEcallMsdProperty *msd, GstEcallMsdForm form, const gchar *text)
{
  g_autoptr (GError) error = NULL;
  gboolean changed = FALSE;
  EcallBytes bytes;

  g_mutex_lock (&msd->lock);
  if (text == NULL) {
    if (msd->form == form)
      store_text (msd, GST_ECALL_MSD_UNSET, NULL);
  } else if (!msd->is_loaded) {
    store_text (msd, form, text);
  } else if (parse (form, text, &bytes, &error)) {
    store_text (msd, form, text);
    store_bytes (msd, &bytes);
    changed = TRUE;
  }
  g_mutex_unlock (&msd->lock);

  if (error != NULL)
    warn_of_bad_value (msd, error);
  return changed;
}

gchar *
gst_ecall_msd_property_dup_text (GstEcallMsdProperty *msd, GstEcallMsdForm form)
{
  GST_ECALL_LOCK_UNTIL_RETURN (&msd->lock);

  return msd->form == form ? g_strdup (msd->text) : NULL;
}

gboolean
gst_ecall_msd_property_set_fields (
    GstEcallMsdProperty *msd, const GstStructure *fields)
{
  g_autoptr (GError) error = NULL;
  EcallBytes bytes = { 0 };

  if (fields == NULL)
    return FALSE;
  if (!gst_ecall_msd_update (&bytes, fields, &error))
    g_prefix_error (&error, "Bad msd-fields property: ");

  g_mutex_lock (&msd->lock);
  const gboolean is_loaded = msd->is_loaded;
  if (error == NULL)
    store_encoded (msd, &bytes);
  else if (!is_loaded)
    store_text (msd, GST_ECALL_MSD_BAD_FIELDS, error->message);
  g_mutex_unlock (&msd->lock);

  if (error != NULL && is_loaded)
    warn_of_bad_value (msd, error);
  return error == NULL && is_loaded;
}

/* @bytes is empty if no MSD has been set. */
static gboolean
read_current (GstEcallMsdProperty *msd, EcallBytes *bytes, GError **error)
{
  *bytes = msd->is_loaded ? msd->bytes : (EcallBytes){ 0 };
  return msd->is_loaded || msd->form == GST_ECALL_MSD_UNSET ||
      parse (msd->form, msd->text, bytes, error);
}

GstStructure *
gst_ecall_msd_property_dup_fields (GstEcallMsdProperty *msd)
{
  GST_ECALL_LOCK_UNTIL_RETURN (&msd->lock);
  EcallBytes bytes;

  if (!read_current (msd, &bytes, NULL) || bytes.n_bytes == 0)
    return NULL;

  GstStructure *fields = gst_structure_new_empty ("msd");

  gst_ecall_msd_add_padded (fields, &bytes);
  return fields;
}

gboolean
gst_ecall_msd_property_update (
    GstEcallMsdProperty *msd, const GstStructure *changes)
{
  g_autoptr (GError) error = NULL;
  EcallBytes bytes;

  g_mutex_lock (&msd->lock);
  if (changes == NULL)
    gst_ecall_refuse (&error, "it was given no structure");
  else if (read_current (msd, &bytes, &error) &&
      gst_ecall_msd_update (&bytes, changes, &error))
    store_encoded (msd, &bytes);
  g_mutex_unlock (&msd->lock);

  if (error == NULL)
    return TRUE;
  g_prefix_error (&error, "Ignoring update-msd: ");
  warn_of_bad_value (msd, error);
  return FALSE;
}
