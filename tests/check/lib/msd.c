/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The MSD codec. The messages are the examples of EN 15722:2011, 2015 and 2020,
 * as quoted by 3gpp-message-analyser.blogspot.com and by GabyK/MSD-decoder on
 * GitHub. */
#include "check.h"

#include <ecall/crash.h>

#include "channel/random.h"

static const struct {
  const char *hex, *vin;
  uint32_t timestamp;
  int32_t latitude, longitude;
  int direction, n2_east;
  EcallFlag diesel;
  const char *oid;
} examples[] = {
  { "015C0681D54970D65C3597CA0420C41464583ADE68AC52E9BB8413F149C07414FB414F6010"
    "180813E82181823230",
      "WM9VDSVDSYA123456", 123456789, 173881200, 41822520, 14, -20,
      ECALL_FLAG_ABSENT, "1.2.125" },
  { "02251C0680E30A51439E2955D43800800437F80A3105669023F8A71166932185B004150043"
    "C040",
      "ECALLEXAMPLE02013", 1367878452, 18859320, 187996428, 45, 30,
      ECALL_FLAG_FALSE, "" },
  { "0324101A01C614A2873C52ABA870010010089AF166285C59A4C86408FE29C16C01054010F0"
    "10",
      "ECALLEXAMPLE02020", 1579992331, 187996428, 18859320, 45, 30,
      ECALL_FLAG_ABSENT, "" },
};

static EcallBytes
example (int index)
{
  EcallBytes bytes;

  fail_unless_equals_int (ecall_hex_parse (&bytes, examples[index].hex,
                              strlen (examples[index].hex), NULL),
      ECALL_OK);
  return bytes;
}

static void
expect_encoding (const EcallMsd *msd, const EcallBytes *expected)
{
  EcallBytes encoded;

  fail_unless_equals_int (ecall_msd_encode (msd, &encoded, NULL), ECALL_OK);
  fail_unless_equals_int (encoded.n_bytes, expected->n_bytes);
  fail_unless (memcmp (encoded.bytes, expected->bytes, encoded.n_bytes) == 0);
}

GST_START_TEST (test_examples)
{
  EcallBytes bytes = example (__i__);
  char oid[ECALL_MSD_OID_TEXT_BYTES];
  size_t used_bytes;
  EcallMsd msd;

  memset (bytes.bytes + bytes.n_bytes, 0xFF, ECALL_MSD_BYTES - bytes.n_bytes);
  fail_unless_equals_int (
      ecall_msd_decode (&msd, bytes.bytes, ECALL_MSD_BYTES, &used_bytes, NULL),
      ECALL_OK);
  fail_unless_equals_int (used_bytes, bytes.n_bytes);
  fail_unless_equals_int (msd.version, __i__ + 1);
  fail_unless_equals_string (msd.vin, examples[__i__].vin);
  fail_unless (msd.automatic && !msd.test_call && msd.position_trusted &&
      msd.occupants == 2);
  fail_unless (msd.timestamp == examples[__i__].timestamp &&
      msd.direction == examples[__i__].direction);
  fail_unless (msd.latitude == examples[__i__].latitude &&
      msd.longitude == examples[__i__].longitude);
  fail_unless (msd.n2.east == examples[__i__].n2_east &&
      msd.propulsion[ECALL_PROPULSION_DIESEL] == examples[__i__].diesel);
  ecall_msd_oid_format (&msd.additional_oid, oid, NULL);
  fail_unless_equals_string (oid, examples[__i__].oid);
  expect_encoding (&msd, &bytes);

  for (size_t length = 0; length < bytes.n_bytes; length++)
    fail_unless_equals_int (
        ecall_msd_decode (&msd, bytes.bytes, length, NULL, NULL),
        ECALL_ERROR_TRUNCATED);
}
GST_END_TEST

