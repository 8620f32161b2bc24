/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The Minimum Set of Data of EN 15722, versions 1 to 3. */
#ifndef ECALL_MSD_H
#define ECALL_MSD_H

#include <ecall/common.h>

ECALL_BEGIN_DECLS

#define ECALL_MSD_VIN_LENGTH 17
#define ECALL_MSD_UNITS_PER_DEGREE 3600000
#define ECALL_MSD_STEPS_PER_DEGREE 36000
#define ECALL_MSD_POSITION_UNKNOWN INT32_MAX
#define ECALL_MSD_DIRECTION_UNKNOWN 255
#define ECALL_MSD_OCCUPANTS_UNKNOWN 255
#define ECALL_MSD_TIMESTAMP_UNKNOWN 0
#define ECALL_MSD_MAX_TEXT_BYTES 65536
/* A buffer of this size holds any OID as dotted text. */
#define ECALL_MSD_OID_TEXT_BYTES (4 * ECALL_MSD_BYTES + 1)

typedef enum {
  ECALL_PROPULSION_GASOLINE,
  ECALL_PROPULSION_DIESEL,
  ECALL_PROPULSION_CNG,
  ECALL_PROPULSION_LPG,
  ECALL_PROPULSION_ELECTRIC,
  ECALL_PROPULSION_HYDROGEN,
  ECALL_PROPULSION_OTHER, /* Version 1 lacks this value. */
  ECALL_PROPULSION_COUNT
} EcallPropulsion;

/* An optional flag can be encoded as absent or as false. The two are kept
 * apart, so that a decoded MSD encodes to the same bytes. */
typedef enum {
  ECALL_FLAG_ABSENT,
  ECALL_FLAG_FALSE,
  ECALL_FLAG_TRUE
} EcallFlag;

typedef struct {
  size_t n_bytes;
  uint8_t bytes[ECALL_MSD_BYTES];
} EcallBytes;

/* Holds the additions of a later edition of the standard, without interpreting
 * them. */
typedef struct {
  /* The presence map has this many slots, up to 64. A value of 0 means that
   * there is no extension. */
  uint8_t n_slots;
  /* Bit i is set if slot i is present. */
  uint64_t present;
  /* @slot_bytes has the length of each present slot, and @contents has their
   * bytes one after another. */
  uint8_t slot_bytes[64];
  EcallBytes contents;
} EcallMsdExtension;

/* A step is the offset to an earlier position, from -512 to 511 in each
 * direction. */
typedef struct {
  bool present;
  int16_t north, east;
} EcallMsdStep;

typedef struct {
  uint8_t version;
  uint8_t message_id;
  bool automatic, test_call, position_trusted;
  /* The type counts from 0. If @vehicle_type_extended is set, it counts among
   * the types that later editions add. */
  uint8_t vehicle_type;
  bool vehicle_type_extended;
  char vin[ECALL_MSD_VIN_LENGTH + 1];
  EcallFlag propulsion[ECALL_PROPULSION_COUNT];
  /* The timestamp is in Unix seconds. */
  uint32_t timestamp;
  /* One degree is ECALL_MSD_UNITS_PER_DEGREE. */
  int32_t latitude, longitude;
  /* The direction is in units of 2 degrees, clockwise from north. */
  uint8_t direction;
  /* @n1 is relative to the current position, and @n2 is relative to @n1.
   * Version 3 always sends both. */
  EcallMsdStep n1, n2;
  bool has_occupants;
  uint8_t occupants;
  bool has_additional;
  EcallBytes additional_oid, additional_data;
  EcallMsdExtension propulsion_extension, structure_extension,
      message_extension;
} EcallMsd;

/* Decodes an MSD, and ignores any bytes after its end. @used_bytes receives its
 * length, and may be NULL. An error names the field and the bit. */
ECALL_API EcallStatus ecall_msd_decode (EcallMsd *msd, const uint8_t *bytes,
    size_t n_bytes, size_t *used_bytes, EcallError *error);

/* Encodes @msd, and fills the rest of @encoded with zeros. */
ECALL_API EcallStatus ecall_msd_encode (
    const EcallMsd *msd, EcallBytes *encoded, EcallError *error);

/* Returns a name such as "M1" or "L3e", or NULL if @version has no such
 * type. */
ECALL_API const char *ecall_msd_vehicle_type_name (
    unsigned version, unsigned vehicle_type);

/* Returns a name such as "gasoline" or "diesel", or NULL for a value that is
 * out of range. */
ECALL_API const char *ecall_msd_propulsion_name (EcallPropulsion propulsion);

/* These convert between the octets of a relative OID and text such as
 * "1.4.2". */
ECALL_API EcallStatus ecall_msd_oid_parse (
    EcallBytes *oid, const char *text, EcallError *error);
ECALL_API EcallStatus ecall_msd_oid_format (const EcallBytes *oid,
    char text[ECALL_MSD_OID_TEXT_BYTES], EcallError *error);

/* Reads 1 to 140 bytes of hex in the forms that people write: in upper or lower
 * case, with spaces, colons, commas, dashes or 0x, or as a C array. The text
 * may be UTF-8 or UTF-16. */
ECALL_API EcallStatus ecall_hex_parse (
    EcallBytes *out, const void *text, size_t text_bytes, EcallError *error);

/* Writes 2 * @n_bytes upper-case digits and a NUL. */
ECALL_API void ecall_hex_format (
    const uint8_t *bytes, size_t n_bytes, char *text);

ECALL_END_DECLS

#endif
