/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The true values that --expect gives, to compare an MSD with. */
#ifndef CHECKS_EXPECTATION_H
#define CHECKS_EXPECTATION_H

#include "core/util.h"

typedef struct {
  /* The position and the timestamp are unknown unless they were given. */
  EcallMsd msd;
  /* The values that were given, under the keys of the MSD's JSON. As JSON, this
   * gives the same expectation again. */
  GstStructure *fields;
  /* Even an expectation with no values asks for an MSD. */
  gboolean is_given;
} Expectation;

/* A NULL @path expects nothing. Clear @expected even if these fail. */
gboolean expectation_load (
    Expectation *expected, const gchar *path, GError **error);
gboolean expectation_parse (Expectation *expected, const guint8 *contents,
    gsize n_bytes, GError **error);
void expectation_clear (Expectation *expected);

/* Compares the fields of an ecall-msd with those given values that have no rule
 * of their own, and counts them in @n_compared. The message-id is compared only
 * if @is_first. Returns a list of the differences, or NULL. */
gchar *expectation_compare (const Expectation *expected,
    const GstStructure *sent, gboolean is_first, guint *n_compared);

#endif