GST_START_TEST (test_errors_name_the_field_and_bit)
{
  static const struct {
    int byte, value;
    const char *message;
  } faults[] = {
    { 0, 4, "version at bit 0" },
    { 1, 0xC0, "length at bit 8" },
    { 1, 20, "timestamp at bit 149" },
    { 4, 0xF9, "vehicle type at bit 32" },
    { 4, 0x07, "VIN at bit 37" },
  };

  for (int i = 0; i < N_CASES (faults); i++) {
    EcallBytes bytes = example (2);
    EcallError error;
    EcallMsd msd;

    bytes.bytes[faults[i].byte] = (uint8_t) faults[i].value;
    fail_if (ecall_msd_decode (
                 &msd, bytes.bytes, ECALL_MSD_BYTES, NULL, &error) == ECALL_OK);
    fail_unless_contains (error.message, faults[i].message);
  }
}
GST_END_TEST

static void
randomize_bytes (EcallRandom *random, EcallBytes *bytes, int n_more)
{
  while (n_more-- > 0)
    bytes->bytes[bytes->n_bytes++] = (uint8_t) ecall_random_next (random);
}

static void
randomize_extension (EcallRandom *random, EcallMsdExtension *extension)
{
  extension->n_slots = (uint8_t) (ecall_random_chance (random, 0.4)
          ? ecall_random_int (random, 1, 3)
          : 0);
  for (int slot = 0; slot < extension->n_slots; slot++) {
    if (ecall_random_chance (random, 0.5))
      continue;
    extension->present |= 1u << slot;
    extension->slot_bytes[slot] = (uint8_t) ecall_random_int (random, 0, 3);
    randomize_bytes (random, &extension->contents, extension->slot_bytes[slot]);
  }
}

static EcallMsdStep
random_step (EcallRandom *random, bool required)
{
  EcallMsdStep step;

  step.present = required || ecall_random_chance (random, 0.5);
  step.north = (int16_t) (step.present * ecall_random_int (random, -512, 511));
  step.east = (int16_t) (step.present * ecall_random_int (random, -512, 511));
  return step;
}

static void
randomize (EcallRandom *random, EcallMsd *msd)
{
  const uint32_t coins = ecall_random_next (random);

  memset (msd, 0, sizeof *msd);
  msd->version = (uint8_t) ecall_random_int (random, 1, 3);
  msd->message_id = (uint8_t) (coins >> 8);
  msd->direction = (uint8_t) (coins >> 16);
  msd->automatic = coins & 1;
  msd->test_call = coins & 2;
  msd->position_trusted = coins & 4;
  msd->vehicle_type_extended = coins & 8;
  msd->has_occupants = coins & 16;
  msd->has_additional = coins & 32;
  msd->occupants = (uint8_t) (msd->has_occupants * (coins >> 24));
  msd->vehicle_type = (uint8_t) ecall_random_int (random, 0,
      msd->vehicle_type_extended ? 63
          : msd->version == 3    ? 22
                                 : 12);
  for (int i = 0; i < ECALL_MSD_VIN_LENGTH; i++)
    msd->vin[i] =
        "0123456789ABCDEFGHJKLMNPRSTUVWXYZ"[ecall_random_int (random, 0, 32)];
  for (int kind = 0; kind < ECALL_PROPULSION_COUNT - (msd->version == 1);
       kind++)
    msd->propulsion[kind] = (EcallFlag) ecall_random_int (random, 0, 2);
  msd->timestamp = ecall_random_next (random);
  msd->latitude = (int32_t) ecall_random_next (random);
  msd->longitude = (int32_t) ecall_random_next (random);
  msd->n1 = random_step (random, msd->version == 3);
  msd->n2 = random_step (random, msd->version == 3);
  randomize_bytes (random, &msd->additional_oid,
      msd->has_additional * ecall_random_int (random, 0, 4));
  randomize_bytes (random, &msd->additional_data,
      msd->has_additional * ecall_random_int (random, 0, 110));
  randomize_extension (random, &msd->propulsion_extension);
  randomize_extension (random, &msd->structure_extension);
  randomize_extension (random, &msd->message_extension);
}

