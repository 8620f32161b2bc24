/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Connects an IVS and a PSAP over lines without a codec. They run one frame at
 * a time, so that a test can intervene between frames. */
#ifndef SUPPORT_MODEM_PAIR_H
#define SUPPORT_MODEM_PAIR_H

#include "support/pcm-buffer.h"
#include "support/strict-modem.h"

typedef enum {
  SIDE_IVS,
  SIDE_PSAP,
  N_SIDES
} Side;

typedef struct ModemPair ModemPair;

/* @received is true for an event of the side's receiver, and false for one of
 * its transmitter. */
typedef void (*ModemPairFunc) (
    ModemPair *pair, Side side, bool received, const EcallEvent *event);

struct ModemPair {
  /* A test can free either modem and set it to NULL. The strict modem then
   * takes its place. */
  EcallIvs *ivs;
  EcallPsap *psap;
  StrictIvs strict_ivs;
  StrictPsap strict_psap;
  ModemPairFunc func;

  /* These are indexed by the sending side. They hold its line, the position up
   * to which its signal is lost, and the last frame that it sent. */
  EcallLine *lines[N_SIDES];
  uint64_t dead_until[N_SIDES];
  int16_t frames[N_SIDES][ECALL_FRAME_SAMPLES];

  EcallReceiver *receivers[N_SIDES];
  uint64_t position;
};

/* Both modems get their default config, except for the PSAP's @hlack. The IVS
 * sends counting_msd(). */
void modem_pair_open (ModemPair *pair, int hlack,
    const EcallLineConfig lines[N_SIDES], ModemPairFunc func);
void modem_pair_close (ModemPair *pair);
void modem_pair_step (ModemPair *pair);

#endif
