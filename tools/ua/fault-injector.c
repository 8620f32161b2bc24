/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "ua/fault-injector.h"

#include "gstecallmessage.h"
#include "gstecallmutestate.h"
#include "profile/conventions.h"

struct Understudy {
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
  Understudy *understudy = user_data;
  const GstEcallOrigin origin = { "default",
    understudy->ivs != NULL ? "ivs" : "psap", TRUE, "a wrong CRC" };
  EcallEvent sent = *event;

  if (event->type == ECALL_EVENT_VOICE)
    gst_ecall_mute_state_set_own (
        &understudy->muting, event->muted, event->position);
  else if (event->type == ECALL_EVENT_DONE)
    sent.transfer_samples = gst_ecall_mute_state_end_transfer (
        &understudy->muting, event->position);
  g_ptr_array_add (understudy->sent,
      gst_ecall_message_from_event (
          &sent, &origin, understudy->position * GST_ECALL_SAMPLE_TIME));
}

Understudy *
understudy_new (const Scenario *scenario, const EcallProfile *profile,
    const EcallBytes *msd, gboolean pulls)
{
  Understudy *understudy = g_new (Understudy, 1);
  EcallIvsConfig config = ecall_ivs_default_config ();

  *understudy = (Understudy){ .scenario = scenario,
    .conventions = *profile->conventions,
    .profile = *profile,
    .sent = timeline_new () };
  g_mutex_init (&understudy->lock);
  understudy->profile.conventions = &understudy->conventions;
  if (scenario->signal != SIGNAL_IN_VAIN)
    return understudy;
  understudy->conventions.crc_polynomial ^= 2;
  config.mode = pulls ? ECALL_IVS_MODE_PULL : ECALL_IVS_MODE_PUSH;
  config.t7_ms = 0;
  understudy->ivs = ecall_ivs_new (&config, on_event, understudy);
  ecall_ivs_set_profile (understudy->ivs, &understudy->profile);
  ecall_ivs_set_msd (understudy->ivs, msd->bytes, msd->n_bytes);
  return understudy;
}

void
understudy_free (Understudy *understudy)
{
  ecall_psap_free (understudy->psap);
  ecall_ivs_free (understudy->ivs);
  g_ptr_array_unref (understudy->sent);
  g_mutex_clear (&understudy->lock);
  g_free (understudy);
}

void
understudy_hear (Understudy *understudy, const GstStructure *event)
{
  EcallEvent heard;

  g_mutex_lock (&understudy->lock);
  if (understudy->ivs != NULL && gst_ecall_message_to_event (event, &heard)) {
    ecall_ivs_handle (understudy->ivs, &heard);
  } else if (understudy->scenario->signal == SIGNAL_SCRIPT &&
      understudy->psap == NULL &&
      gst_structure_has_name (event, "ecall-push")) {
    ecall_script_parse (
        &understudy->script, understudy->scenario->script, NULL);
    understudy->psap =
        ecall_psap_new (&(EcallPsapConfig){ .script = &understudy->script },
            on_event, understudy);
    ecall_psap_set_profile (understudy->psap, &understudy->profile);
  }
  g_mutex_unlock (&understudy->lock);
}

GPtrArray *
understudy_generate (Understudy *understudy, gint16 *samples, gsize n_samples)
{
  g_mutex_lock (&understudy->lock);
  understudy->position += n_samples;
  memset (samples, 0, n_samples * sizeof *samples);
  if (understudy->psap != NULL)
    ecall_psap_generate (understudy->psap, samples, n_samples);
  else if (understudy->ivs != NULL)
    ecall_ivs_generate (understudy->ivs, samples, n_samples);

  GPtrArray *sent = understudy->sent;

  understudy->sent = timeline_new ();
  g_mutex_unlock (&understudy->lock);
  return sent;
}
