/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Declares the benchmarks and their helpers. Each benchmark prints Markdown,
 * and returns false if a call that had to deliver its MSD did not. */
#ifndef BENCH_H
#define BENCH_H

#include <stdbool.h>

bool bench_time_to_msd (int n_calls);
bool bench_carry_over (int n_calls);
bool bench_hard_lines (int n_calls);
bool bench_breaking_points (int n_calls);
bool bench_turbo (int n_calls);
bool bench_cpu (int n_calls);
bool bench_false_alarms (int n_calls);

/* Calls @func for each index from 0 to @n - 1, using all cores. */
void bench_parallel (int n, void (*func) (int index, void *data), void *data);

/* Returns the CPU time of the calling thread. */
double bench_seconds (void);

#endif
