/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Lines up the audio that a call hears and sends. */
#ifndef UA_RECORDER_H
#define UA_RECORDER_H

#include "core/util.h"

typedef struct Recorder Recorder;

typedef void (*StereoFunc) (const gint16 *uplink, const gint16 *downlink,
    gsize n_samples, gpointer user_data);

/* Listens at two pads of the modem's format. */
Recorder *recorder_new (GstPad *uplink, GstPad *downlink);
/* After the pipeline has stopped. */
void recorder_free (Recorder *recorder);

typedef enum {
  /* What both directions have reached. */
  TAKE_COMPLETE,
  /* Also what one is long overdue with, as a live one that has gone quiet. */
  TAKE_DUE,
  TAKE_ALL
} Take;

/* What is missing is silence. */
void recorder_take (
    Recorder *recorder, Take take, StereoFunc func, gpointer user_data);

#endif