static bool
same_extension (const EcallMsdExtension *a, const EcallMsdExtension *b)
{
  return a->n_slots == b->n_slots && a->present == b->present &&
      memcmp (a->contents.bytes, b->contents.bytes, ECALL_MSD_BYTES) == 0;
}

GST_START_TEST (test_round_trips)
{
  EcallRandom random = { 1 };
  int n_long = 0, n_too_large = 0;

  for (int i = 0; i < 3000; i++) {
    EcallMsd msd, decoded;
    EcallBytes bytes;

    randomize (&random, &msd);
    if (ecall_msd_encode (&msd, &bytes, NULL) == ECALL_ERROR_TOO_LARGE) {
      n_too_large++;
      continue;
    }
    fail_unless_equals_int (
        ecall_msd_decode (&decoded, bytes.bytes, bytes.n_bytes, NULL, NULL),
        ECALL_OK);
    fail_unless (decoded.latitude == msd.latitude &&
        decoded.n2.east == msd.n2.east && decoded.occupants == msd.occupants &&
        decoded.vehicle_type == msd.vehicle_type &&
        strcmp (decoded.vin, msd.vin) == 0 &&
        memcmp (decoded.additional_data.bytes, msd.additional_data.bytes,
            ECALL_MSD_BYTES) == 0 &&
        same_extension (
            &decoded.propulsion_extension, &msd.propulsion_extension) &&
        same_extension (&decoded.message_extension, &msd.message_extension));
    expect_encoding (&decoded, &bytes);
    n_long += msd.version > 1 && bytes.bytes[1] == 0x80 &&
        bytes.bytes[2] == bytes.n_bytes - 3;
  }
  fail_unless (n_long > 10 && n_too_large > 10 && n_too_large < 500);
}
GST_END_TEST

GST_START_TEST (test_values_that_cannot_be_sent)
{
  const EcallBytes bytes = example (0);
  EcallBytes encoded;
  EcallMsd msd[4];

  for (int i = 0; i < N_CASES (msd); i++)
    ecall_msd_decode (&msd[i], bytes.bytes, bytes.n_bytes, NULL, NULL);
  msd[0].vin[3] = 'O';
  msd[1].n1.north = 512;
  msd[2].vehicle_type = 13;
  msd[3].propulsion[ECALL_PROPULSION_OTHER] = ECALL_FLAG_TRUE;
  for (int i = 0; i < N_CASES (msd); i++)
    fail_unless_equals_int (
        ecall_msd_encode (&msd[i], &encoded, NULL), ECALL_ERROR_RANGE);
}
GST_END_TEST

GST_START_TEST (test_oid)
{
  static const char *const bad[] = { "", "1..2", "1.", "1.x", "4294967296" };
  char text[ECALL_MSD_OID_TEXT_BYTES];
  EcallBytes oid;

  fail_unless_equals_int (
      ecall_msd_oid_parse (&oid, "8.0.300", NULL), ECALL_OK);
  fail_unless (
      oid.n_bytes == 4 && memcmp (oid.bytes, "\x08\x00\x82\x2C", 4) == 0);
  fail_unless_equals_int (ecall_msd_oid_format (&oid, text, NULL), ECALL_OK);
  fail_unless_equals_string (text, "8.0.300");
  for (int i = 0; i < N_CASES (bad); i++)
    fail_unless_equals_int (
        ecall_msd_oid_parse (&oid, bad[i], NULL), ECALL_ERROR_SYNTAX);
}
GST_END_TEST

