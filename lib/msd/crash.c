/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include <ecall/crash.h>

#include "msd/wire.h"
#include "util.h"

#include <string.h>

#define NAME_OF(names, index) \
  ((size_t) (index) < ECALL_N_ELEMENTS (names) ? (names)[index] : NULL)

static const uint8_t ncap_oid[] = { 8, 1 };

static bool
pass_bit (EcallWire *wire, const char *field, bool value)
{
  return ecall_wire_bits (wire, field, 1, value) != 0;
}

static int
pass_integer (EcallWire *wire, const char *field, unsigned n_bits, int least,
    int most, int value)
{
  const uint32_t offset = ecall_wire_bits (
      wire, field, n_bits, (uint32_t) value - (uint32_t) least);

  if (offset > (uint32_t) (most - least))
    ecall_wire_refuse (
        wire, ECALL_ERROR_RANGE, field, "the value is out of range");
  return least + (int) offset;
}

static EcallFlag
pass_flag (EcallWire *wire, const char *field, EcallFlag flag)
{
  return pass_bit (wire, field, flag == ECALL_FLAG_TRUE) ? ECALL_FLAG_TRUE
                                                         : ECALL_FLAG_FALSE;
}

/* Reads or writes a presence map, followed by one bit for each flag that is
 * present. */
static void
pass_flags (EcallWire *wire, const char *field, EcallFlag *flags, int n_flags)
{
  uint32_t present = 0;

  for (int i = 0; i < n_flags; i++)
    present |= (uint32_t) pass_bit (wire, field, flags[i] != ECALL_FLAG_ABSENT)
        << i;
  for (int i = 0; i < n_flags; i++)
    flags[i] = (present >> i) & 1 ? pass_flag (wire, field, flags[i])
                                  : ECALL_FLAG_ABSENT;
}

/* Checks that only zero padding follows the last field. The callers skip this
 * check if the block has additions from a later edition. */
static void
pass_end (EcallWire *wire, size_t n_spare_bits)
{
  for (size_t byte = (wire->position_bits + n_spare_bits + 7) / 8;
       wire->in != NULL && byte < wire->limit_bits / 8; byte++) {
    wire->item_bits = 8 * byte;
    if (wire->in[byte] != 0)
      ecall_wire_refuse (wire, ECALL_ERROR_SYNTAX, "additional-data",
          "there is more after the last field");
  }
}

static void
pass_ncap (EcallWire *wire, EcallNcap *ncap)
{
  bool extended = pass_bit (wire, "additional-data", false);
  const bool has_rollover =
      pass_bit (wire, "ncap-rollover", ncap->rollover != ECALL_FLAG_ABSENT);

  if (pass_bit (wire, "ncap-impact", false))
    ecall_wire_refuse (wire, ECALL_ERROR_UNSUPPORTED, "ncap-impact",
        "the value is from a later edition");
  ncap->impact = (EcallNcapImpact) pass_integer (wire, "ncap-impact", 3, 0,
      ECALL_NCAP_IMPACT_COUNT - 1, (int) ncap->impact);
  if (has_rollover)
    ncap->rollover = pass_flag (wire, "ncap-rollover", ncap->rollover);
  extended |= pass_bit (wire, "ncap-range-limit", false);
  ncap->range_limit = (uint8_t) pass_integer (wire, "ncap-range-limit", 8,
      ECALL_NCAP_MIN_RANGE_LIMIT, ECALL_NCAP_MAX_DELTA_V, ncap->range_limit);
  ncap->delta_v_x = (int16_t) pass_integer (wire, "ncap-delta-v-x", 9,
      -ECALL_NCAP_MAX_DELTA_V, ECALL_NCAP_MAX_DELTA_V, ncap->delta_v_x);
  ncap->delta_v_y = (int16_t) pass_integer (wire, "ncap-delta-v-y", 9,
      -ECALL_NCAP_MAX_DELTA_V, ECALL_NCAP_MAX_DELTA_V, ncap->delta_v_y);
  if (!extended)
    pass_end (wire, 0);
}

static void
pass_era (EcallWire *wire, EcallEra *era)
{
  const bool extended = pass_bit (wire, "additional-data", false);

  era->has_severity = pass_bit (wire, "era-severity", era->has_severity);
  era->has_diagnostics =
      pass_bit (wire, "era-diagnostics", era->has_diagnostics);
  era->has_crash = pass_bit (wire, "era-crash", era->has_crash);
  if (era->edition == 2)
    era->has_coordinates =
        pass_bit (wire, "era-coordinates", era->has_coordinates);
  else if (era->has_coordinates)
    ecall_wire_refuse (wire, ECALL_ERROR_RANGE, "era-coordinates",
        "only the OID 1.4.2 has them");
  if (era->has_severity)
    era->severity =
        (uint16_t) ecall_wire_bits (wire, "era-severity", 11, era->severity);
  if (era->has_diagnostics)
    pass_flags (
        wire, "era-diagnostics", era->diagnostics, ECALL_ERA_FAULT_COUNT);
  if (era->has_crash)
    pass_flags (wire, "era-crash", era->crash, ECALL_ERA_CRASH_COUNT);
  if (era->has_coordinates)
    era->coordinates = (EcallEraCoordinates) ecall_wire_bits (
        wire, "era-coordinates", 1, (uint32_t) era->coordinates);
  /* One spare bit is allowed, because Legato writes the coordinate system with
   * two bits. */
  if (!extended)
    pass_end (wire, era->has_coordinates);
}

