/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "read/capture/playout.h"

#include "read/capture/timestamp-recovery.h"
#include "read/frame-decoder.h"

/* A frame that is missing may yet come as redundancy. */
#define HELD_FRAMES 20
/* Of a longer pause the rest is skipped, not played. */
#define MAX_SILENCE_SAMPLES MS_SAMPLES (3000)

typedef struct {
  gint64 position;
  Format format;
  gboolean after_silence;
  Frame frame;
  guint8 bytes[];
} Piece;

struct Flow {
  Inventory *inventory;
  RecordedChannel *channel;
  Pacing pacing;
  /* Of Piece, in order. */
  GQueue held;
  gint64 n_played;
  guint64 n_paused;
  Decoder *decoder;
  Format format;
  /* A bit for each Format that came, and for each that nothing had declared. */
  guint formats_seen, formats_guessed;
};

typedef struct {
  Flow *flow;
  Format format;
  Place place;
} Arrival;

Flow *
flow_new (Inventory *inventory)
{
  return g_memdup2 (
      &(Flow){ inventory, .channel = inventory_add_channel (inventory) },
      sizeof (Flow));
}

static void
play_gap (Flow *flow, const Piece *piece)
{
  const gint64 silence_end = piece->after_silence && flow->n_played > 0
      ? MIN (piece->position, flow->n_played + MAX_SILENCE_SAMPLES)
      : 0;

  while (flow->n_played < silence_end) {
    const Frame nothing = { .n_samples =
                                (guint) MIN (silence_end - flow->n_played,
                                    ECALL_FRAME_SAMPLES) };

    decoder_play (flow->decoder, &nothing);
    flow->n_played += nothing.n_samples;
  }
  if (silence_end > 0)
    flow->n_paused += (guint64) (piece->position - flow->n_played);
  if (flow->n_played < piece->position)
    decoder_lose (flow->decoder, (guint64) (piece->position - flow->n_played));
}

static void
play_first (Flow *flow)
{
  g_autofree Piece *piece = g_queue_pop_head (&flow->held);

  if (piece->position < flow->n_played)
    return;
  if (strcmp (formats[piece->format].caps, formats[flow->format].caps) != 0)
    g_clear_pointer (&flow->decoder, decoder_free);
  if (flow->decoder == NULL)
    flow->decoder = decoder_new (piece->format, flow->inventory, flow->channel);
  flow->format = piece->format;
  play_gap (flow, piece);
  decoder_play (flow->decoder, &piece->frame);
  flow->n_played = piece->position + piece->frame.n_samples;
}

static void
hold_frame (const Frame *frame, gpointer user_data)
{
  Arrival *arrival = user_data;
  Flow *flow = arrival->flow;
  const gint64 position = arrival->place.position + frame->offset_samples;
  const gboolean after_silence = arrival->place.after_silence;
  GList *before = flow->held.tail;

  flow->pacing.silent = frame->silent;
  /* NO_DATA also stands in for a frame that an earlier packet had. */
  if (frame->n_bytes > 0 || frame->damaged)
    arrival->place.after_silence = frame->silent;
  if (frame->n_bytes == 0 || position < flow->n_played)
    return;
  while (before != NULL && ((Piece *) before->data)->position > position)
    before = before->prev;
  if (before != NULL && ((Piece *) before->data)->position == position)
    return;

  Piece *piece = g_malloc (sizeof *piece + frame->n_bytes);

  *piece = (Piece){ position, arrival->format, after_silence, *frame };
  piece->frame.bytes = memcpy (piece->bytes, frame->bytes, frame->n_bytes);
  g_queue_insert_after (&flow->held, before, piece);
}

void
flow_add (
    Flow *flow, const RtpPacket *packet, Format format, const GQueue *ahead)
{
  if (!pacing_admit (&flow->pacing, packet))
    return;
  if (format == FORMAT_SIGNALS) {
    flow->pacing.silent = TRUE;
    return;
  }

  const gint64 n_samples =
      format_split (format, packet->payload, packet->n_bytes, NULL, NULL) +
      (gint64) packet->n_missing;
  Arrival arrival = { flow, format,
    pacing_place (&flow->pacing, packet, format, n_samples, ahead) };

  arrival.place.after_silence &= packet->n_missing == 0;
  flow->formats_seen |= 1u << format;
  if (packet->declared.format == FORMAT_UNTOLD)
    flow->formats_guessed |= 1u << format;
  format_split (format, packet->payload, packet->n_bytes, hold_frame, &arrival);
  while (flow->held.length > HELD_FRAMES)
    play_first (flow);
}

void
flow_rest (Flow *flow)
{
  while (flow->held.length > 0)
    play_first (flow);
  g_clear_pointer (&flow->decoder, decoder_free);
  if (flow->inventory->rest != NULL)
    flow->inventory->rest (flow->channel->number, flow->inventory->user_data);
}

void
flow_finish (Flow *flow, const gchar *route, RecordedCall *call)
{
  GString *text = g_string_new (route);

  for (Format format = 0; format < N_FORMATS; format++) {
    if ((flow->formats_seen >> format) & 1)
      g_string_append_printf (text, ", %s%s", formats[format].name,
          (flow->formats_guessed >> format) & 1 ? " (by its content)" : "");
  }
  flow->channel->n_lost -= MIN (flow->n_paused, flow->channel->n_lost);
  flow->channel->description = g_string_free (text, FALSE);
  g_ptr_array_add (call->channels, flow->channel);
  g_free (flow);
}
