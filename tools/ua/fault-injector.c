/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "ua/fault-injector.h"

#include "gstecallmessage.h"
#include "gstecallmutestate.h"
#include "profile/conventions.h"

struct FaultInjector {
  GMutex lock;
  const Scenario *scenario;
  EcallScript script;
  EcallConventions conventions;
  EcallProfile profile;
  /* At most one of the two. */
  EcallPsap *psap;
  EcallIvs *ivs;
  guint64 position;
  GstEcallMuteState muting;
  GPtrArray *sent;
};

static void
on_event (const EcallEvent *event, gpointer user_data)
{
  FaultInjector *injector = user_data;
  const GstEcallOrigin origin = { "default",
    injector->ivs != NULL ? "ivs" : "psap", TRUE, "a wrong CRC" };
  EcallEvent sent = *event;

  if (event->type == ECALL_EVENT_VOICE)
    gst_ecall_mute_state_set_own (
        &injector->muting, event->muted, event->position);
  else if (event->type == ECALL_EVENT_DONE)
    sent.transfer_samples =
        gst_ecall_mute_state_end_transfer (&injector->muting, event->position);
  g_ptr_array_add (injector->sent,
      gst_ecall_message_from_event (
          &sent, &origin, injector->position * GST_ECALL_SAMPLE_TIME));
}

FaultInjector *
fault_injector_new (const Scenario *scenario, const EcallProfile *profile,
    const EcallBytes *msd, gboolean pulls)
{
  FaultInjector *injector = g_new (FaultInjector, 1);
  EcallIvsConfig config = ecall_ivs_default_config ();

  *injector = (FaultInjector){ .scenario = scenario,
    .conventions = *profile->conventions,
    .profile = *profile,
    .sent = timeline_new () };
  g_mutex_init (&injector->lock);
  injector->profile.conventions = &injector->conventions;
  if (scenario->signal != SIGNAL_IN_VAIN)
    return injector;
  injector->conventions.crc_polynomial ^= 2;
  config.mode = pulls ? ECALL_IVS_MODE_PULL : ECALL_IVS_MODE_PUSH;
  config.t7_ms = 0;
  injector->ivs = ecall_ivs_new (&config, on_event, injector);
  ecall_ivs_set_profile (injector->ivs, &injector->profile);
  ecall_ivs_set_msd (injector->ivs, msd->bytes, msd->n_bytes);
  return injector;
}

void
fault_injector_free (FaultInjector *injector)
{
  ecall_psap_free (injector->psap);
  ecall_ivs_free (injector->ivs);
  g_ptr_array_unref (injector->sent);
  g_mutex_clear (&injector->lock);
  g_free (injector);
}

void
fault_injector_handle (FaultInjector *injector, const GstStructure *event)
{
  EcallEvent heard;

  g_mutex_lock (&injector->lock);
  if (injector->ivs != NULL && gst_ecall_message_to_event (event, &heard)) {
    ecall_ivs_handle (injector->ivs, &heard);
  } else if (injector->scenario->signal == SIGNAL_SCRIPT &&
      injector->psap == NULL && gst_structure_has_name (event, "ecall-push")) {
    ecall_script_parse (&injector->script, injector->scenario->script, NULL);
    injector->psap = ecall_psap_new (
        &(EcallPsapConfig){ .script = &injector->script }, on_event, injector);
    ecall_psap_set_profile (injector->psap, &injector->profile);
  }
  g_mutex_unlock (&injector->lock);
}

GPtrArray *
fault_injector_generate (
    FaultInjector *injector, gint16 *samples, gsize n_samples)
{
  g_mutex_lock (&injector->lock);
  injector->position += n_samples;
  memset (samples, 0, n_samples * sizeof *samples);
  if (injector->psap != NULL)
    ecall_psap_generate (injector->psap, samples, n_samples);
  else if (injector->ivs != NULL)
    ecall_ivs_generate (injector->ivs, samples, n_samples);

  GPtrArray *sent = injector->sent;

  injector->sent = timeline_new ();
  g_mutex_unlock (&injector->lock);
  return sent;
}
