/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The base of both sources: paces a state machine, in lockstep with the side's
 * sink or by the clock, and posts what it does. */
#ifndef GST_ECALL_BASE_SRC_H
#define GST_ECALL_BASE_SRC_H

#include <gst/base/gstpushsrc.h>

#include "gstecallmember.h"
#include "gstecallorders.h"

G_BEGIN_DECLS

#define GST_TYPE_ECALL_BASE_SRC (gst_ecall_base_src_get_type ())
G_DECLARE_DERIVABLE_TYPE (
    GstEcallBaseSrc, gst_ecall_base_src, GST, ECALL_BASE_SRC, GstPushSrc)

/* Between open and close, only the streaming thread touches the modem. */
struct _GstEcallBaseSrcClass {
  GstPushSrcClass parent_class;

  GstEcallSideId side;

  /* Makes the modem, with gst_ecall_base_src_report() as its callback, or posts
   * an error. Clears @needs_feedback if it will ignore the sink. */
  gboolean (*open) (GstEcallBaseSrc *src, const GstEcallTables *tables,
      gboolean *needs_feedback);
  void (*close) (GstEcallBaseSrc *src);

  /* Returns NULL, or why it refuses. */
  const gchar *(*obey) (GstEcallBaseSrc *src, const GstEcallOrder *order);
  /* Returns whether the modem has nothing more to send. */
  gboolean (*end_input) (GstEcallBaseSrc *src);
  void (*generate) (GstEcallBaseSrc *src, gint16 *samples, gsize n_samples);
  const gchar *(*state_name) (GstEcallBaseSrc *src);
  /* Optional. Whether the transfer that is done may yet be taken up again. */
  gboolean (*may_resume) (GstEcallBaseSrc *src);
};

void gst_ecall_base_src_report (const EcallEvent *event, gpointer src);

/* For action signals, from any thread. */
void gst_ecall_base_src_give_order (
    GstEcallBaseSrc *src, GstEcallOrderType type, guint value);

GParamSpec *gst_ecall_timer_spec (
    const gchar *name, const gchar *blurb, guint default_ms);
GParamSpec *gst_ecall_repeats_spec (const gchar *name, const gchar *blurb);

G_END_DECLS

#endif
