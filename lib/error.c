/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* ecall_fail() has a file of its own, so that firmware that parses nothing does
 * not link printf. */
#include "util.h"

#include <stdarg.h>
#include <stdio.h>

EcallStatus
ecall_fail (EcallError *error, EcallStatus status, const char *format, ...)
{
  if (error != NULL) {
    va_list arguments;

    va_start (arguments, format);
    vsnprintf (error->message, sizeof error->message, format, arguments);
    va_end (arguments);
  }
  return status;
}