static bool
has_oid (const EcallMsd *msd, const uint8_t *oid, size_t oid_bytes)
{
  return msd->has_additional && msd->additional_oid.n_bytes == oid_bytes &&
      memcmp (msd->additional_oid.bytes, oid, oid_bytes) == 0;
}

static EcallWire
open_block (const EcallMsd *msd, bool found, EcallError *error)
{
  EcallWire wire = { .in = msd->additional_data.bytes,
    .limit_bits =
        8 * ECALL_MIN (msd->additional_data.n_bytes, (size_t) ECALL_MSD_BYTES),
    .error = error };

  if (!found)
    ecall_wire_refuse (&wire, ECALL_ERROR_MISSING, "additional-oid",
        "the MSD has no such block");
  return wire;
}

static EcallStatus
store_block (
    EcallMsd *msd, const EcallWire *wire, const uint8_t *oid, size_t oid_bytes)
{
  if (wire->status != ECALL_OK)
    return wire->status;
  msd->has_additional = true;
  msd->additional_oid = (EcallBytes){ .n_bytes = oid_bytes };
  memcpy (msd->additional_oid.bytes, oid, oid_bytes);
  msd->additional_data.n_bytes = (wire->position_bits + 7) / 8;
  memcpy (msd->additional_data.bytes, wire->out, ECALL_MSD_BYTES);
  return ECALL_OK;
}

EcallStatus
ecall_msd_get_ncap (const EcallMsd *msd, EcallNcap *ncap, EcallError *error)
{
  EcallWire wire =
      open_block (msd, has_oid (msd, ncap_oid, sizeof ncap_oid), error);

  *ncap = (EcallNcap){ .impact = ECALL_NCAP_IMPACT_UNKNOWN };
  pass_ncap (&wire, ncap);
  return wire.status;
}

EcallStatus
ecall_msd_set_ncap (EcallMsd *msd, const EcallNcap *ncap, EcallError *error)
{
  uint8_t bytes[ECALL_MSD_BYTES] = { 0 };
  EcallWire wire = {
    .out = bytes, .limit_bits = 8 * sizeof bytes, .error = error
  };
  EcallNcap fields = *ncap;

  pass_ncap (&wire, &fields);
  return store_block (msd, &wire, ncap_oid, sizeof ncap_oid);
}

EcallStatus
ecall_msd_get_era (const EcallMsd *msd, EcallEra *era, EcallError *error)
{
  const uint8_t oid[] = { 1, 4, msd->additional_oid.bytes[2] == 1 ? 1 : 2 };
  EcallWire wire = open_block (msd, has_oid (msd, oid, sizeof oid), error);

  *era = (EcallEra){ .edition = oid[2] };
  pass_era (&wire, era);
  return wire.status;
}

EcallStatus
ecall_msd_set_era (EcallMsd *msd, const EcallEra *era, EcallError *error)
{
  const uint8_t oid[] = { 1, 4, era->edition };
  uint8_t bytes[ECALL_MSD_BYTES] = { 0 };
  EcallWire wire = {
    .out = bytes, .limit_bits = 8 * sizeof bytes, .error = error
  };
  EcallEra fields = *era;

  if (era->edition != 1 && era->edition != 2)
    ecall_wire_refuse (&wire, ECALL_ERROR_RANGE, "additional-oid",
        "the edition is neither 1 nor 2");
  pass_era (&wire, &fields);
  return store_block (msd, &wire, oid, sizeof oid);
}

const char *
ecall_ncap_impact_name (EcallNcapImpact impact)
{
  static const char *const names[] = { "unknown", "none", "front", "rear",
    "driver-side", "other-side", "other" };

  return NAME_OF (names, impact);
}

const char *
ecall_era_fault_name (EcallEraFault fault)
{
  static const char *const names[] = { "mic-wiring", "mic", "right-speaker",
    "left-speaker", "speakers", "ignition-line", "sim", "status-light",
    "battery", "low-battery", "crash-sensor", "firmware-image",
    "modem-interface", "gnss-receiver", "raim", "gnss-antenna", "modem",
    "event-memory-full", "crash-profile-memory-full", "other-critical",
    "other-minor" };

  return NAME_OF (names, fault);
}

const char *
ecall_era_crash_name (EcallEraCrash crash)
{
  static const char *const names[] = { "front", "left", "right", "rear",
    "rollover", "side", "front-or-side", "other" };

  return NAME_OF (names, crash);
}

const char *
ecall_era_coordinates_name (EcallEraCoordinates coordinates)
{
  static const char *const names[] = { "wgs84", "pz90" };

  return NAME_OF (names, coordinates);
}
