/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A whole call with libecall alone: no GStreamer, and a wire for a channel.
 *
 *   cc core-call.c $(pkg-config --cflags --libs ecall) */
#include <ecall/ecall.h>
#include <stdio.h>

typedef struct {
  EcallIvs *ivs;
  EcallPsap *psap;
  bool delivered;
} Call;

static void
on_downlink (const EcallEvent *event, void *user_data)
{
  ecall_ivs_handle (((Call *) user_data)->ivs, event);
}

static void
on_uplink (const EcallEvent *event, void *user_data)
{
  Call *call = user_data;
  EcallMsd msd;

  ecall_psap_handle (call->psap, event);
  if (event->type == ECALL_EVENT_MSD &&
      ecall_msd_decode (&msd, event->msd, sizeof event->msd, NULL, NULL) ==
          ECALL_OK) {
    printf ("%.2f s: %s is at %.5f, %.5f\n",
        (double) event->position / ECALL_SAMPLE_RATE, msd.vin,
        (double) msd.latitude / ECALL_MSD_UNITS_PER_DEGREE,
        (double) msd.longitude / ECALL_MSD_UNITS_PER_DEGREE);
    call->delivered = true;
  }
}

static bool
load_msd (EcallIvs *ivs)
{
  const EcallMsd msd = {
    .version = 3,
    .message_id = 1,
    .test_call = true,
    .position_trusted = true,
    .vin = "ECALLEXAMPLE02020",
    .propulsion[ECALL_PROPULSION_ELECTRIC] = ECALL_FLAG_TRUE,
    .latitude = 48 * ECALL_MSD_UNITS_PER_DEGREE,
    .longitude = 11 * ECALL_MSD_UNITS_PER_DEGREE,
    .direction = ECALL_MSD_DIRECTION_UNKNOWN,
  };
  EcallBytes encoded;
  EcallError error;

  if (ecall_msd_encode (&msd, &encoded, &error) != ECALL_OK) {
    fprintf (stderr, "%s\n", error.message);
    return false;
  }
  return ecall_ivs_set_msd (ivs, encoded.bytes, encoded.n_bytes) == ECALL_OK;
}

int
main (void)
{
  const EcallIvsConfig ivs_config = ecall_ivs_default_config ();
  const EcallPsapConfig psap_config = ecall_psap_default_config ();
  Call call = { ecall_ivs_new (&ivs_config, NULL, NULL),
    ecall_psap_new (&psap_config, NULL, NULL), false };
  EcallReceiver *in_vehicle = ecall_ivs_receiver_new (on_downlink, &call);
  EcallReceiver *at_psap =
      ecall_psap_receiver_new (ivs_config.tables, on_uplink, &call);
  const bool ready =
      call.ivs && call.psap && in_vehicle && at_psap && load_msd (call.ivs);

  while (ready && !ecall_ivs_is_done (call.ivs)) {
    int16_t frame[ECALL_FRAME_SAMPLES];

    ecall_ivs_generate (call.ivs, frame, ECALL_FRAME_SAMPLES);
    ecall_receiver_process (at_psap, frame, ECALL_FRAME_SAMPLES);
    ecall_psap_generate (call.psap, frame, ECALL_FRAME_SAMPLES);
    ecall_receiver_process (in_vehicle, frame, ECALL_FRAME_SAMPLES);
  }
  ecall_receiver_free (at_psap);
  ecall_receiver_free (in_vehicle);
  ecall_psap_free (call.psap);
  ecall_ivs_free (call.ivs);
  return call.delivered ? 0 : 1;
}
