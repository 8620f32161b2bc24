/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Lines up the audio that a call receives and sends, by the buffers'
 * timestamps. */
#ifndef UA_RECORDER_H
#define UA_RECORDER_H

#include "core/util.h"

typedef struct Recorder Recorder;

typedef void (*StereoFunc) (const gint16 *uplink, const gint16 *downlink,
    gsize n_samples, gpointer user_data);

/* Records at two pads that have the modem's format. With @is_real_time, a
 * timestamp that steps back corrects the clock, and the audio that had run
 * ahead is written over. */
Recorder *recorder_new (
    GstPad *uplink, GstPad *downlink, gboolean is_real_time);
/* The pipeline must have stopped. */
void recorder_free (Recorder *recorder);

typedef enum {
  /* Takes as much as both directions have. */
  TAKE_COMPLETE,
  /* Also takes audio for which the other direction is long overdue, as it is
   * when the far end sends nothing. */
  TAKE_DUE,
  TAKE_ALL
} Take;

/* Passes recorded audio to @func, with silence for whatever is missing. */
void recorder_take (
    Recorder *recorder, Take take, StereoFunc func, gpointer user_data);

#endif
