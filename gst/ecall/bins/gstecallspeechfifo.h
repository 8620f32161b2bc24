/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Holds the microphone's speech until the modem's next frame is sent.
 *
 * The reader never waits: speech that has not come is silence. The FIFO keeps
 * the least delay that lets a microphone's buffers arrive in time, and goes
 * back to it after a stall or when the microphone's clock runs fast. It goes by
 * when buffers arrive, and not by their timestamps. */
#ifndef GST_ECALL_SPEECH_FIFO_H
#define GST_ECALL_SPEECH_FIFO_H

#include "gstecallelements.h"

G_BEGIN_DECLS

typedef struct {
  /* Of gint16. */
  GArray *samples;
  gint rate;
  /* The clock time of the last read, or GST_CLOCK_TIME_NONE before the
   * first. */
  GstClockTime last_read;
  /* The last read found too little, and nothing has been written since. */
  gboolean ran_dry;
  /* No read has followed the write that ended that. A backlog may be coming. */
  gboolean is_recovering;
  /* The samples written in the present window, and the fewest that were to
   * spare at any write in it. */
  gint64 n_in_window, least_spare;
  /* These count samples down to 0: the time in which running dry is blamed on
   * the last trim, and the time for which small excesses are then left
   * alone. */
  gint64 trim_trial, trim_pause;
} GstEcallSpeechFifo;

void gst_ecall_speech_fifo_init (GstEcallSpeechFifo *fifo);
void gst_ecall_speech_fifo_clear (GstEcallSpeechFifo *fifo);

/* Empties it, for mono audio at @rate. */
void gst_ecall_speech_fifo_reset (GstEcallSpeechFifo *fifo, gint rate);

/* A writer that is not live can wait, and must do so while this is TRUE. */
gboolean gst_ecall_speech_fifo_is_full (const GstEcallSpeechFifo *fifo);

/* Speech is only ever dropped for a writer that @is_live: before the first
 * read, and to shorten the delay. */
void gst_ecall_speech_fifo_write (GstEcallSpeechFifo *fifo,
    const gint16 *samples, gsize n_samples, GstClockTime now, gboolean is_live);

/* Takes @n_samples, and adds them to @mix unless that is NULL. */
void gst_ecall_speech_fifo_read (
    GstEcallSpeechFifo *fifo, gint16 *mix, gsize n_samples, GstClockTime now);

G_END_DECLS

#endif
