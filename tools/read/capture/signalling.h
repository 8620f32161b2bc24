/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Reads one SIP message of a capture into its dialog. */
#ifndef READ_CAPTURE_SIGNALLING_H
#define READ_CAPTURE_SIGNALLING_H

#include "read/capture/dialogs.h"

/* A capture's clock starts at its first RTP packet or eCall event. */
typedef struct {
  gboolean started;
  guint64 start;
} CaptureClock;

/* Converts a capture time to samples on the clock. With @starts, the clock
 * starts at @time unless it has started already. */
static inline gint64
capture_clock_position (CaptureClock *clock, guint64 time, gboolean starts)
{
  const gint64 most = (gint64) 1 << 40;

  if (!clock->started)
    *clock = (CaptureClock){ starts, time };

  const gint64 samples =
      (gint64) (time - clock->start) / (gint64) GST_ECALL_SAMPLE_TIME;

  return CLAMP (samples, -most, most);
}

typedef enum {
  SIP_OF_A_CALL,
  /* REGISTER, for example, belongs to no call. */
  SIP_OF_NO_CALL,
  SIP_MALFORMED
} SipReadResult;

#ifdef HAVE_SIP
#define SIP_IS_BUILT TRUE
/* @endpoints is NULL if the message is not from a packet. */
SipReadResult signalling_read (Dialogs *dialogs, Recording *recording,
    GBytes *message, const EndpointPair *endpoints, CaptureClock *clock,
    guint64 time);
#else
#define SIP_IS_BUILT FALSE
static inline SipReadResult
signalling_read (Dialogs *dialogs, Recording *recording, GBytes *message,
    const EndpointPair *endpoints, CaptureClock *clock, guint64 time)
{
  return SIP_MALFORMED;
}
#endif

#endif
