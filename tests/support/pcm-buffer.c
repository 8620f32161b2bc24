/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "support/pcm-buffer.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define WAV_HEADER_BYTES 44

const uint8_t *
counting_msd (void)
{
  static uint8_t msd[ECALL_MSD_BYTES];

  for (int i = 0; i < ECALL_MSD_BYTES; i++)
    msd[i] = (uint8_t) i;
  return msd;
}

static int16_t *
extend (PcmBuffer *pcm, size_t n_samples)
{
  if (pcm->n_samples + n_samples > PCM_MAX_SAMPLES)
    abort ();
  pcm->n_samples += n_samples;
  return pcm->samples + pcm->n_samples - n_samples;
}

void
pcm_add_silence (PcmBuffer *pcm, size_t n_samples)
{
  memset (extend (pcm, n_samples), 0, n_samples * sizeof (int16_t));
}

void
pcm_add_script (PcmBuffer *pcm, const char *script)
{
  pcm_add_script_as (pcm, script, ecall_profile_lab ());
}

void
pcm_add_script_as (
    PcmBuffer *pcm, const char *script, const EcallProfile *profile)
{
  EcallScript steps;
  const EcallPsapConfig config = { .script = &steps };

  if (ecall_script_parse (&steps, script, NULL) != ECALL_OK)
    abort ();

  EcallPsap *psap = ecall_psap_new (&config, NULL, NULL);

  ecall_psap_set_profile (psap, profile);
  while (!ecall_psap_is_done (psap))
    ecall_psap_generate (psap, extend (pcm, 1), 1);
  ecall_psap_free (psap);
}

static void
add_uplink (PcmBuffer *pcm, const uint8_t *msd, const EcallIvsConfig *config,
    const EcallProfile *profile)
{
  EcallIvs *ivs = ecall_ivs_new (config, NULL, NULL);

  if (profile != NULL)
    ecall_ivs_set_profile (ivs, profile);
  ecall_ivs_set_msd (ivs, msd, ECALL_MSD_BYTES);
  while (!ecall_ivs_is_done (ivs))
    ecall_ivs_generate (
        ivs, extend (pcm, ECALL_FRAME_SAMPLES), ECALL_FRAME_SAMPLES);
  ecall_ivs_free (ivs);
}

void
pcm_add_uplink (PcmBuffer *pcm, const uint8_t *msd, EcallModulation modulation,
    unsigned n_versions, const EcallTables *tables)
{
  const EcallIvsConfig config = { ECALL_IVS_MODE_BLIND, modulation, n_versions,
    .tables = tables != NULL ? tables : ecall_tables_lab () };

  add_uplink (pcm, msd, &config, NULL);
}

void
pcm_add_uplink_as (PcmBuffer *pcm, const uint8_t *msd,
    EcallModulation modulation, unsigned n_versions,
    const EcallProfile *profile)
{
  const EcallIvsConfig config = { ECALL_IVS_MODE_BLIND, modulation, n_versions,
    .tables = ecall_tables_lab () };

  add_uplink (pcm, msd, &config, profile);
}

void
pcm_erase (PcmBuffer *pcm, size_t start, size_t n_samples)
{
  memset (pcm->samples + start, 0, n_samples * sizeof (int16_t));
}

void
pcm_cut (PcmBuffer *pcm, size_t start, size_t n_samples)
{
  pcm->n_samples -= n_samples;
  memmove (pcm->samples + start, pcm->samples + start + n_samples,
      (pcm->n_samples - start) * sizeof (int16_t));
}

void
pcm_through_line (PcmBuffer *pcm, const EcallLineConfig *config)
{
  EcallLine *line = ecall_line_new (config);
  int16_t *received =
      malloc (ecall_line_max_output (line, pcm->n_samples) * sizeof *received);
  const size_t n_received =
      ecall_line_process (line, pcm->samples, pcm->n_samples, received);

  pcm->n_samples = 0;
  memcpy (extend (pcm, n_received), received, n_received * sizeof *received);
  free (received);
  ecall_line_free (line);
}

