/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The true values that --expect gives, to compare an MSD with. */
#ifndef CHECKS_EXPECTATION_H
#define CHECKS_EXPECTATION_H

#include "core/util.h"

typedef struct {
  /* The position and the timestamp are unknown unless they were given. */
  EcallMsd msd;
  /* The same values as text, under the keys of the MSD's JSON. A key that the
   * file left out is absent, where a default would hide that. */
  GstStructure *fields;
} Expectation;

/* A NULL @path expects nothing. Clear @expected even if this fails. */
gboolean expectation_load (
    Expectation *expected, const gchar *path, GError **error);
void expectation_clear (Expectation *expected);

#endif
