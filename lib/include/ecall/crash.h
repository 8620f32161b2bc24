/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Reads and writes the crash data that Euro NCAP and ERA-GLONASS put into an
 * MSD's additional data. */
#ifndef ECALL_CRASH_H
#define ECALL_CRASH_H

#include <ecall/msd.h>

ECALL_BEGIN_DECLS

#define ECALL_NCAP_MIN_RANGE_LIMIT 100
#define ECALL_NCAP_MAX_DELTA_V 255
#define ECALL_ERA_MAX_SEVERITY 2047

typedef enum {
  ECALL_NCAP_IMPACT_UNKNOWN,
  ECALL_NCAP_IMPACT_NONE,
  ECALL_NCAP_IMPACT_FRONT,
  ECALL_NCAP_IMPACT_REAR,
  ECALL_NCAP_IMPACT_DRIVER_SIDE,
  ECALL_NCAP_IMPACT_OTHER_SIDE,
  ECALL_NCAP_IMPACT_OTHER,
  ECALL_NCAP_IMPACT_COUNT
} EcallNcapImpact;

/* Holds the data of Euro NCAP TB 040, which has the OID 8.1. */
typedef struct {
  EcallNcapImpact impact;
  EcallFlag rollover;
  /* The limit is from 100 to 255. A delta-v equal to the limit means that much
   * or more. */
  uint8_t range_limit;
  /* A negative X means slowing down, and a positive Y points to the right. */
  int16_t delta_v_x, delta_v_y;
} EcallNcap;

typedef enum {
  ECALL_ERA_FAULT_MIC_WIRING,
  ECALL_ERA_FAULT_MIC,
  ECALL_ERA_FAULT_RIGHT_SPEAKER,
  ECALL_ERA_FAULT_LEFT_SPEAKER,
  ECALL_ERA_FAULT_SPEAKERS,
  ECALL_ERA_FAULT_IGNITION_LINE,
  ECALL_ERA_FAULT_SIM,
  ECALL_ERA_FAULT_STATUS_LIGHT,
  ECALL_ERA_FAULT_BATTERY,
  ECALL_ERA_FAULT_LOW_BATTERY,
  ECALL_ERA_FAULT_CRASH_SENSOR,
  ECALL_ERA_FAULT_FIRMWARE_IMAGE,
  ECALL_ERA_FAULT_MODEM_INTERFACE,
  ECALL_ERA_FAULT_GNSS_RECEIVER,
  ECALL_ERA_FAULT_RAIM,
  ECALL_ERA_FAULT_GNSS_ANTENNA,
  ECALL_ERA_FAULT_MODEM,
  ECALL_ERA_FAULT_EVENT_MEMORY_FULL,
  ECALL_ERA_FAULT_CRASH_PROFILE_MEMORY_FULL,
  ECALL_ERA_FAULT_OTHER_CRITICAL,
  ECALL_ERA_FAULT_OTHER_MINOR,
  ECALL_ERA_FAULT_COUNT
} EcallEraFault;

typedef enum {
  ECALL_ERA_CRASH_FRONT,
  ECALL_ERA_CRASH_LEFT,
  ECALL_ERA_CRASH_RIGHT,
  ECALL_ERA_CRASH_REAR,
  ECALL_ERA_CRASH_ROLLOVER,
  ECALL_ERA_CRASH_SIDE,
  ECALL_ERA_CRASH_FRONT_OR_SIDE,
  ECALL_ERA_CRASH_OTHER,
  ECALL_ERA_CRASH_COUNT
} EcallEraCrash;

typedef enum {
  ECALL_ERA_COORDINATES_WGS84,
  ECALL_ERA_COORDINATES_PZ90,
  ECALL_ERA_COORDINATES_COUNT
} EcallEraCoordinates;

/* Holds the data of ERA-GLONASS, which has the OID 1.4.1 or 1.4.2. */
typedef struct {
  /* The edition is the last arc of the OID. Only edition 2 has coordinates. */
  uint8_t edition;
  bool has_severity, has_diagnostics, has_crash, has_coordinates;
  uint16_t severity;
  EcallFlag diagnostics[ECALL_ERA_FAULT_COUNT];
  EcallFlag crash[ECALL_ERA_CRASH_COUNT];
  EcallEraCoordinates coordinates;
} EcallEra;

/* These return ECALL_ERROR_MISSING if @msd has no block of that kind. Any other
 * error names the field and the bit, counted from the start of the block. */
ECALL_API EcallStatus ecall_msd_get_ncap (
    const EcallMsd *msd, EcallNcap *ncap, EcallError *error);
ECALL_API EcallStatus ecall_msd_get_era (
    const EcallMsd *msd, EcallEra *era, EcallError *error);

/* These replace the additional data of @msd and its OID. After an error, @msd
 * is unchanged. */
ECALL_API EcallStatus ecall_msd_set_ncap (
    EcallMsd *msd, const EcallNcap *ncap, EcallError *error);
ECALL_API EcallStatus ecall_msd_set_era (
    EcallMsd *msd, const EcallEra *era, EcallError *error);

/* These return names such as "driver-side", "low-battery", "front-or-side" and
 * "pz90", or NULL for a value that is out of range. */
ECALL_API const char *ecall_ncap_impact_name (EcallNcapImpact impact);
ECALL_API const char *ecall_era_fault_name (EcallEraFault fault);
ECALL_API const char *ecall_era_crash_name (EcallEraCrash crash);
ECALL_API const char *ecall_era_coordinates_name (
    EcallEraCoordinates coordinates);

ECALL_END_DECLS

#endif
