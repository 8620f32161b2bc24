/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The base class of ecallradio and ecallline: a filter whose output need not be
 * as long as its input. The output's timestamps count its own samples, and
 * repeat every step in the input's timestamps. */
#ifndef GST_ECALL_CHANNEL_H
#define GST_ECALL_CHANNEL_H

#include <gst/base/gstbasetransform.h>

#include "gstecallelements.h"

G_BEGIN_DECLS

#define GST_TYPE_ECALL_CHANNEL (gst_ecall_channel_get_type ())
G_DECLARE_DERIVABLE_TYPE (
    GstEcallChannel, gst_ecall_channel, GST, ECALL_CHANNEL, GstBaseTransform)

struct _GstEcallChannelClass {
  GstBaseTransformClass parent_class;

  /* The model gets its input in multiples of this. At EOS the last block is
   * filled up with silence. */
  gsize block_samples;

  /* Called at the start and after each flush. Returns FALSE if out of memory.
   * If it sets @delay, the input is delayed by that much before it reaches the
   * model. */
  gboolean (*open) (GstEcallChannel *channel, GstClockTime *delay);
  void (*close) (GstEcallChannel *channel);
  /* Returns the output, from g_malloc(), and its length in @n_samples. With
   * @draining, that includes whatever the model holds. */
  gint16 *(*process) (GstEcallChannel *channel, const gint16 *samples,
      gsize *n_samples, gboolean draining);
};

GParamSpec *gst_ecall_channel_seed_spec (void);

G_END_DECLS

#endif
