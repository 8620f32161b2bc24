/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Reads the tables and conventions that the text files give, and records where
 * each convention comes from. */
#include "calibrate/calibration.h"

#include "profile/text-form.h"

void
calibration_free (Calibration *calibration)
{
  for (guint i = 0; i < ECALL_N_TABLES; i++)
    g_free (calibration->table_origins[i]);
  for (guint i = 0; i < ECALL_N_CONVENTIONS; i++)
    g_hash_table_unref (calibration->provenance[i].recordings);
  g_free (calibration);
}

void
provenance_add_recording (
    Provenance *provenance, const ReferenceRecording *recording)
{
  g_hash_table_add (provenance->recordings, (gpointer) recording);
}

void
provenance_note_change (Provenance *provenance, gboolean changed)
{
  provenance->overruled |= provenance->from_file && changed;
}

void
calibration_note_changes (Calibration *calibration,
    const EcallConventions *before, EcallConvention first, EcallConvention last)
{
  gchar old[ECALL_CONVENTION_TEXT_BYTES], now[ECALL_CONVENTION_TEXT_BYTES];

  for (EcallConvention i = first; i <= last; i++) {
    ecall_convention_format (before, i, old);
    ecall_convention_format (&calibration->store.conventions, i, now);
    provenance_note_change (
        &calibration->provenance[i], !g_str_equal (old, now));
  }
}

const gchar *
provenance_source (const Provenance *provenance)
{
  if (provenance->from_file && !provenance->overruled)
    return "file";
  return g_hash_table_size (provenance->recordings) > 0 ? "recordings"
                                                        : "assumed";
}

gchar *
provenance_describe (const Provenance *provenance)
{
  const guint n_recordings = g_hash_table_size (provenance->recordings);
  const gboolean from_file = provenance->from_file && !provenance->overruled;
  GString *text = g_string_new (from_file ? "from the file"
          : n_recordings == 0             ? "assumed"
                                          : "");

  if (n_recordings > 0)
    g_string_append_printf (text, "%s %u recording%s",
        from_file ? ", borne out by" : "from", n_recordings,
        n_recordings == 1 ? "" : "s");
  if (provenance->overruled)
    g_string_append (text, ", against the file");
  if (provenance->remark != NULL)
    g_string_append_printf (text, "; %s", provenance->remark);
  return g_string_free (text, FALSE);
}

static void
print_warning (const gchar *message, gpointer unused)
{
  tool_warn ("%s", message);
}

static gboolean
take_profile (Calibration *self, const Document *profile, GError **error)
{
  EcallError fault;

  if (ecall_profile_store_read (&self->store,
          g_bytes_get_data (profile->contents, NULL),
          g_bytes_get_size (profile->contents), NULL, NULL, &fault) != ECALL_OK)
    return gst_ecall_refuse (error, "%s: %s", profile->name, fault.message);
  for (guint i = 0; i < ECALL_N_TABLES; i++)
    self->table_origins[i] = g_strdup (profile->name);
  for (guint i = 0; i < ECALL_N_CONVENTIONS; i++)
    self->provenance[i].from_file = TRUE;
  return TRUE;
}

static void
note_arrays (Calibration *self, const EcallRom *rom)
{
  static const EcallConvention given[ECALL_N_ROLES][2] = {
    [ECALL_ROLE_CRC] = { ECALL_CONVENTION_CRC, ECALL_CONVENTION_CRC },
    [ECALL_ROLE_FAST_PULSE] = { ECALL_CONVENTION_FAST_PULSE,
        ECALL_CONVENTION_FAST_ZEROS },
    [ECALL_ROLE_ROBUST_PULSE] = { ECALL_CONVENTION_ROBUST_PULSE,
        ECALL_CONVENTION_ROBUST_ZEROS },
    [ECALL_ROLE_WORDS] = { ECALL_CONVENTION_FEEDBACK_PULSE,
        ECALL_CONVENTION_FEEDBACK_ZEROS },
  };

  for (EcallArrayRole role = 0; role < ECALL_N_ROLES; role++) {
    const EcallRomArray *found = &rom->arrays[role];

    if (role < ECALL_ROLE_CRC)
      self->table_origins[role] = g_strdup_printf ("%s%s in %s",
          found->start.name,
          found->rank == ECALL_RANK_NAMED      ? ""
              : found->rank == ECALL_RANK_NONE ? " and 7 more, by their shape,"
                                               : ", by its shape,",
          found->source_name);
    else if (found->taken)
      self->provenance[given[role][0]].from_file =
          self->provenance[given[role][1]].from_file = TRUE;
    else if (found->rank == ECALL_RANK_NONE)
      tool_warn (
          "the source has no array %s, by name or by its shape of %d values",
          ecall_role_name (role), ecall_role_length (role));
  }
}

/* Returns the file that holds the first table that could not be read. If all
 * were read, it returns the file with the last table, and if none was found,
 * NULL. */
static const gchar *
faulty_source (const EcallRom *rom)
{
  const gchar *name = NULL;

  for (EcallTable table = 0; table < ECALL_N_TABLES; table++) {
    if (rom->arrays[table].source_name == NULL)
      continue;
    name = rom->arrays[table].source_name;
    if (!rom->arrays[table].taken)
      break;
  }
  return name;
}

static gboolean
take_source (Calibration *self, const GArray *sources, GError **error)
{
  g_autofree EcallRom *rom = g_new (EcallRom, 1);
  EcallError fault;

  if (ecall_rom_read (rom, (const EcallSource *) (gconstpointer) sources->data,
          sources->len, &self->store, print_warning, NULL,
          &fault) == ECALL_OK) {
    note_arrays (self, rom);
    return TRUE;
  }
  if (faulty_source (rom) != NULL)
    return gst_ecall_refuse (
        error, "%s: %s", faulty_source (rom), fault.message);
  return gst_ecall_refuse (error, "in %u text file%s %s", sources->len,
      sources->len == 1 ? "" : "s", fault.message);
}

static gboolean
take_documents (Calibration *self, GError **error)
{
  g_autoptr (GArray) sources = g_array_new (FALSE, FALSE, sizeof (EcallSource));
  const Document *profile = NULL;

  for (guint i = 0; i < self->downloads->documents->len; i++) {
    const Document *document = self->downloads->documents->pdata[i];
    const EcallSource source = { document->name,
      g_bytes_get_data (document->contents, NULL),
      g_bytes_get_size (document->contents) };

    if (!ecall_is_profile_text (source.bytes, source.n_bytes))
      g_array_append_val (sources, source);
    else if (profile != NULL &&
        !g_bytes_equal (profile->contents, document->contents))
      return gst_ecall_refuse (error, "%s and %s are two profiles; give one",
          profile->name, document->name);
    else
      profile = document;
  }
  if (profile == NULL)
    return take_source (self, sources, error);

  g_autofree EcallRom *rom = g_new (EcallRom, 1);

  ecall_rom_search (
      rom, (const EcallSource *) (gconstpointer) sources->data, sources->len);
  if (faulty_source (rom) != NULL)
    return gst_ecall_refuse (error,
        "%s is a profile, and %s has tables too; give one of them",
        profile->name, faulty_source (rom));
  return take_profile (self, profile, error);
}

Calibration *
calibration_new (const Downloads *downloads, GError **error)
{
  g_autoptr (Calibration) self = NEW (Calibration, .downloads = downloads);

  for (guint i = 0; i < ECALL_N_CONVENTIONS; i++)
    self->provenance[i].recordings = g_hash_table_new (NULL, NULL);
  return take_documents (self, error) ? g_steal_pointer (&self) : NULL;
}
