/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What the commands of gst-ecall-1.0 share. */
#ifndef CORE_UTIL_H
#define CORE_UTIL_H

#include "files/gstecallfile.h"
#include "files/gstecalltables.h"
#include "gstecallelements.h"

#define TOOL_NAME "gst-ecall-1.0"

typedef enum {
  STATUS_OK,
  STATUS_FAILED, /* No MSD came through, or the input was refused. */
  STATUS_USAGE
} Status;

typedef struct {
  const gchar *name, *arguments, *summary, *help;
  /* @arguments starts with the command's name. */
  Status (*run) (gchar **arguments);
} Command;

extern const Command call_command, campaign_command, check_command,
    decode_command, ivs_command, msd_command, psap_command, tables_command;

/* Takes the options, and --json, out of @arguments. Returns the rest, without
 * the command's name, or NULL after reporting wrong usage. */
GStrv tool_parse_options (const Command *command, gchar **arguments,
    const GOptionEntry *entries, gboolean *json);

Status tool_usage_error (const Command *command, const gchar *format, ...)
    G_GNUC_PRINTF (2, 3);
Status tool_fail (const GError *error);
void tool_warn (const gchar *format, ...) G_GNUC_PRINTF (1, 2);

#define TOOL_TABLES_OPTION(target) \
  { \
    "tables", 't', 0, G_OPTION_ARG_FILENAME, target, \
        "A profile, 3GPP's ecall_rom.c, or lab", "FILE" \
  }
#define TOOL_ACKS_OPTION(target) \
  { \
    "acks", 0, 0, G_OPTION_ARG_STRING, target, \
        "Link-layer ACKs before the higher-layer ones (default 5; 0 gives " \
        "the voice back 2 s sooner)", \
        "N" \
  }
#define TOOL_PLOT_OPTION(target) \
  { \
    "plot", 0, 0, G_OPTION_ARG_FILENAME, target, \
        "Draw the waveforms and events", "FILE.svg" \
  }

/* @acks is NULL, or the value of --acks. Reports what is wrong. */
Status tool_check_acks (const Command *command, const gchar *acks);
/* Sets a checked value on an ecallfeedbacksrc. */
void tool_set_acks (GstElement *source, const gchar *acks);

/* Also prints the table file's warnings. */
GstEcallTables *tool_open_tables (const gchar *choice, GError **error);

/* From hex, a file, or standard input for "-". */
gboolean tool_read_msd (
    const gchar *hex_or_path, EcallBytes *msd, GError **error);

gboolean tool_write_file (
    const gchar *path, gconstpointer contents, gsize n_bytes, GError **error);

/* For g_ptr_array_sort(). */
gint tool_compare_names (gconstpointer a, gconstpointer b);

/* Valid UTF-8 without control characters, which a terminal would obey. */
gchar *tool_printable (const gchar *text);

/* Takes the error that a bus message carries. Returns FALSE. */
gboolean tool_take_bus_error (GstMessage *message, GError **error);

#endif
