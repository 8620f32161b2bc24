/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "sim/channel.h"

#include "core/codecs.h"

#define MAX_CODECS 4
/* Real codecs in tandem do not share their frame boundaries. */
#define TANDEM_GRID_SAMPLES 57
#define AMR_PREFIX "amr-"

static const gchar *const amr_rates[] = { "4.75", "5.15", "5.9", "6.7", "7.4",
  "7.95", "10.2", "12.2" };

/* The user's text never goes into a description; settings are set as values.
 * Narrowband AMR uses our own element, which can also lose frames. */
static gchar *
describe_codec (const gchar *name, gboolean *is_radio)
{
  g_autoptr (GstElementFactory) radio = gst_element_factory_find ("ecallradio");

  if (g_str_equal (name, "none"))
    return g_strdup ("identity");
  for (Codec codec = 0; codec < N_CODECS; codec++) {
    if (g_strcmp0 (name, codec_table[codec].family) == 0)
      return g_strdup (codec_table[codec].simulation);
  }
  for (guint mode = 0;
       mode < G_N_ELEMENTS (amr_rates) && g_str_has_prefix (name, AMR_PREFIX);
       mode++) {
    if (!g_str_equal (name + strlen (AMR_PREFIX), amr_rates[mode]))
      continue;
    *is_radio = radio != NULL;
    return g_strdup_printf (radio != NULL ? "ecallradio band-mode=%u"
                                          : "amrnbenc band-mode=%u ! amrnbdec",
        mode);
  }
  return NULL;
}

static gchar *
describe_channel (const gchar *codec_list, gint grid_samples, GError **error)
{
  g_auto (GStrv) names =
      g_strsplit (codec_list[0] != '\0' ? codec_list : " ", "+", MAX_CODECS);
  g_autoptr (GString) description = g_string_new (NULL);
  gboolean has_radio = FALSE;

  for (guint i = 0; names[i] != NULL; i++) {
    gboolean is_radio = FALSE;
    g_autofree gchar *codec = describe_codec (g_strstrip (names[i]), &is_radio);

    if (codec == NULL) {
      tool_usage_error (error,
          "unknown codec \"%s\"; a channel has 1 to %d of none, gsm, alaw, "
          "mulaw, amr-wb, opus "
          "and amr-4.75 to amr-12.2",
          names[i], MAX_CODECS);
      return NULL;
    }
    g_string_append_printf (description, "ecallline slip=%d ! %s%s ! ",
        i == 0 ? grid_samples : TANDEM_GRID_SAMPLES, codec,
        is_radio && !has_radio ? " name=radio" : "");
    has_radio |= is_radio;
  }
  return g_strconcat (description->str, "ecallline name=line", NULL);
}

static GParamSpec *
find_setting (GstElement *element, const gchar *key)
{
  GParamSpec *spec = element != NULL
      ? g_object_class_find_property (G_OBJECT_GET_CLASS (element), key)
      : NULL;

  return spec != NULL && spec->owner_type == G_OBJECT_TYPE (element) ? spec
                                                                     : NULL;
}

static gboolean
apply_setting (
    GstElement *radio, GstElement *line, const gchar *setting, GError **error)
{
  g_auto (GStrv) parts =
      g_strsplit (setting[0] != '\0' ? setting : " ", "=", 2);
  const gchar *key = g_strstrip (parts[0]),
              *text = parts[1] != NULL ? g_strstrip (parts[1]) : "true";
  GstElement *element = find_setting (line, key) != NULL ? line : radio;
  GParamSpec *spec = find_setting (element, key);
  g_auto (GValue) value = G_VALUE_INIT;

  if (spec == NULL)
    return tool_usage_error (error,
        "this channel has no setting \"%s\"; frame-loss, burst-length and dtx "
        "need an AMR-NB codec",
        key);
  g_value_init (&value, spec->value_type);
  /* GStreamer reads -1 as the largest unsigned number. */
  if (text[0] == '\0' || (G_VALUE_HOLDS_UINT (&value) && text[0] == '-') ||
      strstr (text, "nan") != NULL || !gst_value_deserialize (&value, text) ||
      g_param_value_validate (spec, &value))
    return tool_usage_error (error, "%s=%s is out of range. %s", key, text,
        g_param_spec_get_blurb (spec));
  g_object_set_property (G_OBJECT (element), key, &value);
  return TRUE;
}

static gboolean
configure (GstElement *bin, gchar **settings, guint seed, GError **error)
{
  g_autoptr (GstElement) radio = gst_bin_get_by_name (GST_BIN (bin), "radio");
  g_autoptr (GstElement) line = gst_bin_get_by_name (GST_BIN (bin), "line");

  g_object_set (line, "seed", ~seed, NULL);
  if (radio != NULL)
    g_object_set (radio, "seed", seed, NULL);
  for (; *settings != NULL; settings++) {
    if (!apply_setting (radio, line, *settings, error))
      return FALSE;
  }
  return TRUE;
}

GstElement *
channel_new (const gchar *name, guint seed, gint grid_samples, GError **error)
{
  g_autofree gchar *lower_case =
      g_ascii_strdown (name[0] != '\0' ? name : " ", -1);
  g_auto (GStrv) parts = g_strsplit (lower_case, ",", -1);
  g_autofree gchar *description =
      describe_channel (parts[0], grid_samples, error);
  GstElement *bin = description != NULL
      ? gst_parse_bin_from_description_full (
            description, TRUE, NULL, GST_PARSE_FLAG_FATAL_ERRORS, error)
      : NULL;

  if (bin != NULL && !configure (bin, parts + 1, seed, error)) {
    gst_object_unref (gst_object_ref_sink (bin));
    return NULL;
  }
  return bin;
}
