/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What the text files settle, and the record of how each convention is known.
 */
#include "calibrate/survey.h"

#include "profile/text-form.h"

void
survey_free (Survey *survey)
{
  for (guint i = 0; i < ECALL_N_TABLES; i++)
    g_free (survey->table_origins[i]);
  for (guint i = 0; i < ECALL_N_CONVENTIONS; i++)
    g_hash_table_unref (survey->bases[i].witnesses);
  g_free (survey);
}

void
basis_add_witness (Basis *basis, const ReferenceRecording *recording)
{
  g_hash_table_add (basis->witnesses, (gpointer) recording);
}

void
basis_note_change (Basis *basis, gboolean changed)
{
  basis->overruled |= basis->from_file && changed;
}

const gchar *
basis_source (const Basis *basis)
{
  if (basis->from_file && !basis->overruled)
    return "file";
  return g_hash_table_size (basis->witnesses) > 0 ? "recordings" : "assumed";
}

gchar *
basis_describe (const Basis *basis)
{
  const guint n_witnesses = g_hash_table_size (basis->witnesses);
  const gboolean from_file = basis->from_file && !basis->overruled;
  GString *text = g_string_new (from_file ? "from the file"
          : n_witnesses == 0              ? "assumed"
                                          : "");

  if (n_witnesses > 0)
    g_string_append_printf (text, "%s %u recording%s",
        from_file ? ", borne out by" : "from", n_witnesses,
        n_witnesses == 1 ? "" : "s");
  if (basis->overruled)
    g_string_append (text, ", against the file");
  if (basis->remark != NULL)
    g_string_append_printf (text, "; %s", basis->remark);
  return g_string_free (text, FALSE);
}

static void
print_warning (const gchar *message, gpointer unused)
{
  tool_warn ("%s", message);
}

static gboolean
take_profile (Survey *survey, const Document *profile, GError **error)
{
  EcallError fault;

  if (ecall_profile_store_read (&survey->store,
          g_bytes_get_data (profile->contents, NULL),
          g_bytes_get_size (profile->contents), NULL, NULL, &fault) != ECALL_OK)
    return gst_ecall_refuse (error, "%s: %s", profile->name, fault.message);
  for (guint i = 0; i < ECALL_N_TABLES; i++)
    survey->table_origins[i] = g_strdup (profile->name);
  for (guint i = 0; i < ECALL_N_CONVENTIONS; i++)
    survey->bases[i].from_file = TRUE;
  return TRUE;
}

static void
note_arrays (Survey *survey, const EcallRom *rom)
{
  static const EcallConvention settled[ECALL_N_ROLES][2] = {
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
      survey->table_origins[role] = g_strdup_printf ("%s%s in %s",
          found->start.name,
          found->rank == ECALL_RANK_NAMED      ? ""
              : found->rank == ECALL_RANK_NONE ? " and 7 more, by their shape,"
                                               : ", by its shape,",
          found->source_name);
    else if (found->taken)
      survey->bases[settled[role][0]].from_file =
          survey->bases[settled[role][1]].from_file = TRUE;
    else if (found->rank == ECALL_RANK_NONE)
      tool_warn (
          "the source has no array %s, by name or by its shape of %d values",
          ecall_role_name (role), ecall_role_length (role));
  }
}

/* The file with the first table that could not be taken, or else with the last.
 */
static const gchar *
blamed_source (const EcallRom *rom)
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
take_source (Survey *survey, const GArray *sources, GError **error)
{
  g_autofree EcallRom *rom = g_new (EcallRom, 1);
  EcallError fault;

  if (ecall_rom_read (rom, (const EcallSource *) (gconstpointer) sources->data,
          sources->len, &survey->store, print_warning, NULL,
          &fault) == ECALL_OK) {
    note_arrays (survey, rom);
    return TRUE;
  }
  if (blamed_source (rom) != NULL)
    return gst_ecall_refuse (
        error, "%s: %s", blamed_source (rom), fault.message);
  return gst_ecall_refuse (error, "in %u text file%s %s", sources->len,
      sources->len == 1 ? "" : "s", fault.message);
}

static gboolean
take_documents (Survey *survey, GError **error)
{
  g_autoptr (GArray) sources = g_array_new (FALSE, FALSE, sizeof (EcallSource));
  const Document *profile = NULL;

  for (guint i = 0; i < survey->downloads->documents->len; i++) {
    const Document *document = survey->downloads->documents->pdata[i];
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
    return take_source (survey, sources, error);

  g_autofree EcallRom *rom = g_new (EcallRom, 1);

  ecall_rom_search (
      rom, (const EcallSource *) (gconstpointer) sources->data, sources->len);
  if (blamed_source (rom) != NULL)
    return gst_ecall_refuse (error,
        "%s is a profile, and %s has tables too; give one of them",
        profile->name, blamed_source (rom));
  return take_profile (survey, profile, error);
}

Survey *
survey_new (const Downloads *downloads, GError **error)
{
  g_autoptr (Survey) survey = g_new0 (Survey, 1);

  survey->downloads = downloads;
  for (guint i = 0; i < ECALL_N_CONVENTIONS; i++)
    survey->bases[i].witnesses = g_hash_table_new (NULL, NULL);
  return take_documents (survey, error) ? g_steal_pointer (&survey) : NULL;
}
