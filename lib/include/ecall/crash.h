/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Crash data in the MSD's additional data: Euro NCAP's and ERA-GLONASS's. */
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

/* Euro NCAP TB 040, under the OID 8.1. */
typedef struct {
  EcallNcapImpact impact;
  EcallFlag rollover;
  /* 100 to 255. A delta of this size means that much or more. */
  uint8_t range_limit;
  /* Negative X is slowing down, and positive Y is to the right. */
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

/* ERA-GLONASS, under the OID 1.4.1 or 1.4.2. */
typedef struct {
  /* The OID's last arc. Only edition 2 has coordinates. */
  uint8_t edition;
  bool has_severity, has_diagnostics, has_crash, has_coordinates;
  uint16_t severity;
  EcallFlag diagnostics[ECALL_ERA_FAULT_COUNT];
  EcallFlag crash[ECALL_ERA_CRASH_COUNT];
  EcallEraCoordinates coordinates;
} EcallEra;

/* ECALL_ERROR_MISSING if @msd has no block of that kind. Any other error names
 * the field and the bit, counted from the start of the block. */
ECALL_API EcallStatus ecall_msd_get_ncap (
    const EcallMsd *msd, EcallNcap *ncap, EcallError *error);
ECALL_API EcallStatus ecall_msd_get_era (
    const EcallMsd *msd, EcallEra *era, EcallError *error);

/* These replace the additional data and its OID, or on an error nothing. */
ECALL_API EcallStatus ecall_msd_set_ncap (
    EcallMsd *msd, const EcallNcap *ncap, EcallError *error);
ECALL_API EcallStatus ecall_msd_set_era (
    EcallMsd *msd, const EcallEra *era, EcallError *error);

/* "driver-side", "low-battery", "front-or-side", "pz90" ..., or NULL. */
ECALL_API const char *ecall_ncap_impact_name (EcallNcapImpact impact);
ECALL_API const char *ecall_era_fault_name (EcallEraFault fault);
ECALL_API const char *ecall_era_crash_name (EcallEraCrash crash);
ECALL_API const char *ecall_era_coordinates_name (
    EcallEraCoordinates coordinates);

ECALL_END_DECLS

#endif
