/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Turns one uplink transmission into symbols, field by field, and reads a field
 * again where its fragment shows that the timing has changed. */
#ifndef ECALL_RECEPTION_H
#define ECALL_RECEPTION_H

#include "coding/harq.h"
#include "protocol/receiver.h"
#include "signal/demodulator.h"
#include "signal/tracker.h"

/* A robust field with its fragment. */
#define ECALL_FIELD_HISTORY 5888

typedef struct {
  const int16_t *features;
  /* The symbol that this slot settled, its metrics and its audio; or -1 and
   * NULL. */
  int symbol;
  const int8_t *metrics;
  const int16_t *samples;
  EcallModulation modulation;
  /* The last preamble or fragment, for its polarity and level. */
  const EcallPeak *sync;
} EcallSlot;

typedef struct {
  void (*slot) (const EcallSlot *slot, void *user_data);
  /* Optional. A fragment was found. Unless it @held the timing, the symbols
   * since the one before were misread. */
  void (*fragment) (bool held, void *user_data);
} EcallSlotCallbacks;

typedef struct {
  const EcallReceiver *receiver;
  /* NULL, or who gets the slots in place of the decoder. */
  const EcallSlotCallbacks *callbacks;

  EcallTracker tracker;
  EcallDemodulator demodulator;
  EcallHarq harq;
  int64_t sync_end;
  /* The next slot of the tracker's field. */
  int slot;
  /* The first field that no fragment has vouched for. */
  int unchecked_field;
} EcallReception;

void ecall_reception_init (
    EcallReception *reception, const EcallReceiver *receiver);

void ecall_reception_begin (EcallReception *reception,
    const EcallTracker *tracker, EcallNumbering numbering);

typedef enum {
  ECALL_READ_NOTHING,
  ECALL_READ_SYMBOLS,
  ECALL_READ_FIELD /* The last of the field's, too. */
} EcallReadResult;

EcallReadResult ecall_reception_read (EcallReception *reception);

/* Looks for the field's fragment when that is due. The symbols are put right
 * only while they are @is_decoding. */
EcallTrackResult ecall_reception_track (
    EcallReception *reception, bool is_decoding);

#endif
