/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "commands/common/sim-options.h"

#include "sim/channel.h"

static Status
check_channel (const Command *command, const gchar *name)
{
  g_autoptr (GError) error = NULL;
  GstElement *channel = channel_new (name, 0, 0, &error);

  if (channel != NULL) {
    gst_object_unref (gst_object_ref_sink (channel));
    return STATUS_OK;
  }
  if (error != NULL && error->domain == CHANNEL_ERROR)
    return tool_usage_error (command, "%s", error->message);
  g_prefix_error (&error,
      "the channel %s needs a GStreamer plugin that is not installed: ", name);
  return tool_fail (error);
}

Status
sim_options_check (
    const Command *command, SimOptions *options, const gchar *const *channels)
{
  static const gchar *const modes[] = { "push", "pull", NULL };
  static const gchar *const modulations[] = { "auto", "fast", "robust", NULL };
  SimConfig *config = &options->config;
  g_autoptr (GError) error = NULL;

  for (; *channels != NULL; channels++) {
    const Status status = check_channel (command, *channels);

    if (status != STATUS_OK)
      return status;
  }
  if (config->mode != NULL && !g_strv_contains (modes, config->mode))
    return tool_usage_error (
        command, "--mode is push or pull, not \"%s\"", config->mode);
  if (config->modulation != NULL &&
      !g_strv_contains (modulations, config->modulation))
    return tool_usage_error (command,
        "--modulation is auto, fast or robust, not \"%s\"", config->modulation);
  if (!tool_parse_acks (options->acks, &config->n_acks, &error))
    return tool_usage_error (command, "%s", error->message);

  g_autoptr (GstEcallTables) tables = tool_open_tables (config->tables, &error);

  return tables != NULL ? STATUS_OK : tool_fail (error);
}

void
sim_options_clear (SimOptions *options)
{
  g_free (options->config.mode);
  g_free (options->config.modulation);
  g_free (options->config.tables);
  g_free (options->acks);
}
