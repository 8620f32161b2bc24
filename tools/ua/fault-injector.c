/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "ua/fault-injector.h"

#include "core/derived-profile.h"
#include "gstecallmessage.h"
#include "gstecallmutestate.h"

/* A sync frame that arrived after the answering point's T8 could begin another
 * transfer. So the MSD with a wrong CRC is not restarted later than this after
 * the first START. */
#define LAST_RESTART_TIME (15 * GST_SECOND)

struct FaultInjector {
  GMutex lock;
  const Provocation *provocation;
  /* The answering point reads this between its messages. Until a sync frame has
   * come, it has only the first of its @n_steps. */
  EcallScript script;
  gsize n_steps;
  guint n_starts;
  const EcallProfile *profile;
  EcallProfile *wrong_profile;
  /* At most one of these two exists. */
  EcallPsap *psap;
  EcallIvs *ivs;
  /* @first_start_time is 0 until a START has come. */
  GstClockTime time, first_start_time;
  GstEcallMuteState muting;
  GList *sent;
};

static void
on_event (const EcallEvent *event, gpointer user_data)
{
  FaultInjector *injector = user_data;
  const GstEcallOrigin origin = { "default",
    injector->ivs != NULL ? "ivs" : "psap", TRUE, "a wrong CRC" };
  EcallEvent sent = *event;

  injector->n_starts += event->type == ECALL_EVENT_START;
  if (event->type == ECALL_EVENT_VOICE)
    gst_ecall_mute_state_set_own (
        &injector->muting, event->muted, event->position);
  else if (event->type == ECALL_EVENT_DONE)
    sent.transfer_samples =
        gst_ecall_mute_state_end_transfer (&injector->muting, event->position);
  injector->sent = g_list_append (injector->sent,
      gst_ecall_message_from_event (&sent, &origin, injector->time));
}

static void
begin_script (FaultInjector *injector)
{
  ecall_script_parse (&injector->script, injector->provocation->script, NULL);
  injector->n_steps = injector->script.n_steps;
  injector->script.n_steps = 1;
  injector->psap = ecall_psap_new (
      &(EcallPsapConfig){ .script = &injector->script }, on_event, injector);
  ecall_psap_set_profile (injector->psap, injector->profile);
}

/* The START that is going out now is the last. */
static void
end_starts (FaultInjector *injector)
{
  EcallScript *script = &injector->script;

  if (script->n_steps > 1 || injector->n_starts >= script->steps[0].count)
    return;
  script->steps[0].count = injector->n_starts + 1;
  script->n_steps = injector->n_steps;
}

FaultInjector *
fault_injector_new (const Provocation *provocation, const UaConfig *config)
{
  FaultInjector *injector = NEW (
      FaultInjector, .provocation = provocation, .profile = config->profile);
  EcallIvsConfig ivs = ecall_ivs_default_config ();

  g_mutex_init (&injector->lock);
  if (provocation->injects == INJECT_SCRIPT && config->pulls)
    begin_script (injector);
  if (provocation->injects != INJECT_WRONG_CRC)
    return injector;
  ivs.mode = config->pulls ? ECALL_IVS_MODE_PULL : ECALL_IVS_MODE_PUSH;
  ivs.t7_ms = 0;
  injector->wrong_profile = profile_new_with_wrong_crc (config->profile);
  injector->ivs = ecall_ivs_new (&ivs, on_event, injector);
  ecall_ivs_set_profile (injector->ivs, injector->wrong_profile);
  ecall_ivs_set_msd (injector->ivs, config->msd.bytes, config->msd.n_bytes);
  return injector;
}

void
fault_injector_free (FaultInjector *injector)
{
  ecall_psap_free (injector->psap);
  ecall_ivs_free (injector->ivs);
  g_list_free_full (injector->sent, (GDestroyNotify) gst_structure_free);
  g_free (injector->wrong_profile);
  g_mutex_clear (&injector->lock);
  g_free (injector);
}

static void
pass_to_ivs (FaultInjector *injector, const EcallEvent *event)
{
  const gboolean is_start = event->type == ECALL_EVENT_START;

  if (is_start && injector->first_start_time == 0)
    injector->first_start_time = injector->time;
  if (!is_start ||
      injector->time < injector->first_start_time + LAST_RESTART_TIME)
    ecall_ivs_handle (injector->ivs, event);
}

void
fault_injector_handle (FaultInjector *injector, const Event *event)
{
  EcallEvent received;
  GST_ECALL_LOCK_UNTIL_RETURN (&injector->lock);

  if (injector->ivs != NULL &&
      gst_ecall_message_to_event (event->message, &received)) {
    pass_to_ivs (injector, &received);
  } else if (injector->provocation->injects == INJECT_SCRIPT &&
      injector->psap == NULL && event->type == EVENT_PUSH) {
    begin_script (injector);
  } else if (injector->psap != NULL && event->type == EVENT_UPLINK_SYNC) {
    end_starts (injector);
  }
}

GList *
fault_injector_generate (
    FaultInjector *injector, gint16 *samples, gsize n_samples, GstClockTime end)
{
  GST_ECALL_LOCK_UNTIL_RETURN (&injector->lock);

  injector->time = end;
  memset (samples, 0, n_samples * sizeof *samples);
  if (injector->psap != NULL)
    ecall_psap_generate (injector->psap, samples, n_samples);
  else if (injector->ivs != NULL)
    ecall_ivs_generate (injector->ivs, samples, n_samples);
  return g_steal_pointer (&injector->sent);
}
