/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The two settings that a bin changes outside itself. With GStreamer's defaults
 * for them, a broken microphone or loudspeaker stops the network's sink. */
#ifndef GST_ECALL_HOST_PIPELINE_H
#define GST_ECALL_HOST_PIPELINE_H

#include "gstecallelements.h"

G_BEGIN_DECLS

/* A pipeline takes its clock from a sound device, and that clock stops with the
 * device. This gives the pipeline around @bin the system clock, unless the
 * application has chosen one. @pipeline then refers to it, so that the choice
 * can be taken back. */
void gst_ecall_host_pipeline_fix_clock (GstElement *bin, GWeakRef *pipeline);
void gst_ecall_host_pipeline_release_clock (GWeakRef *pipeline);

/* A pipeline lets none of its sinks play until all have prerolled, and never
 * does if an element has failed before that. This sets async=false on each sink
 * after the source @pad that has not started yet. */
void gst_ecall_host_pipeline_disable_preroll (GstPad *pad);

G_END_DECLS

#endif
