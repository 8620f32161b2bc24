/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Runs a decoding pipeline to its end, and hands on its audio. */
#ifndef PLAYER_H
#define PLAYER_H

#include "input/recording.h"

typedef struct {
  AudioFunc func;
  gpointer user_data;
  /* The number that the audio's first channel gets. */
  guint first_channel;
  /* Sets up the element named "source". */
  void (*prepare) (GstElement *source, gpointer data);
  gpointer prepare_data;
} Player;

/* @front describes the pipeline up to raw audio. Fails if none comes out. */
gboolean player_run (const Player *player, const gchar *front, GError **error);

#endif
