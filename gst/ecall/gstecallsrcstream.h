/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The inside of GstEcallBaseSrc: its state, and what runs the modem from start
 * to stop. */
#ifndef GST_ECALL_SRC_STREAM_H
#define GST_ECALL_SRC_STREAM_H

#include "gstecallbasesrc.h"
#include "gstecallmuting.h"
#include "gstecallpacer.h"

G_BEGIN_DECLS

typedef struct {
  guint look_ahead_frames, stall_timeout_ms;
  gboolean stop_when_done;
} GstEcallSrcSettings;

typedef struct {
  GstEcallMember member;
  /* Guarded by the object lock. */
  GstEcallSrcSettings settings;
  GstEcallPacer pacer;
  /* Guarded by the state lock. */
  gboolean has_played;

  /* The rest belongs to the streaming thread. */
  GstEcallTables *tables;
  gboolean is_open, needs_feedback, live;
  guint64 position;
  /* Where the stream ends, once that is known. */
  guint64 end_position;
  /* It ends as soon as the transfer can no longer be taken up again. */
  gboolean stays;
  /* It ends as soon as the far modem has: the gates need it until then. */
  gboolean sees_out;
  GstEcallMuting muting;
  /* As last posted. */
  gboolean muted, reported_done;
  /* A bit for each type of order that is taken, and not yet begun. */
  guint promised;
  /* Of the sink's event that is being obeyed. */
  GstClockTime heard_at;
  const gchar *state_name;
} GstEcallBaseSrcPrivate;

GstEcallBaseSrcPrivate *gst_ecall_base_src_private (gpointer src);
GstEcallSrcSettings gst_ecall_base_src_settings (GstEcallBaseSrc *src);

gboolean gst_ecall_base_src_start (GstBaseSrc *base);
gboolean gst_ecall_base_src_stop (GstBaseSrc *base);
GstFlowReturn gst_ecall_base_src_create (
    GstPushSrc *push_src, GstBuffer **buffer);
GstPadProbeReturn gst_ecall_base_src_watch_for_eos (
    GstPad *pad, GstPadProbeInfo *info, gpointer src);

/* Warns of each order that will now never be obeyed. */
void gst_ecall_base_src_refuse_the_rest (GstEcallBaseSrc *src);

G_END_DECLS

#endif
