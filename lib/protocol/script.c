/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Parses feedback scripts, which make the PSAP send a fixed sequence of
 * messages in order to test an IVS.
 *
 * A script is a list of steps, such as "start*5 silence:200 hlack:6*5". Each
 * step is a message or a silence, with a value after ":" where it needs one and
 * an optional count after "*". psap.c plays the steps. */
#include <ecall/psap.h>

#include "util.h"

#include <string.h>

#define SEPARATORS " \t\r\n,;"
#define MAX_REPEATS 10000u
#define MAX_SILENCE_MS 3600000u

/* If the text at @cursor starts with @name, in upper or lower case, moves
 * @cursor past it and returns true. */
static bool
take_word (const char **cursor, const char *name)
{
  size_t i = 0;

  for (; name[i] != '\0'; i++) {
    if (((*cursor)[i] | 0x20) != name[i])
      return false;
  }
  *cursor += i;
  return true;
}

static bool
take_number (const char **cursor, char prefix, uint32_t max, uint32_t *number)
{
  const char *digit = *cursor + 1;

  if (**cursor != prefix || *digit < '0' || *digit > '9')
    return false;
  for (*number = 0; *digit >= '0' && *digit <= '9' && *number <= max; digit++)
    *number = *number * 10 + (uint32_t) (*digit - '0');
  *cursor = digit;
  return *number <= max;
}

/* Returns NULL on success, and otherwise a phrase that says what is wrong. */
static const char *
parse_step (const char *cursor, const char *end, EcallScriptStep *step)
{
  uint32_t value = 0, repeats = 1;

  *step = (EcallScriptStep){ .silence = take_word (&cursor, "silence"),
    .message = ECALL_EVENT_PUSH,
    .count = 1 };
  while (!step->silence && step->message <= ECALL_EVENT_HLACK &&
      !take_word (&cursor, ecall_event_name (step->message)))
    step->message++;

  if (step->silence &&
      !take_number (&cursor, ':', MAX_SILENCE_MS, &step->count))
    return "silence needs 0 to 3600000 ms, as in silence:200";
  if (step->message == ECALL_EVENT_HLACK &&
      !take_number (&cursor, ':', ECALL_HLACK_MAX, &value))
    return "hlack needs a value from 0 to 15, as in hlack:6";
  if (*cursor == '*' &&
      (!take_number (&cursor, '*', MAX_REPEATS, &repeats) || repeats == 0))
    return "a count must be 1 to 10000, as in start*5";
  if (step->message > ECALL_EVENT_HLACK || cursor != end)
    return "use start, nack, ack, push, hlack:VALUE or silence:MS, each with "
           "an optional *COUNT";
  if ((uint64_t) step->count * repeats > MAX_SILENCE_MS)
    return "a silence can last 3600000 ms at most";
  step->value = (uint8_t) value;
  step->count *= repeats;
  return NULL;
}

EcallStatus
ecall_script_parse (EcallScript *script, const char *text, EcallError *error)
{
  script->n_steps = 0;
  for (text += strspn (text, SEPARATORS); *text != '\0';
       text += strspn (text, SEPARATORS)) {
    const size_t length = strcspn (text, SEPARATORS);
    char shown[41] = { 0 };

    if (script->n_steps == ECALL_SCRIPT_MAX_STEPS)
      return ecall_fail (error, ECALL_ERROR_TOO_LARGE,
          "a script can have %d steps at most", ECALL_SCRIPT_MAX_STEPS);

    const char *fault =
        parse_step (text, text + length, &script->steps[script->n_steps++]);

    if (fault != NULL) {
      /* Only ASCII is quoted, because cutting a UTF-8 sequence short would make
       * the error message invalid. */
      for (size_t i = 0; i < ECALL_MIN (length, sizeof shown - 1); i++)
        shown[i] = (char) (text[i] >= ' ' && text[i] <= '~' ? text[i] : '?');
      return ecall_fail (error, ECALL_ERROR_SYNTAX, "step %zu, \"%s\": %s",
          script->n_steps, shown, fault);
    }
    text += length;
  }
  if (script->n_steps == 0)
    return ecall_fail (error, ECALL_ERROR_MISSING,
        "the script is empty; write steps such as \"start*5 nack*3\"");
  return ECALL_OK;
}
