/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The parts of a call's pipeline for --speech-source and --speech-sink. Each of
 * those is a file, a pipeline description or NULL. */
#ifndef UA_SPEECH_H
#define UA_SPEECH_H

#include "core/util.h"

/* This joins two parts of a description, whatever their formats are. */
#define CONVERT " ! audioconvert dithering=none ! audioresample ! "

/* Fails if either is wrong, or the sink cannot be written. It changes no file.
 */
gboolean speech_check (const gchar *source, const gchar *sink, GError **error);

/* Gives each call after the first a file of its own, such as "talk-2.wav". */
gchar *speech_sink_of_call (const gchar *sink, guint number);

/* Appends branches that go to the element "mix" and come from "line-in". @side
 * is that of the voice gates. */
void speech_describe (
    GString *text, const gchar *source, const gchar *sink, const gchar *side);

/* File names are set as values, so that they need no quoting. */
void speech_set_files (
    GstBin *pipeline, const gchar *source, const gchar *sink);

/* Call this before the pipeline is stopped. */
void speech_finish_file (GstBin *pipeline);

#endif
