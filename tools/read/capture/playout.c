/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "read/capture/playout.h"

#include "read/capture/timestamp-recovery.h"
#include "read/frame-decoder.h"

/* Frames are held back, since a missing one may yet come as redundancy. */
#define HELD_FRAMES 20
/* This much of a pause is decoded as silence, and the rest is skipped. */
#define MAX_SILENCE_SAMPLES MS_SAMPLES (3000)

typedef struct {
  gint64 position;
  Codec codec;
  gboolean after_silence;
  SpeechFrame frame;
  guint8 bytes[];
} BufferedFrame;

struct Playout {
  Recording *recording;
  AudioChannel *channel;
  TimestampRecovery recovery;
  /* Holds BufferedFrames in order. */
  GQueue held;
  gint64 n_played;
  guint64 n_paused;
  FrameDecoder *decoder;
  Codec codec;
  /* These have a bit for each Codec that came, and for each that was guessed
   * from the payload. */
  guint codecs_seen, codecs_guessed;
};

typedef struct {
  Playout *playout;
  Codec codec;
  Placement place;
} Arrival;

Playout *
playout_new (Recording *recording)
{
  return NEW (Playout, recording, .channel = recording_add_channel (recording));
}

static void
play_gap (Playout *playout, const BufferedFrame *buffered)
{
  const gint64 silence_end = buffered->after_silence && playout->n_played > 0
      ? MIN (buffered->position, playout->n_played + MAX_SILENCE_SAMPLES)
      : 0;

  while (playout->n_played < silence_end) {
    const SpeechFrame nothing = { .n_samples = (guint) MIN (
                                      silence_end - playout->n_played,
                                      ECALL_FRAME_SAMPLES) };

    frame_decoder_decode (playout->decoder, &nothing);
    playout->n_played += nothing.n_samples;
  }
  if (silence_end > 0)
    playout->n_paused += (guint64) (buffered->position - playout->n_played);
  if (playout->n_played < buffered->position)
    frame_decoder_skip (
        playout->decoder, (guint64) (buffered->position - playout->n_played));
}

static void
play_first (Playout *playout)
{
  g_autofree BufferedFrame *buffered = g_queue_pop_head (&playout->held);

  if (buffered->position < playout->n_played)
    return;
  if (strcmp (codec_table[buffered->codec].caps,
          codec_table[playout->codec].caps) != 0)
    g_clear_pointer (&playout->decoder, frame_decoder_free);
  if (playout->decoder == NULL)
    playout->decoder = frame_decoder_new (
        buffered->codec, playout->recording, playout->channel);
  playout->codec = buffered->codec;
  play_gap (playout, buffered);
  frame_decoder_decode (playout->decoder, &buffered->frame);
  playout->n_played = buffered->position + buffered->frame.n_samples;
}

static void
hold_frame (const SpeechFrame *frame, gpointer user_data)
{
  Arrival *arrival = user_data;
  Playout *playout = arrival->playout;
  const gint64 position = arrival->place.position + frame->offset_samples;
  const gboolean after_silence = arrival->place.after_silence;
  GList *before = playout->held.tail;

  playout->recovery.silent = frame->silent;
  /* NO_DATA also stands in for a frame that an earlier packet had. */
  if (frame->n_bytes > 0 || frame->damaged)
    arrival->place.after_silence = frame->silent;
  if (frame->n_bytes == 0 || position < playout->n_played)
    return;
  while (
      before != NULL && ((BufferedFrame *) before->data)->position > position)
    before = before->prev;
  if (before != NULL && ((BufferedFrame *) before->data)->position == position)
    return;

  BufferedFrame *buffered = g_malloc (sizeof *buffered + frame->n_bytes);

  *buffered =
      (BufferedFrame){ position, arrival->codec, after_silence, *frame };
  buffered->frame.bytes =
      memcpy (buffered->bytes, frame->bytes, frame->n_bytes);
  g_queue_insert_after (&playout->held, before, buffered);
}

void
playout_add (
    Playout *playout, const RtpPacket *packet, Codec codec, const GQueue *ahead)
{
  if (!timestamp_recovery_admit (&playout->recovery, packet))
    return;
  if (codec == CODEC_NOT_SPEECH) {
    playout->recovery.silent = TRUE;
    return;
  }

  const gint64 n_samples =
      payload_split (codec, packet->payload, packet->n_bytes, NULL, NULL) +
      (gint64) packet->n_missing;
  Arrival arrival = { playout, codec,
    timestamp_recovery_place (
        &playout->recovery, packet, codec, n_samples, ahead) };

  arrival.place.after_silence &= packet->n_missing == 0;
  playout->codecs_seen |= 1u << codec;
  if (packet->declared.codec == CODEC_UNDECLARED)
    playout->codecs_guessed |= 1u << codec;
  payload_split (codec, packet->payload, packet->n_bytes, hold_frame, &arrival);
  while (playout->held.length > HELD_FRAMES)
    play_first (playout);
}

void
playout_flush (Playout *playout)
{
  while (playout->held.length > 0)
    play_first (playout);
  g_clear_pointer (&playout->decoder, frame_decoder_free);
  if (playout->recording->on_idle != NULL)
    playout->recording->on_idle (
        playout->channel->number, playout->recording->user_data);
}

void
playout_finish (Playout *playout, const gchar *endpoints, CallLog *call)
{
  GString *text = g_string_new (endpoints);

  for (Codec codec = 0; codec < N_CODECS; codec++) {
    if ((playout->codecs_seen >> codec) & 1)
      g_string_append_printf (text, ", %s%s", codec_table[codec].name,
          (playout->codecs_guessed >> codec) & 1 ? " (by its content)" : "");
  }
  playout->channel->n_lost -= MIN (playout->n_paused, playout->channel->n_lost);
  playout->channel->description = g_string_free (text, FALSE);
  call_log_add_channel (call, playout->channel);
  g_free (playout);
}
