/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "commands/common/sim-options.h"

#include "sim/channel.h"

SimConfig sim_config = { .mode = "push", .modulation = "auto" };
gint sim_seed;

static gboolean
check_channel (const gchar *name, GError **error)
{
  GstElement *channel = channel_new (name, 0, 0, error);

  if (channel != NULL)
    gst_object_unref (gst_object_ref_sink (channel));
  else if ((*error)->domain != G_OPTION_ERROR)
    g_prefix_error (error,
        "the channel %s needs a GStreamer plugin that is not installed: ",
        name);
  return channel != NULL;
}

static gboolean
check_modem_options (GError **error)
{
  static const gchar *const modes[] = { "push", "pull", NULL };
  static const gchar *const modulations[] = { "auto", "fast", "robust", NULL };

  if (!g_strv_contains (modes, sim_config.mode))
    return tool_usage_error (
        error, "--mode is push or pull, not \"%s\"", sim_config.mode);
  if (!g_strv_contains (modulations, sim_config.modulation))
    return tool_usage_error (error,
        "--modulation is auto, fast or robust, not \"%s\"",
        sim_config.modulation);
  sim_config.tables = options.tables;
  return tool_parse_acks (&sim_config.n_acks, error);
}

GstEcallTables *
sim_options_check (const gchar *const *channels, GError **error)
{
  while (*channels != NULL && check_channel (*channels, error))
    channels++;
  return *channels == NULL && check_modem_options (error)
      ? tool_open_tables (error)
      : NULL;
}
