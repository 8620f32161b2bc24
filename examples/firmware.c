/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The vehicle's half as firmware would hold it: static memory and no heap.
 * "./run cross" links it for a Cortex-M4. The codec here is a bare data
 * register each way; a real one would use DMA. */
#include <ecall/ecall.h>
#include <stdalign.h>

#define CODEC_INPUT (*(volatile int16_t *) 0x40003800)
#define CODEC_OUTPUT (*(volatile int16_t *) 0x40003804)

static alignas (max_align_t) uint8_t ivs_memory[4608];
static alignas (max_align_t) uint8_t receiver_memory[14336];

static void
on_downlink (const EcallEvent *event, void *ivs)
{
  ecall_ivs_handle (ivs, event);
}

int
main (void)
{
  static const EcallMsd msd = { .version = 3,
    .message_id = 1,
    .test_call = true,
    .vin = "ECALLEXAMPLE02020",
    .latitude = ECALL_MSD_POSITION_UNKNOWN,
    .longitude = ECALL_MSD_POSITION_UNKNOWN,
    .direction = ECALL_MSD_DIRECTION_UNKNOWN };
  const EcallIvsConfig config = ecall_ivs_default_config ();
  EcallBytes encoded;

  if (ecall_ivs_size () > sizeof ivs_memory ||
      ecall_ivs_receiver_size () > sizeof receiver_memory ||
      ecall_msd_encode (&msd, &encoded, NULL) != ECALL_OK)
    return 1;

  EcallIvs *ivs = ecall_ivs_init (ivs_memory, &config, NULL, NULL);
  EcallReceiver *receiver =
      ecall_ivs_receiver_init (receiver_memory, on_downlink, ivs);

  ecall_ivs_set_msd (ivs, encoded.bytes, encoded.n_bytes);
  while (!ecall_ivs_is_done (ivs)) {
    int16_t sample = CODEC_INPUT;

    ecall_receiver_process (receiver, &sample, 1);
    ecall_ivs_generate (ivs, &sample, 1);
    CODEC_OUTPUT = sample;
  }
  return 0;
}
