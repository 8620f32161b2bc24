/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The names of the public enumerations' values, and the library's version. */
#include <ecall/event.h>

#include "util.h"

#define NAME_OF(names, value) \
  ((size_t) (value) < ECALL_N_ELEMENTS (names) ? (names)[value] : "unknown")

const char *
ecall_version (void)
{
  return ECALL_VERSION;
}

const char *
ecall_modulation_name (EcallModulation modulation)
{
  static const char *const names[] = { "auto", "fast", "robust" };

  return NAME_OF (names, modulation);
}

const char *
ecall_event_name (EcallEventType type)
{
  static const char *const names[] = { "push", "start", "nack", "ack", "hlack",
    "sync", "sync-lost", "msd", "voice", "done" };

  return NAME_OF (names, type);
}

const char *
ecall_loss_name (EcallLoss reason)
{
  static const char *const names[] = { "tracking", "exhausted", "ended" };

  return NAME_OF (names, reason);
}

const char *
ecall_result_name (EcallResult result)
{
  static const char *const names[] = { "ok", "timeout", "sync-lost", "eos" };

  return NAME_OF (names, result);
}

const char *
ecall_timer_name (EcallTimer timer)
{
  static const char *const names[] = { "none", "T4", "T5", "T6", "T7", "T8" };

  return NAME_OF (names, timer);
}
