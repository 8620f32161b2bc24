/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* "gst-ecall-1.0 tables check" validates a profile, and compares each stage of
 * its code with a recording. */
#include "commands/tables.h"

#include "calibrate/parity-check.h"
#include "standard.h"

/* A part of the code agrees if this fraction of its clear bits does. Chance
 * alone gives one half. */
#define AGREEMENT 0.9
/* If a smaller fraction of the bits is clear, bit errors alone can explain a
 * failed CRC. */
#define CLEAN_CLARITY 0.97

typedef enum {
  AGREES,
  DIFFERS,
  UNTESTED
} StageResult;

static StageResult
print_stage (const gchar *stage, StageResult result, const gchar *detail)
{
  static const gchar *const names[] = { "ok", "differs", "untested" };
  GstStructure *fields =
      gst_structure_new ("stage", "stage", G_TYPE_STRING, stage, "result",
          G_TYPE_STRING, names[result], "detail", G_TYPE_STRING, detail, NULL);

  print_record (fields, FALSE, "%-10s %-9s %s\n", stage, names[result], detail);
  return result;
}

static StageResult
print_part (const ParityCheck *check, CodePart part)
{
  static const gchar *const names[N_PARTS] = { "parity 1", "parity 2",
    "tails" };
  const guint n_compared = check->n_compared[part],
              n_agreeing = check->n_agreeing[part];
  g_autofree gchar *detail =
      g_strdup_printf ("%u of %u clear bits agree", n_agreeing, n_compared);

  if (n_compared == 0 ||
      check->n_symbols < ECALL_VERSION_SYMBOLS * !check->crc_passes)
    return print_stage (names[part], UNTESTED,
        "the recording does not hold enough of these bits");
  return print_stage (names[part],
      n_agreeing >= AGREEMENT * n_compared ? AGREES : DIFFERS, detail);
}

static const gchar *
conclusion (const ParityCheck *check, const StageResult parts[N_PARTS])
{
  if (check->n_symbols == 0)
    return "There is no uplink sync frame in this recording; \"decode\" shows "
           "what there is.";
  if (!check->crc_passes && check->n_symbols < ECALL_VERSION_SYMBOLS)
    return "The recording ends inside the first redundancy version.";
  if (!check->crc_passes && parts[PART_PARITY1] == AGREES)
    return "The bits are in the right places. Suspect scramblingSeq, the CRC "
           "polynomial or the order of the CRC's bits.";
  if (!check->crc_passes && check->clarity < CLEAN_CLARITY)
    return "The tables may differ from the sender's. To pin down a stage, use "
           "a cleaner recording, made without a low-rate codec.";
  if (!check->crc_passes)
    return "The signal is clear, but its bits are not where these tables put "
           "them. Suspect redVerIndex, that is, other tables, "
           "or the order of a symbol's bits.";
  if (parts[PART_PARITY1] == DIFFERS)
    return "The block is right. Suspect the constituent encoder's polynomials, "
           "or the layout of the coded buffer.";
  if (parts[PART_PARITY2] == DIFFERS)
    return "The first encoder is right. Suspect interleaverSeq, or the "
           "direction in which it is applied.";
  if (parts[PART_TAILS] == DIFFERS)
    return "Both encoders are right. Suspect the place or order of the tail "
           "bits.";
  return NULL;
}

static gboolean
print_check (const ParityCheck *check)
{
  const gboolean synchronized = check->n_symbols > 0;
  const gboolean complete = check->n_symbols >= ECALL_VERSION_SYMBOLS;
  g_autofree gchar *detail = g_strdup_printf (
      "%s mode, %.1f redundancy versions, %.0f %% of the bits clear",
      ecall_modulation_name (check->modulation),
      (gdouble) check->n_symbols / ECALL_VERSION_SYMBOLS, 100 * check->clarity);
  StageResult parts[N_PARTS];

  print_stage ("sync", synchronized ? AGREES : DIFFERS,
      synchronized ? detail : "not found");
  if (check->crc_passes)
    print_stage ("CRC", AGREES, "passes");
  else
    print_stage ("CRC", complete ? DIFFERS : UNTESTED,
        complete ? "fails" : "the block is incomplete");
  for (CodePart part = 0; part < N_PARTS; part++)
    parts[part] = print_part (check, part);

  const gchar *fault = conclusion (check, parts);

  print_stage ("overall", fault == NULL ? AGREES : DIFFERS,
      fault == NULL ? "The recording agrees with these tables." : fault);
  return fault == NULL;
}

static gboolean
check_recording (const gchar *path, const EcallProfile *profile,
    ParityCheck *check, GError **error)
{
  ParityChecker checker = { profile,
    .extractors = g_ptr_array_new_with_free_func (transfer_extractor_finish) };
  g_autoptr (Recording) recording =
      recording_new (path, parity_checker_feed, NULL, &checker);
  const gboolean done = input_read (path, NULL, &options.raw, recording, error);

  g_ptr_array_unref (checker.extractors);
  *check = checker.best;
  return done;
}

gboolean
tables_check (const gchar *choice, const gchar *recording, GError **error)
{
  g_autoptr (GstEcallTables) tables = gst_ecall_tables_open (choice, error);
  ParityCheck check;

  if (tables == NULL ||
      (recording != NULL &&
          !check_recording (recording, tables->profile, &check, error)))
    return FALSE;

  g_autofree gchar *detail = g_strdup_printf (
      "%s: scramblingSeq, interleaverSeq and redVerIndex are valid",
      tables->name);

  print_stage ("tables", AGREES, detail);
  for (guint i = 0; i < tables->warnings->len; i++)
    print_stage ("warning", DIFFERS, tables->warnings->pdata[i]);
  return recording == NULL || print_check (&check);
}