void
log_event (const EcallEvent *event, void *log)
{
  EventLog *self = log;

  if (self->n_events == LOG_EVENTS)
    abort ();
  self->events[self->n_events++] = *event;
}

static void
describe (const EcallEvent *event, char *word, size_t word_bytes)
{
  const char *name = ecall_event_name (event->type),
             *doubt = event->unreliable ? "?" : "";

  if (event->type == ECALL_EVENT_HLACK)
    snprintf (word, word_bytes, "%s:%d%s", name, event->value, doubt);
  else if (event->type == ECALL_EVENT_DONE)
    snprintf (word, word_bytes, "%s:%s", name,
        event->timer != ECALL_TIMER_NONE ? ecall_timer_name (event->timer)
                                         : ecall_result_name (event->result));
  else if (event->type == ECALL_EVENT_SYNC_LOST)
    snprintf (word, word_bytes, "lost:%s", ecall_loss_name (event->reason));
  else
    snprintf (word, word_bytes, "%s%s", name,
        event->modulation == ECALL_MODULATION_ROBUST ? ":robust" : doubt);
}

const char *
log_text (EventLog *log)
{
  char last[24] = "";
  size_t length = 0, run_start = 0;
  int run = 0;

  log->text[0] = '\0';
  for (int i = 0; i < log->n_events; i++) {
    char word[sizeof last];

    if (log->events[i].type == ECALL_EVENT_VOICE)
      continue;
    describe (&log->events[i], word, sizeof word);
    run = strcmp (word, last) == 0 ? run + 1 : 1;
    run_start = run == 1 ? length : run_start;
    length = run_start +
        (size_t) snprintf (log->text + run_start, sizeof log->text - run_start,
            run > 1 ? "%s%s*%d" : "%s%s", run_start > 0 ? " " : "", word, run);
    memcpy (last, word, sizeof last);
  }
  return log->text;
}

const EcallEvent *
log_find (const EventLog *log, EcallEventType type, int nth)
{
  for (int i = 0; i < log->n_events; i++) {
    if (log->events[i].type == type && nth-- == 0)
      return &log->events[i];
  }
  return NULL;
}

int
log_count (const EventLog *log, EcallEventType type)
{
  int count = 0;

  while (log_find (log, type, count) != NULL)
    count++;
  return count;
}

static const char *
play (const PcmBuffer *pcm, EcallReceiver *receiver, EventLog *log)
{
  log->n_events = 0;
  ecall_receiver_process (receiver, pcm->samples, pcm->n_samples);
  ecall_receiver_finish (receiver);
  ecall_receiver_free (receiver);
  return log_text (log);
}

const char *
pcm_play_to_ivs (const PcmBuffer *pcm, EventLog *log)
{
  return play (pcm, ecall_ivs_receiver_new (log_event, log), log);
}

const char *
pcm_play_to_psap (
    const PcmBuffer *pcm, const EcallTables *tables, EventLog *log)
{
  return play (pcm,
      ecall_psap_receiver_new (
          tables != NULL ? tables : ecall_tables_lab (), log_event, log),
      log);
}

uint32_t
hash_byte (uint32_t hash, unsigned byte)
{
  return (hash ^ (byte & 0xFF)) * 16777619u;
}

uint32_t
pcm_hash (const PcmBuffer *pcm)
{
  uint32_t hash = HASH_START;

  for (size_t i = 0; i < pcm->n_samples; i++)
    hash = hash_byte (hash_byte (hash, (uint16_t) pcm->samples[i]),
        (uint16_t) pcm->samples[i] >> 8u);
  return hash;
}

bool
pcm_add_vector (PcmBuffer *pcm, const char *name)
{
  const char *folder = getenv ("ECALL_VECTORS");
  char path[1024];
  uint8_t bytes[2];

  snprintf (path, sizeof path, "%s/%s", folder != NULL ? folder : ".", name);

  FILE *file = fopen (path, "rb");

  if (file == NULL)
    return false;
  fseek (file, WAV_HEADER_BYTES, SEEK_SET);
  while (fread (bytes, sizeof bytes, 1, file) == 1)
    *extend (pcm, 1) = (int16_t) (bytes[0] | bytes[1] << 8);
  fclose (file);
  return true;
}
