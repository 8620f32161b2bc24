/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The base class of both sources. It runs a modem's state machine, in lockstep
 * with the side's sink or by the clock, and posts what that does. */
#ifndef GST_ECALL_BASE_SRC_H
#define GST_ECALL_BASE_SRC_H

#include <gst/base/gstpushsrc.h>

#include "gstecallcommands.h"
#include "gstecallendpoint.h"

G_BEGIN_DECLS

#define GST_TYPE_ECALL_BASE_SRC (gst_ecall_base_src_get_type ())
G_DECLARE_DERIVABLE_TYPE (
    GstEcallBaseSrc, gst_ecall_base_src, GST, ECALL_BASE_SRC, GstPushSrc)

typedef struct {
  /* FALSE if the modem ignores what the sink receives. */
  gboolean needs_feedback;
  /* The longest that one of its timers lets it wait in silence. */
  guint longest_timer_ms;
} GstEcallModemInfo;

/* The base class never calls two of these at once. */
struct _GstEcallBaseSrcClass {
  GstPushSrcClass parent_class;

  GstEcallSideId side;

  /* Optional. Runs once when the source starts, outside the streaming thread,
   * and may read files. Posts an error if it fails. */
  gboolean (*start) (GstEcallBaseSrc *src, const GstEcallTables *tables);
  /* Frees the modem, if there is one. */
  void (*stop) (GstEcallBaseSrc *src);
  /* Makes the modem for a call from the properties as they are now, with
   * gst_ecall_base_src_on_modem_event() as its callback. If that fails, it
   * posts an error and keeps the last modem. */
  gboolean (*new_modem) (GstEcallBaseSrc *src, const GstEcallTables *tables,
      GstEcallModemInfo *info);

  /* Takes an event, reset, or one of the subclass's own commands. Returns NULL,
   * or why it refuses. */
  const gchar *(*run_command) (
      GstEcallBaseSrc *src, const GstEcallCommand *command);
  void (*end_input) (GstEcallBaseSrc *src);
  void (*generate) (GstEcallBaseSrc *src, gint16 *samples, gsize n_samples);
  /* Whether a transfer has ended, and the modem has nothing more to send. */
  gboolean (*is_done) (GstEcallBaseSrc *src);
  /* Optional. Whether the transfer that has ended may yet be taken up again. */
  gboolean (*may_resume) (GstEcallBaseSrc *src);
  const gchar *(*state_name) (GstEcallBaseSrc *src);
};

/* The EcallEventFunc for the subclass's modem. */
void gst_ecall_base_src_on_modem_event (const EcallEvent *event, gpointer src);

/* For action signals, from any thread. */
void gst_ecall_base_src_queue_command (
    GstEcallBaseSrc *src, GstEcallCommandType type, guint value);

/* Sets up a new source for a bin. It is then live, and silent until a call
 * begins. It sends each frame at the frame's end, as a microphone would, so
 * that speech can go out with the time at which it was captured. */
void gst_ecall_base_src_configure_for_bin (GstEcallBaseSrc *src);

/* For a source in a bin: whether the sink's first audio begins the first
 * call. */
void gst_ecall_base_src_set_auto_begin (
    GstEcallBaseSrc *src, gboolean auto_begin);
gboolean gst_ecall_base_src_get_auto_begin (GstEcallBaseSrc *src);

/* For a source whose pad has passed no buffer for a while. If it is blocked in
 * a push, this treats the line as dead, which gives the voice back, and returns
 * TRUE. */
gboolean gst_ecall_base_src_report_blocked (GstEcallBaseSrc *src);

/* The "muted" property. */
gboolean gst_ecall_base_src_is_muted (GstEcallBaseSrc *src);

/* Adds an action signal that has no arguments. */
void gst_ecall_install_action (
    gpointer klass, const gchar *name, void (*handler) (GstEcallBaseSrc *src));

GParamSpec *gst_ecall_timer_spec (
    const gchar *name, const gchar *blurb, guint default_ms);
GParamSpec *gst_ecall_repeats_spec (const gchar *name, const gchar *blurb);

G_END_DECLS

#endif
