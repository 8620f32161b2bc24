/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Both sides on a line without a codec, a frame at a time, with the test free
 * to step in between frames. */
#ifndef SUPPORT_MODEM_PAIR_H
#define SUPPORT_MODEM_PAIR_H

#include "support/strict-modem.h"
#include "support/pcm-buffer.h"

typedef enum {
  SIDE_IVS,
  SIDE_PSAP,
  N_SIDES
} Side;

typedef struct ModemPair ModemPair;

/* @received says whether the event is the side's receiver's, or its own. */
typedef void (*ModemPairFunc) (
    ModemPair *pair, Side side, bool received, const EcallEvent *event);

struct ModemPair {
  /* A test can free either and set it to NULL. The literal one then plays. */
  EcallIvs *ivs;
  EcallPsap *psap;
  StrictIvs strict_ivs;
  StrictPsap strict_psap;
  ModemPairFunc func;

  /* By the side that sends: its line, whose signal is lost up to a position,
   * and the last frame that it sent. */
  EcallLine *lines[N_SIDES];
  uint64_t dead_until[N_SIDES];
  int16_t frames[N_SIDES][ECALL_FRAME_SAMPLES];

  EcallReceiver *receivers[N_SIDES];
  uint64_t position;
};

/* With the default configs but for @hlack, and counting_msd(). */
void modem_pair_open (ModemPair *pair, int hlack,
    const EcallLineConfig lines[N_SIDES], ModemPairFunc func);
void modem_pair_close (ModemPair *pair);
void modem_pair_step (ModemPair *pair);

#endif
