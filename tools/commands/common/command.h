/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What a command is, and the options and messages that commands share. */
#ifndef COMMANDS_COMMON_COMMAND_H
#define COMMANDS_COMMON_COMMAND_H

#include "read/headerless.h"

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

/* Prints the message and where to find help, and returns STATUS_USAGE. */
Status tool_usage_error (const Command *command, const gchar *format, ...)
    G_GNUC_PRINTF (2, 3);
/* Prints the error, and returns STATUS_FAILED. */
Status tool_fail (const GError *error);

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
#define RAW_OPTIONS(options) \
  { "format", 0, 0, G_OPTION_ARG_STRING, &(options)->format, \
    "Headerless audio: s16le (default), s16be, u8, f32le, alaw, mulaw, gsm, " \
    "g722, g729 ...", \
    "FORMAT" }, \
      { "rate", 0, 0, G_OPTION_ARG_INT, &(options)->rate, \
        "Headerless audio: the sample rate (default 8000)", "HZ" }, \
  { \
    "channels", 0, 0, G_OPTION_ARG_INT, &(options)->n_channels, \
        "Headerless audio: the number of channels (default 1)", "N" \
  }
#define TOOL_PLOT_OPTION(target) \
  { \
    "plot", 0, 0, G_OPTION_ARG_FILENAME, target, \
        "Draw the waveforms and events", "FILE.svg" \
  }

/* @text is the value of --acks, or NULL, which gives -1 for the default. */
gboolean tool_parse_acks (const gchar *text, gint *n_acks, GError **error);

/* Prints a usage error if the options for headerless audio are wrong. */
Status tool_check_raw_options (
    const Command *command, const RawOptions *options);

/* Opens the profile that @choice names, and prints its warnings. */
GstEcallTables *tool_open_tables (const gchar *choice, GError **error);

/* Reads an MSD from hex, from a file, or from standard input for "-". */
gboolean tool_read_msd (
    const gchar *hex_or_path, EcallBytes *msd, GError **error);

#endif
