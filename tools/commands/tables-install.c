/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* "gst-ecall-1.0 tables install" calibrates a profile from 3GPP's downloads,
 * verifies it against their recordings, and writes it. */
#include "commands/tables.h"

#include <errno.h>
#include <math.h>
#include <stdio.h>

#include "calibrate/calibration.h"
#include "calibrate/verification.h"
#include "profile/text-form.h"
#include "read/download-reader.h"
#include "report/json.h"

#define VALUE_COLUMNS 28

typedef struct {
  guint n_recordings, n_decoding, n_with_msd, n_correlated;
  gboolean has_uplink_sync;
  gdouble correlation_sum, best_correlation;
  guint n_compared, n_agreeing;
} Totals;

static void
print_passed_over (const Downloads *downloads)
{
  for (guint i = 0; i < downloads->passed_over->len; i++) {
    const PassedOver *file = downloads->passed_over->pdata[i];

    print_record (gst_structure_new ("file", "passed-over", G_TYPE_STRING,
                      file->name, "reason", G_TYPE_STRING, file->reason, NULL),
        FALSE, "Passed over %s: %s.\n", file->name, file->reason);
  }
}

static void
print_tables (const Calibration *calibration)
{
  static const gchar *const names[ECALL_N_TABLES] = { "scrambler",
    "interleaver", "redundancy versions" };

  for (guint i = 0; i < ECALL_N_TABLES; i++)
    print_record (
        gst_structure_new ("table", "table", G_TYPE_STRING, names[i], "from",
            G_TYPE_STRING, calibration->table_origins[i], NULL),
        FALSE, "%-22s %s\n", names[i], calibration->table_origins[i]);
}

static void
print_convention (const Calibration *calibration, EcallConvention which)
{
  const Provenance *provenance = &calibration->provenance[which];
  GstStructure *line = tables_describe (&calibration->store.conventions, which);
  g_autofree gchar *known = provenance_describe (provenance);

  gst_structure_set (line, "source", G_TYPE_STRING,
      provenance_source (provenance), "recordings", G_TYPE_UINT,
      g_hash_table_size (provenance->recordings), "detail", G_TYPE_STRING,
      known, NULL);
  print_record (line, FALSE, "%-22s %-*s  %s\n",
      ecall_convention_forms[which].name, VALUE_COLUMNS,
      gst_structure_get_string (line, "value"), known);
}

static gchar *
describe_verification (
    const ReferenceRecording *recording, const Verification *result)
{
  if (recording->fault != NULL)
    return g_strdup_printf ("not read: %s", recording->fault);
  if (result->n_msds > 0)
    return g_strdup_printf (
        "%u MSD%s", result->n_msds, result->n_msds == 1 ? "" : "s");
  if (result->has_uplink_sync)
    return g_strdup ("sync, but no MSD");
  if (result->n_messages > 0)
    return g_strdup_printf ("%u feedback or push messages", result->n_messages);
  return g_strdup ("no modem signal");
}

static void
print_verification (
    const ReferenceRecording *recording, const Verification *result)
{
  g_autofree gchar *detail = describe_verification (recording, result);
  const gdouble correlation =
      round (1000 * verification_correlation (result)) / 1000;
  gchar hex[2 * ECALL_MSD_BYTES + 1];
  GstStructure *fields = gst_structure_new ("recording", "recording",
      G_TYPE_STRING, recording->name, "decodes", G_TYPE_BOOLEAN,
      verification_decodes (result), "detail", G_TYPE_STRING, detail, NULL);

  ecall_hex_format (result->first_msd, ECALL_MSD_BYTES, hex);
  if (result->n_msds > 0)
    gst_structure_set (fields, "msd", G_TYPE_STRING, hex, NULL);
  if (!isnan (correlation))
    gst_structure_set (fields, "correlation", G_TYPE_DOUBLE, correlation, NULL);
  print_record (fields, FALSE,
      isnan (correlation) ? "%s: %s\n" : "%s: %s, correlation %.3f\n",
      recording->name, detail, correlation);
}

static void
add_to_totals (Totals *totals, const Verification *result)
{
  const gdouble correlation = verification_correlation (result);

  totals->n_decoding += (guint) verification_decodes (result);
  totals->n_with_msd += result->n_msds > 0;
  totals->has_uplink_sync |= result->has_uplink_sync;
  totals->n_compared += result->n_compared;
  totals->n_agreeing += result->n_agreeing;
  if (!isnan (correlation)) {
    totals->n_correlated++;
    totals->correlation_sum += correlation;
    totals->best_correlation = fmax (totals->best_correlation, correlation);
  }
}

static void
print_totals (const Totals *totals)
{
  if (totals->n_recordings == 0) {
    puts ("No recordings were given, so nothing was tried. Add the archive of "
          "TS 26.269 to settle the rest.");
    return;
  }
  printf ("\n%u of %u recordings decode, %u with an MSD.\n", totals->n_decoding,
      totals->n_recordings, totals->n_with_msd);
  if (totals->n_correlated > 0)
    printf ("Our transmitter matches them with a correlation of %.3f on "
            "average and %.3f at best; a speech codec keeps it under 1.\n",
        totals->correlation_sum / totals->n_correlated,
        totals->best_correlation);
  if (totals->n_compared > 0)
    printf ("Our encoder gives %u of their %u clear parity and tail bits.\n",
        totals->n_agreeing, totals->n_compared);
}

/* Fails if the recordings show that the profile is wrong. Feedback that decodes
 * does not make up for transfers that do not, because feedback does not use the
 * code tables. */
