/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What a command is, and the options that several commands have. */
#ifndef COMMANDS_COMMON_COMMAND_H
#define COMMANDS_COMMON_COMMAND_H

#include "read/headerless.h"

typedef struct {
  const gchar *name, *arguments, *summary, *help;
  /* main.c parses these tables, of which the later ones may be NULL. */
  const GOptionEntry *entries[3];
  /* Gets the arguments that are not options. It may fail without an error, if
   * its output already says what is wrong. */
  gboolean (*run) (gchar **arguments, GError **error);
  /* It gives verdicts, and so must leave no older result behind if it fails. */
  gboolean gives_verdicts;
} Command;

extern const Command call_command, campaign_command, check_command,
    decode_command, ivs_command, msd_command, psap_command, tables_command;

/* A string is NULL if its option was not given. */
typedef struct {
  gboolean json, lossy_line;
  gchar *tables, *acks, *plot, *msd, *mode, *expect, *junit, *report,
      *round_trip;
  RawOptions raw;
} Options;

extern Options options;

#define TABLES_OPTION \
  { \
    "tables", 't', 0, G_OPTION_ARG_FILENAME, &options.tables, \
        "A profile, 3GPP's ecall_rom.c, or lab", "FILE" \
  }
#define ACKS_OPTION \
  { \
    "acks", 0, 0, G_OPTION_ARG_STRING, &options.acks, \
        "Link-layer ACKs before the higher-layer ones (default 5; 0 gives " \
        "the voice back 2 s sooner)", \
        "N" \
  }
#define RAW_OPTIONS \
  { "format", 0, 0, G_OPTION_ARG_STRING, &options.raw.format, \
    "Headerless audio: s16le (default), s16be, u8, f32le, alaw, mulaw, gsm, " \
    "g722, g729 ...", \
    "FORMAT" }, \
      { "rate", 0, 0, G_OPTION_ARG_INT, &options.raw.rate, \
        "Headerless audio: the sample rate (default 8000)", "HZ" }, \
  { \
    "channels", 0, 0, G_OPTION_ARG_INT, &options.raw.n_channels, \
        "Headerless audio: the number of channels (default 1)", "N" \
  }
#define PLOT_OPTION \
  { \
    "plot", 0, 0, G_OPTION_ARG_FILENAME, &options.plot, \
        "Draw the waveforms and events", "FILE.svg" \
  }

/* Prints @fields as print_json() does if --json was given, or else the text.
 * Takes @fields. */
void print_record (GstStructure *fields, gboolean named, const gchar *format,
    ...) G_GNUC_PRINTF (3, 4);

/* Gives -1 if --acks was not given. */
gboolean tool_parse_acks (gint *n_acks, GError **error);

/* Opens the profile that --tables names, and prints its warnings. */
GstEcallTables *tool_open_tables (GError **error);

/* Reads an MSD from hex, from a file, or from standard input for "-". */
gboolean tool_read_msd (
    const gchar *hex_or_path, EcallBytes *msd, GError **error);

#endif
