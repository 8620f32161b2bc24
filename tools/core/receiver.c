/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "core/receiver.h"

EcallReceiver *
receiver_new (gboolean uplink, const EcallProfile *profile, EcallEventFunc func,
    gpointer user_data)
{
  EcallReceiver *receiver = uplink
      ? ecall_psap_receiver_init (g_malloc (ecall_psap_receiver_size ()),
            ecall_profile_tables (profile), func, user_data)
      : ecall_ivs_receiver_init (
            g_malloc (ecall_ivs_receiver_size ()), func, user_data);

  ecall_receiver_set_profile (receiver, profile);
  return receiver;
}

void
receiver_feed (
    EcallReceiver *receiver, const gint16 *samples, guint64 n_samples)
{
  if (samples != NULL)
    ecall_receiver_process (receiver, samples, (gsize) n_samples);
  else
    ecall_receiver_skip (receiver, n_samples);
}
