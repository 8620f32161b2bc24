/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Both sides on a line without a codec, a frame at a time, with the test free
 * to step in between frames. */
#ifndef SUPPORT_TALK_H
#define SUPPORT_TALK_H

#include "support/literal.h"
#include "support/tape.h"

typedef enum {
  SIDE_IVS,
  SIDE_PSAP,
  N_SIDES
} Side;

typedef struct Talk Talk;

/* @heard says whether the event is the side's receiver's, or its own. */
typedef void (*TalkFunc) (
    Talk *talk, Side side, bool heard, const EcallEvent *event);

struct Talk {
  /* A test can free either and set it to NULL. The literal one then plays. */
  EcallIvs *ivs;
  EcallPsap *psap;
  LiteralIvs literal_ivs;
  LiteralPsap literal_psap;
  TalkFunc func;

  /* By the side that sends: its line, whose signal is lost up to a position,
   * and the last frame that it sent. */
  EcallLine *lines[N_SIDES];
  uint64_t dead_until[N_SIDES];
  int16_t frames[N_SIDES][ECALL_FRAME_SAMPLES];

  EcallReceiver *receivers[N_SIDES];
  uint64_t position;
};

/* With the default configs but for @hlack, and counting_msd(). */
void talk_open (
    Talk *talk, int hlack, const EcallLineConfig lines[N_SIDES], TalkFunc func);
void talk_close (Talk *talk);
void talk_step (Talk *talk);

#endif
