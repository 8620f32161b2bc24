/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The bit layout of the MSD, for both decoding and encoding. docs/msd.md says
 * how certain each part is. */
#include "msd/wire.h"
#include "util.h"

#include <string.h>

#define STEP_BIAS 512
#define POSITION_BIAS ((int64_t) 1 << 31)

static const char vin_alphabet[] = "0123456789ABCDEFGHJKLMNPRSTUVWXYZ";

const char *
ecall_msd_vehicle_type_name (unsigned version, unsigned vehicle_type)
{
  static const char *const names[] = { "M1", "M2", "M3", "N1", "N2", "N3",
    "L1e", "L2e", "L3e", "L4e", "L5e", "L6e", "L7e", "O", "R", "S", "T", "G",
    "SA", "SB", "SC", "SD", "other" };

  return vehicle_type < (version >= 3 ? ECALL_N_ELEMENTS (names) : 13)
      ? names[vehicle_type]
      : NULL;
}

const char *
ecall_msd_propulsion_name (EcallPropulsion propulsion)
{
  static const char *const names[ECALL_PROPULSION_COUNT] = { "gasoline",
    "diesel", "cng", "lpg", "electric", "hydrogen", "other" };

  return (unsigned) propulsion < ECALL_PROPULSION_COUNT ? names[propulsion]
                                                        : NULL;
}

static bool
code_flag (EcallWire *wire, const char *field, bool value)
{
  return ecall_wire_bits (wire, field, 1, value);
}

static uint8_t
code_byte (EcallWire *wire, const char *field, uint8_t value)
{
  return (uint8_t) ecall_wire_bits (wire, field, 8, value);
}

/* Reads or writes what PER calls a "normally small" number. */
static uint8_t
code_small_number (EcallWire *wire, const char *field, unsigned value)
{
  if (code_flag (wire, field, false))
    ecall_wire_refuse (wire, ECALL_ERROR_UNSUPPORTED, field,
        "more than 64 additions are not supported");
  return (uint8_t) ecall_wire_bits (wire, field, 6, value);
}

static void
code_extension (
    EcallWire *wire, const char *field, EcallMsdExtension *extension)
{
  uint64_t present = 0;
  size_t offset = 0;

  extension->n_slots = (uint8_t) (1 +
      code_small_number (
          wire, field, extension->n_slots - (extension->n_slots > 0 ? 1u : 0)));
  for (unsigned slot = 0; slot < extension->n_slots; slot++)
    present |=
        (uint64_t) code_flag (wire, field, (extension->present >> slot) & 1)
        << slot;
  extension->present = present;
  for (unsigned slot = 0; slot < extension->n_slots; slot++) {
    if (!((present >> slot) & 1))
      continue;
    extension->slot_bytes[slot] = (uint8_t) ecall_wire_octets (
        wire, field, &extension->contents, offset, extension->slot_bytes[slot]);
    offset += extension->slot_bytes[slot];
  }
  extension->contents.n_bytes = offset;
}

static void
code_vehicle_type (EcallWire *wire, EcallMsd *msd)
{
  const char *field = "vehicle type";

  msd->vehicle_type_extended =
      code_flag (wire, field, msd->vehicle_type_extended);
  if (msd->vehicle_type_extended) {
    msd->vehicle_type = code_small_number (wire, field, msd->vehicle_type);
    return;
  }
  msd->vehicle_type = (uint8_t) ecall_wire_bits (
      wire, field, msd->version == 3 ? 5 : 4, msd->vehicle_type);
  if (ecall_msd_vehicle_type_name (msd->version, msd->vehicle_type) == NULL)
    ecall_wire_refuse (
        wire, ECALL_ERROR_RANGE, field, "this version has no such type");
}

static void
code_vin (EcallWire *wire, char vin[ECALL_MSD_VIN_LENGTH + 1])
{
  const uint32_t n_letters = sizeof vin_alphabet - 1;

  for (int i = 0; i < ECALL_MSD_VIN_LENGTH; i++) {
    const char *letter = strchr (vin_alphabet, vin[i]);
    uint32_t code = ecall_wire_bits (wire, "VIN", 6,
        letter != NULL ? (uint32_t) (letter - vin_alphabet) : n_letters);

    if (code >= n_letters)
      ecall_wire_refuse (wire, ECALL_ERROR_RANGE, "VIN",
          "it must be 17 digits or capital letters other than I, O and Q");
    vin[i] = vin_alphabet[ECALL_MIN (code, n_letters)];
  }
}

static void
code_propulsion (EcallWire *wire, EcallMsd *msd)
{
  const char *field = "propulsion";
  const int n_kinds =
      msd->version == 1 ? ECALL_PROPULSION_OTHER : ECALL_PROPULSION_COUNT;
  const bool extended =
      code_flag (wire, field, msd->propulsion_extension.n_slots > 0);
  bool present[ECALL_PROPULSION_COUNT] = { false };

  if (msd->version == 1 &&
      msd->propulsion[ECALL_PROPULSION_OTHER] != ECALL_FLAG_ABSENT)
    ecall_wire_refuse (
        wire, ECALL_ERROR_RANGE, field, "\"other\" needs version 2 or 3");
  for (int kind = 0; kind < n_kinds; kind++)
    present[kind] =
        code_flag (wire, field, msd->propulsion[kind] != ECALL_FLAG_ABSENT);
  for (int kind = 0; kind < n_kinds; kind++) {
    if (present[kind])
      msd->propulsion[kind] =
          code_flag (wire, field, msd->propulsion[kind] == ECALL_FLAG_TRUE)
          ? ECALL_FLAG_TRUE
          : ECALL_FLAG_FALSE;
  }
  if (extended)
    code_extension (wire, "propulsion extension", &msd->propulsion_extension);
}

