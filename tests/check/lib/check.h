/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Includes gst-check. Where there is no GStreamer, as under qemu, this header
 * defines just enough of gst-check to run the core's tests. */
#ifndef LIB_CHECK_H
#define LIB_CHECK_H

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#ifdef HAVE_GST_CHECK
#include <gst/check/gstcheck.h>
#else

typedef struct {
  int n_checks;
} Suite, TCase;

static Suite check_totals;

#define fail_unless(condition, ...) \
  do { \
    if (!(condition)) { \
      printf ("%s:%d: failed: %s\n", __FILE__, __LINE__, #condition); \
      exit (1); \
    } \
  } while (0)
#define fail_if(condition, ...) fail_unless (!(condition))
#define fail_unless_equals_int(a, b) fail_unless ((int) (a) == (int) (b))
#define fail_unless_equals_uint64(a, b) \
  fail_unless ((uint64_t) (a) == (uint64_t) (b))
#define fail_unless_equals_string(a, b) fail_unless (strcmp (a, b) == 0)

#define GST_START_TEST(name) static void name (int __i__)
#define GST_END_TEST
#define suite_create(name) (&check_totals)
#define tcase_create(name) (&check_totals)
#define suite_add_tcase(suite, tcase) (void) (suite)
#define tcase_add_loop_test(tcase, name, first, end) \
  for (int index = first; index < (end); index++, (tcase)->n_checks++) \
  name (index)
#define tcase_add_test(tcase, name) tcase_add_loop_test (tcase, name, 0, 1)
#define GST_CHECK_MAIN(name) \
  int main (void) \
  { \
    printf ("100%%: Checks: %d, Failures: 0, Errors: 0\n", \
        name##_suite ()->n_checks); \
    return 0; \
  }

#endif

#include "util.h"

#define N_CASES(array) ((int) ECALL_N_ELEMENTS (array))
#define fail_unless_contains(text, part) \
  fail_unless (strstr (text, part) != NULL, "\"%s\" lacks \"%s\"", text, part)

/* Returns how many seeds a property test tries. The variable ECALL_TEST_SEEDS
 * overrides the @usual number. */
static inline int
n_seeds (int usual)
{
  const char *asked = getenv ("ECALL_TEST_SEEDS");

  return asked != NULL ? (int) strtol (asked, NULL, 10) : usual;
}

/* Reports a test that cannot run here. The caller does not add that test, so
 * that it is not counted as passed. */
static inline void
note_skipped (const char *what, const char *reason)
{
  printf ("SKIP: %s: %s\n", what, reason);
  fflush (stdout);
}

/* Adds the suite's only test case, and returns it. */
static inline TCase *
add_case (Suite *suite)
{
  TCase *tcase = tcase_create ("general");

  suite_add_tcase (suite, tcase);
  return tcase;
}

#endif
