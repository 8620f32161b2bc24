/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* gst-ecall-1.0 check */
#include "commands/common/test-run.h"
#include "files/gstecallmsdfields.h"
#include "read/analyzer.h"
#include "read/capture/capture.h"
#include "read/stored-call.h"

static const GOptionEntry entries[] = { TABLES_OPTION, RAW_OPTIONS, { 0 } };

/* An input is an MSD by itself if it is hex, or a small file or a text file
 * with no sign of being audio. */
static gboolean
is_bare_msd (const gchar *input)
{
  EcallBytes unused;

  if (!g_file_test (input, G_FILE_TEST_EXISTS))
    return ecall_hex_parse (&unused, input, strlen (input), NULL) == ECALL_OK;
  if (raw_options_given (&options.raw) || headerless_has_suffix (input) ||
      !g_file_test (input, G_FILE_TEST_IS_REGULAR))
    return FALSE;

  g_autoptr (GBytes) head = gst_ecall_file_read (input, ECALL_MSD_BYTES, NULL);
  gsize n_bytes = 0;
  const guint8 *bytes = head != NULL ? g_bytes_get_data (head, &n_bytes) : NULL;

  if (n_bytes == 0 ||
      (n_bytes >= 4 &&
          (capture_has_magic (read_le32 (bytes)) ||
              memcmp (bytes, "RIFF", 4) == 0 || read_be16 (bytes) == 0x1F8B)))
    return FALSE;
  return n_bytes <= ECALL_MSD_BYTES ||
      text_matches (input, "\\.(json|jsonl|hex|txt)$") ||
      tool_read_msd (input, &unused, NULL);
}

static Recording *
read_bare_msd (const gchar *input, GError **error)
{
  gchar hex[2 * ECALL_MSD_BYTES + 1];
  EcallBytes msd;

  if (!tool_read_msd (input, &msd, error))
    return NULL;
  ecall_hex_format (msd.bytes, msd.n_bytes, hex);

  Recording *recording = recording_new (input, NULL, NULL, NULL);
  CallLog *log = recording_add_call (recording);
  GstStructure *message =
      gst_structure_new ("ecall-msd", "msd", G_TYPE_STRING, hex, NULL);

  gst_ecall_msd_add_decoded (message, msd.bytes, msd.n_bytes);
  call_log_add (log, event_new (message));
  log->is_bare_msd = TRUE;
  return recording;
}

static gboolean
run (gchar **arguments, GError **error)
{
  if (arguments[0] == NULL)
    return tool_usage_error (
        error, "name a recording, a capture, a stored call or an MSD");

  g_auto (GStrv) inputs = stored_calls_expand (arguments);
  g_autoptr (GstEcallTables) tables = tool_open_tables (error);
  g_autoptr (TestRun) test_run =
      tables != NULL ? test_run_new (tables, error) : NULL;
  const AnalyzerOptions analysis = { .is_plotted = options.report != NULL,
    .prefers_live_events = TRUE };

  if (test_run == NULL)
    return FALSE;
  for (gchar **input = inputs; *input != NULL; input++) {
    g_autoptr (GError) fault = NULL;
    g_autoptr (Recording) recording = is_bare_msd (*input)
        ? read_bare_msd (*input, &fault)
        : analyze_input (*input, &options.raw, tables, analysis, &fault);

    test_run_add_input (test_run, *input);
    if (recording != NULL) {
      test_run_add_recording (test_run, recording);
    } else {
      tool_print_error (fault);
      test_run_add_unread (test_run, *input, fault->message);
    }
  }
  return test_run_finish (test_run);
}

const Command check_command = { "check", "INPUT...",
  "Judge whether a device behaved",
  "An input is anything that decode reads, or an MSD in hex or in a file. Each "
  "rule\ngives pass, fail, skip where the input cannot show it, or error "
  "where the test\ndid not take place. This is no certification.\n\nExamples:\n"
  "  " TOOL_NAME " check call.wav --expect truth.json --report report.html\n"
  "  " TOOL_NAME " check --junit results.xml calls\n",
  { test_run_entries, entries }, run, .gives_verdicts = TRUE };
