/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "gstecallmuting.h"

static void
change (GstEcallMuting *muting, gboolean own, gboolean far, guint64 position)
{
  if (!gst_ecall_muting_is_on (muting))
    muting->since = position;
  muting->own = own;
  muting->far = far;
  muting->counts |= own;
  if (muting->counts && !gst_ecall_muting_is_on (muting)) {
    muting->n_samples += position - muting->since;
    muting->counts = FALSE;
  }
}

void
gst_ecall_muting_set_own (
    GstEcallMuting *muting, gboolean own, guint64 position)
{
  change (muting, own, muting->far, position);
}

void
gst_ecall_muting_set_far (
    GstEcallMuting *muting, gboolean far, guint64 position)
{
  muting->ignores_far &= far;
  change (muting, muting->own, far && !muting->ignores_far, position);
}

void
gst_ecall_muting_give_up (GstEcallMuting *muting, guint64 position)
{
  muting->ignores_far |= muting->far;
  change (muting, FALSE, FALSE, position);
}

guint64
gst_ecall_muting_conclude (GstEcallMuting *muting, guint64 position)
{
  const guint64 n_samples =
      muting->n_samples + (muting->counts ? position - muting->since : 0);

  muting->n_samples = 0;
  muting->since = position;
  muting->counts = muting->own;
  return n_samples;
}