static int32_t
code_biased (EcallWire *wire, const char *field, unsigned n_bits, int64_t bias,
    int32_t value)
{
  return (int32_t) (ecall_wire_bits (
                        wire, field, n_bits, (uint32_t) (value + bias)) -
      bias);
}

static void
code_step (EcallWire *wire, const char *field, EcallMsdStep *step)
{
  if (!step->present)
    return;
  step->north = (int16_t) code_biased (wire, field, 10, STEP_BIAS, step->north);
  step->east = (int16_t) code_biased (wire, field, 10, STEP_BIAS, step->east);
}

static void
code_structure (EcallWire *wire, EcallMsd *msd)
{
  const bool extended = code_flag (
      wire, "structure extension", msd->structure_extension.n_slots > 0);

  msd->n1.present =
      msd->version == 3 || code_flag (wire, "N1", msd->n1.present);
  msd->n2.present =
      msd->version == 3 || code_flag (wire, "N2", msd->n2.present);
  msd->has_occupants = code_flag (wire, "occupants", msd->has_occupants);
  msd->message_id = code_byte (wire, "message identifier", msd->message_id);
  msd->automatic = code_flag (wire, "automatic activation", msd->automatic);
  msd->test_call = code_flag (wire, "test call", msd->test_call);
  msd->position_trusted =
      code_flag (wire, "position trusted", msd->position_trusted);
  code_vehicle_type (wire, msd);
  code_vin (wire, msd->vin);
  code_propulsion (wire, msd);
  msd->timestamp = ecall_wire_bits (wire, "timestamp", 32, msd->timestamp);
  msd->latitude =
      code_biased (wire, "latitude", 32, POSITION_BIAS, msd->latitude);
  msd->longitude =
      code_biased (wire, "longitude", 32, POSITION_BIAS, msd->longitude);
  msd->direction = code_byte (wire, "direction", msd->direction);
  code_step (wire, "N1", &msd->n1);
  code_step (wire, "N2", &msd->n2);
  if (msd->has_occupants)
    msd->occupants = code_byte (wire, "occupants", msd->occupants);
  if (extended)
    code_extension (wire, "structure extension", &msd->structure_extension);
}

static void
code_body (EcallWire *wire, EcallMsd *msd)
{
  const bool extended =
      code_flag (wire, "message extension", msd->message_extension.n_slots > 0);

  msd->has_additional =
      code_flag (wire, "additional data", msd->has_additional);
  code_structure (wire, msd);
  if (msd->has_additional) {
    EcallBytes *oid = &msd->additional_oid, *data = &msd->additional_data;

    oid->n_bytes =
        ecall_wire_octets (wire, "additional data OID", oid, 0, oid->n_bytes);
    data->n_bytes =
        ecall_wire_octets (wire, "additional data", data, 0, data->n_bytes);
  }
  if (extended)
    code_extension (wire, "message extension", &msd->message_extension);
}

/* Returns the length of the body, which version 1 does not state. */
static size_t
code_wrapper (EcallWire *wire, EcallMsd *msd, size_t body_bytes)
{
  msd->version = code_byte (wire, "version", msd->version);
  if (msd->version < 1 || msd->version > 3)
    ecall_wire_refuse (wire, ECALL_ERROR_UNSUPPORTED, "version",
        "only versions 1, 2 and 3 are known");
  return msd->version == 1 ? 0 : ecall_wire_length (wire, "length", body_bytes);
}

EcallStatus
ecall_msd_decode (EcallMsd *msd, const uint8_t *bytes, size_t n_bytes,
    size_t *used_bytes, EcallError *error)
{
  EcallWire wire = {
    .in = n_bytes > 0 ? bytes : (const void *) "",
    .limit_bits = 8 * ECALL_MIN (n_bytes, (size_t) ECALL_MSD_BYTES),
    .error = error,
  };

  memset (msd, 0, sizeof *msd);

  const size_t body_bytes = code_wrapper (&wire, msd, 0);
  const size_t end_bits = wire.position_bits + 8 * body_bytes;

  if (msd->version != 1) {
    if (end_bits > wire.limit_bits)
      ecall_wire_refuse (
          &wire, ECALL_ERROR_TRUNCATED, "length", "the message is truncated");
    wire.limit_bits = end_bits;
  }
  code_body (&wire, msd);
  if (used_bytes != NULL)
    *used_bytes = wire.status == ECALL_OK
        ? (ECALL_MAX (wire.position_bits, end_bits) + 7) / 8
        : 0;
  return wire.status;
}

static EcallStatus
write_message (
    EcallMsd msd, size_t *body_bytes, EcallBytes *encoded, EcallError *error)
{
  EcallWire wire = { .out = encoded->bytes,
    .limit_bits = 8 * sizeof encoded->bytes,
    .error = error };

  memset (encoded, 0, sizeof *encoded);
  code_wrapper (&wire, &msd, *body_bytes);

  const size_t wrapper_bytes = wire.position_bits / 8;

  code_body (&wire, &msd);
  encoded->n_bytes = wire.status == ECALL_OK ? (wire.position_bits + 7) / 8 : 0;
  *body_bytes = encoded->n_bytes - wrapper_bytes;
  return wire.status;
}

EcallStatus
ecall_msd_encode (const EcallMsd *msd, EcallBytes *encoded, EcallError *error)
{
  /* The first pass measures the body. */
  size_t body_bytes = 0;
  EcallStatus status = write_message (*msd, &body_bytes, encoded, error);

  return status == ECALL_OK ? write_message (*msd, &body_bytes, encoded, error)
                            : status;
}
