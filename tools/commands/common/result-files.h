/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Writes the files that --junit and --report name. Whatever goes wrong, neither
 * is left saying that a run passed when it did not. */
#ifndef COMMANDS_COMMON_RESULT_FILES_H
#define COMMANDS_COMMON_RESULT_FILES_H

#include "report/results.h"

/* Replaces the files with ones that say that the run has not finished. Fails if
 * one cannot be written, or looks like a file that is worth keeping. */
gboolean result_files_begin (GError **error);

/* Writes one of the two files, unless its option was not given. */
gboolean result_files_write_report (const Results *results, GError **error);
gboolean result_files_write_junit (const Results *results, GError **error);

/* Puts @error into the files that the command line names, though it may not
 * have been parsed in full. */
void result_files_note_refusal (gchar **command_line, const GError *error);

/* Whether @path, which may be NULL, is a pipe or a device. Such a file keeps
 * nothing older, and must get only one result. */
gboolean result_files_is_stream (const gchar *path);

#endif
