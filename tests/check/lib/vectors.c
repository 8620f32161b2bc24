/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Tests both transmitters and both receivers against the signals of an
 * independent model. The checksums are of those signals, and ensure that the
 * lab tables never change. */
#include "check.h"

#include "support/pcm-buffer.h"

static const struct {
  const char *file, *script;
  EcallModulation modulation;
  uint32_t n_samples;
  uint32_t hash;
  const char *at_psap, *at_ivs;
} vectors[] = {
  { "uplink-fast.wav", NULL, ECALL_MODULATION_FAST, 86560, 0x4ED29DFBu,
      "sync msd", "" },
  { "uplink-robust.wav", NULL, ECALL_MODULATION_ROBUST, 150560, 0xE58CF643u,
      "sync:robust msd:robust", "" },
  { "downlink.wav", "start*5 nack*3 ack*5 hlack:6*5", ECALL_MODULATION_AUTO,
      57600, 0xA6DDBDDEu, "", "sync start*5 nack*3 ack*5 hlack:6*5" },
  { "push.wav", "push*5", ECALL_MODULATION_AUTO, 16000, 0x8686D3E6u, "push*5",
      "" },
};

static PcmBuffer pcm, model;
static EventLog received;

static void
transmit (int vector)
{
  pcm.n_samples = 0;
  if (vectors[vector].script != NULL)
    pcm_add_script (&pcm, vectors[vector].script);
  else
    pcm_add_uplink (&pcm, counting_msd (), vectors[vector].modulation,
        ECALL_REDUNDANCY_VERSIONS, NULL);
}

GST_START_TEST (test_checksum)
{
  transmit (__i__);
  fail_unless_equals_int (pcm.n_samples, vectors[__i__].n_samples);
  fail_unless_equals_uint64 (pcm_hash (&pcm), vectors[__i__].hash);
}
GST_END_TEST

GST_START_TEST (test_same_as_the_file)
{
  model.n_samples = 0;
  fail_unless (pcm_add_vector (&model, vectors[__i__].file));
  transmit (__i__);
  fail_unless_equals_int (pcm.n_samples, model.n_samples);
  fail_unless (memcmp (pcm.samples, model.samples,
                   pcm.n_samples * sizeof (int16_t)) == 0);
}
GST_END_TEST

/* Each receiver also gets the other direction's signal, as it would through an
 * echo. */
GST_START_TEST (test_received)
{
  transmit (__i__);
  fail_unless_equals_string (
      pcm_play_to_ivs (&pcm, &received), vectors[__i__].at_ivs);
  fail_unless_equals_string (
      pcm_play_to_psap (&pcm, NULL, &received), vectors[__i__].at_psap);
  if (vectors[__i__].script == NULL)
    fail_unless (memcmp (log_find (&received, ECALL_EVENT_MSD, 0)->msd,
                     counting_msd (), ECALL_MSD_BYTES) == 0);
}
GST_END_TEST

static Suite *
vectors_suite (void)
{
  Suite *suite = suite_create ("vectors");
  TCase *tcase = add_case (suite);

  tcase_add_loop_test (tcase, test_checksum, 0, N_CASES (vectors));
  for (int i = 0; i < N_CASES (vectors); i++) {
    model.n_samples = 0;
    if (pcm_add_vector (&model, vectors[i].file))
      tcase_add_loop_test (tcase, test_same_as_the_file, i, i + 1);
    else
      note_skipped (vectors[i].file,
          "it is not in ECALL_VECTORS; its checksum is still tested");
  }
  tcase_add_loop_test (tcase, test_received, 0, N_CASES (vectors));
  return suite;
}

GST_CHECK_MAIN (vectors)