static gboolean
refuse_if_undecoded (
    const Calibration *calibration, const Totals *totals, GError **error)
{
  const gchar *stage = calibration->failed_stage;
  const gchar *failure = calibration->failure;

  if (stage == NULL && totals->has_uplink_sync && totals->n_with_msd == 0) {
    stage = "decoding";
    failure = "Sync is found, but the receiver gets no MSD.";
  } else if (stage == NULL && totals->n_recordings > 0 &&
      totals->n_decoding == 0) {
    stage = "sync";
    failure =
        "No recording has a sync frame or a message. Headerless files are read "
        "as 16 bits at 8000 Hz, unless --format or --rate says otherwise.";
  }
  if (stage == NULL)
    return TRUE;

  g_autoptr (GstStructure) fields =
      gst_structure_new ("stage", "stage", G_TYPE_STRING, stage, "result",
          G_TYPE_STRING, "differs", "detail", G_TYPE_STRING, failure, NULL);

  if (options.json)
    print_json (fields, FALSE);
  return gst_ecall_refuse (error,
      "nothing was installed. The first stage that differs is %s. %s", stage,
      failure);
}

static gchar *
format_profile (const Calibration *calibration)
{
  g_auto (GStrv) notes = g_new0 (gchar *, ECALL_N_CONVENTIONS + 1);

  for (guint i = 0; i < ECALL_N_CONVENTIONS; i++)
    notes[i] = provenance_describe (&calibration->provenance[i]);

  const EcallProfile *profile = &calibration->store.profile;
  const gsize length =
      ecall_profile_write (profile, (const gchar *const *) notes, NULL, 0);
  gchar *text = g_malloc (length + 1);

  ecall_profile_write (profile, (const gchar *const *) notes, text, length + 1);
  return text;
}

/* Keeps a backup of the installed profile, because the user may have corrected
 * it by hand. */
static gboolean
keep_old_profile (const gchar *path, const gchar *text, GError **error)
{
  g_autofree gchar *backup = g_strconcat (path, ".old", NULL);
  g_autofree gchar *old = NULL;
  gsize n_bytes;

  if (!g_file_get_contents (path, &old, &n_bytes, NULL) ||
      g_str_equal (old, text))
    return TRUE;
  if (!g_file_set_contents (backup, old, (gssize) n_bytes, error))
    return FALSE;
  tool_warn ("the profile that was installed is kept as %s", backup);
  return TRUE;
}

/* A regular file is replaced atomically, so that no element ever reads half of
 * it. */
static gboolean
write_profile (const Calibration *calibration, const gchar *path,
    gboolean installing, GError **error)
{
  g_autofree gchar *text = format_profile (calibration);
  g_autofree gchar *folder = g_path_get_dirname (path);

  if (installing && g_mkdir_with_parents (folder, 0755) != 0)
    return gst_ecall_refuse (error, "%s: %s", folder, g_strerror (errno));
  if (installing && !keep_old_profile (path, text, error))
    return FALSE;
  if (g_file_test (path, G_FILE_TEST_IS_SYMLINK) ||
      (g_file_test (path, G_FILE_TEST_EXISTS) &&
          !g_file_test (path, G_FILE_TEST_IS_REGULAR)))
    return tool_write_file (path, text, strlen (text), error);
  return g_file_set_contents (path, text, -1, error);
}

static void
print_outcome (const Calibration *calibration, const Totals *totals,
    const gchar *path, gboolean installing)
{
  const gchar *variable = g_getenv (GST_ECALL_TABLES_VARIABLE);
  g_autofree gchar *name = tool_printable (path);

  print_record (gst_structure_new ("profile", "profile", G_TYPE_STRING, name,
                    "recordings", G_TYPE_UINT, totals->n_recordings, "decoding",
                    G_TYPE_UINT, totals->n_decoding, "parity-bits", G_TYPE_UINT,
                    totals->n_compared, "parity-bits-agreeing", G_TYPE_UINT,
                    totals->n_agreeing, NULL),
      FALSE, "%s %s.\n", installing ? "Installed" : "Wrote", name);
  if (g_str_equal (provenance_source (
                       &calibration->provenance[ECALL_CONVENTION_BYTE_BITS]),
          "assumed"))
    tool_warn ("byte-bit-order is assumed. If it is wrong, the CRC still "
               "passes, and every byte of an MSD is mirrored");
  if (installing && variable != NULL && variable[0] != '\0')
    tool_warn (GST_ECALL_TABLES_VARIABLE
        " is set, and comes before the installed profile");
}

gboolean
tables_install (gchar **paths, const gchar *output, GError **error)
{
  g_autoptr (Downloads) downloads = downloads_read (paths, &options.raw, error);
  g_autofree gchar *path = output != NULL
      ? g_strdup (output)
      : gst_ecall_tables_installed_path (g_get_user_data_dir ());

  if (downloads == NULL)
    return FALSE;
  print_passed_over (downloads);

  g_autoptr (Calibration) calibration = calibration_new (downloads, error);
  Totals totals = { .n_recordings = downloads->recordings->len };

  if (calibration == NULL)
    return FALSE;
  calibrate_uplink (calibration);
  calibrate_feedback (calibration);
  print_tables (calibration);
  for (EcallConvention which = 0; which < ECALL_N_CONVENTIONS; which++)
    print_convention (calibration, which);
  if (!options.json)
    putchar ('\n');
  for (guint i = 0; i < downloads->recordings->len; i++) {
    const Verification result = verify_recording (
        downloads->recordings->pdata[i], &calibration->store.profile);

    print_verification (downloads->recordings->pdata[i], &result);
    add_to_totals (&totals, &result);
  }
  if (!options.json)
    print_totals (&totals);
  if (!refuse_if_undecoded (calibration, &totals, error) ||
      !write_profile (calibration, path, output == NULL, error))
    return FALSE;
  print_outcome (calibration, &totals, path, output == NULL);
  return TRUE;
}