/* The values are the example in Euro NCAP's TB 040. */
GST_START_TEST (test_ncap)
{
  EcallNcap ncap;
  EcallMsd msd = { .version = 3 };
  EcallError error;
  EcallEra era;

  fail_unless_equals_int (
      ecall_msd_get_ncap (&msd, &ncap, NULL), ECALL_ERROR_MISSING);
  ncap =
      (EcallNcap){ ECALL_NCAP_IMPACT_FRONT, ECALL_FLAG_ABSENT, 125, -45, 10 };
  fail_unless_equals_int (ecall_msd_set_ncap (&msd, &ncap, NULL), ECALL_OK);
  ncap.range_limit = 99;
  fail_unless_equals_int (
      ecall_msd_set_ncap (&msd, &ncap, &error), ECALL_ERROR_RANGE);
  fail_unless_contains (error.message, "ncap-range-limit");
  fail_unless (msd.additional_data.n_bytes == 5 &&
      memcmp (msd.additional_data.bytes, "\x08\x32\xD2\x84\x80", 5) == 0);
  fail_unless_equals_int (
      ecall_msd_get_era (&msd, &era, NULL), ECALL_ERROR_MISSING);
  msd.additional_data.bytes[msd.additional_data.n_bytes++] = 1;
  fail_unless_equals_int (
      ecall_msd_get_ncap (&msd, &ncap, NULL), ECALL_ERROR_SYNTAX);
  msd.additional_data.bytes[0] |= 0x80;
  fail_unless_equals_int (ecall_msd_get_ncap (&msd, &ncap, NULL), ECALL_OK);
  fail_unless_equals_int (ncap.delta_v_x, -45);
}
GST_END_TEST

GST_START_TEST (test_crash_data_round_trips)
{
  EcallRandom random = { 5 };
  EcallMsd msd = { .version = 3 };

  for (int run = 0; run < 500; run++) {
    const EcallNcap ncap = { (EcallNcapImpact) (run % ECALL_NCAP_IMPACT_COUNT),
      (EcallFlag) (run % 3), (uint8_t) (100 + run % 156), (int16_t) (run - 255),
      (int16_t) (255 - run) };
    EcallEra era = { (uint8_t) (1 + run % 2), true, true, true, run % 4 == 1,
      .severity = (uint16_t) (4 * run),
      .coordinates = (EcallEraCoordinates) (run % 8 == 1) },
             era_read;
    EcallNcap ncap_read;

    for (int i = 0; i < ECALL_ERA_FAULT_COUNT; i++)
      era.diagnostics[i] = era.crash[i % ECALL_ERA_CRASH_COUNT] =
          (EcallFlag) ecall_random_int (&random, 0, 2);
    fail_unless (ecall_msd_set_ncap (&msd, &ncap, NULL) == ECALL_OK &&
        ecall_msd_get_ncap (&msd, &ncap_read, NULL) == ECALL_OK);
    fail_unless (ncap.impact == ncap_read.impact &&
        ncap.rollover == ncap_read.rollover &&
        ncap.range_limit == ncap_read.range_limit &&
        ncap.delta_v_x == ncap_read.delta_v_x &&
        ncap.delta_v_y == ncap_read.delta_v_y);
    fail_unless (ecall_msd_set_era (&msd, &era, NULL) == ECALL_OK &&
        ecall_msd_get_era (&msd, &era_read, NULL) == ECALL_OK);
    fail_unless (era.edition == era_read.edition &&
        era.severity == era_read.severity &&
        era.coordinates == era_read.coordinates &&
        memcmp (era.diagnostics, era_read.diagnostics,
            sizeof era.diagnostics) == 0 &&
        memcmp (era.crash, era_read.crash, sizeof era.crash) == 0);
  }
}
GST_END_TEST

static Suite *
msd_suite (void)
{
  Suite *suite = suite_create ("msd");
  TCase *tcase = add_case (suite);

  tcase_add_loop_test (tcase, test_examples, 0, N_CASES (examples));
  tcase_add_test (tcase, test_errors_name_the_field_and_bit);
  tcase_add_test (tcase, test_round_trips);
  tcase_add_test (tcase, test_values_that_cannot_be_sent);
  tcase_add_test (tcase, test_oid);
  tcase_add_test (tcase, test_ncap);
  tcase_add_test (tcase, test_crash_data_round_trips);
  return suite;
}

GST_CHECK_MAIN (msd)
