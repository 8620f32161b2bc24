/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The base of the channel models: a filter whose output need not be as long as
 * its input. Output is stamped by its own count, with every step that the
 * input's stamps made. */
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

  /* Input comes in multiples of this; at EOS it is filled up with silence. */
  gsize block_samples;

  /* Called at the start and after each flush. FALSE if out of memory. It can
   * have the input delayed before it reaches the model. */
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
