/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Demodulates one uplink transmission, field by field.
 *
 * A reception joins the tracker, the demodulator and the HARQ buffer. Each
 * symbol is demodulated as soon as its audio arrives, at the timing that the
 * tracker predicts, so that decoding can succeed early. That timing is
 * confirmed only by the fragment after the field. If the fragment shows drift
 * or a slip, the field is demodulated again from the history, and its symbols
 * are corrected in the HARQ buffer. */
#ifndef ECALL_RECEPTION_H
#define ECALL_RECEPTION_H

#include "coding/harq.h"
#include "protocol/receiver.h"
#include "signal/demodulator.h"
#include "signal/tracker.h"

/* The PSAP's history holds a whole robust field and its fragment, so that the
 * field can be demodulated again. */
#define ECALL_FIELD_HISTORY 5888

typedef struct {
  const int16_t *features;
  /* The demodulator's output lags its input, so these are the number, the
   * metrics and the audio of an earlier symbol. They are -1 and NULL for the
   * first slots of a field. */
  int symbol;
  const int8_t *metrics;
  const int16_t *samples;
  EcallModulation modulation;
  /* The tracker's anchor gives the polarity and the level. */
  const EcallPeak *sync;
} EcallSlot;

typedef struct {
  void (*slot) (const EcallSlot *slot, void *user_data);
  /* This optional callback reports each fragment that is found. If @held is
   * false, the symbols since the previous fragment had the wrong timing. */
  void (*fragment) (bool held, void *user_data);
} EcallSlotCallbacks;

typedef struct {
  const EcallReceiver *receiver;
  /* If these are set, they get every slot, and nothing is decoded. */
  const EcallSlotCallbacks *callbacks;

  EcallTracker tracker;
  EcallDemodulator demodulator;
  EcallHarq harq;
  int64_t sync_end;
  /* This slot of the tracker's current field is demodulated next. */
  int slot;
  /* From this field on, no fragment has confirmed the timing. */
  int unchecked_field;
} EcallReception;

void ecall_reception_init (
    EcallReception *reception, const EcallReceiver *receiver);

void ecall_reception_begin (EcallReception *reception,
    const EcallTracker *tracker, EcallNumbering numbering);

typedef enum {
  ECALL_READ_NOTHING,
  ECALL_READ_SYMBOLS,
  /* The new symbols include the last one of the field. */
  ECALL_READ_FIELD
} EcallReadResult;

EcallReadResult ecall_reception_read (EcallReception *reception);

/* Looks for the fragment after the current field, once it is due. The field's
 * symbols are corrected only if @is_decoding is set. */
EcallTrackResult ecall_reception_track (
    EcallReception *reception, bool is_decoding);

#endif
