/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The kernels in plain C: the reference for the others. */
#include "util.h"

#include <string.h>

#define LANES 1

typedef int16_t Vec;
typedef int32_t Sum;

#define vec_splat(value) ((Vec) (value))
#define vec_load(from) (*(from))
#define vec_load_bytes(from) ((Vec) (from)[0])
#define vec_store(to, value) (*(to) = (value))
#define sum_zero() 0
#define sum_products(sum, a, b) ((sum) + (a) * (b))
#define sum_store_four(to, sum) memcpy (to, sum, 4 * sizeof (Sum))

/* Never given a negative value, where a shift would round otherwise. */
static inline Vec
vec_quarter (Vec value)
{
  return (Vec) (value / 4);
}

static inline Vec
vec_add (Vec a, Vec b)
{
  return (Vec) ECALL_CLAMP (a + b, INT16_MIN, INT16_MAX);
}

static inline Vec
vec_sub (Vec a, Vec b)
{
  return (Vec) ECALL_CLAMP (a - b, INT16_MIN, INT16_MAX);
}

static inline Vec
vec_min (Vec a, Vec b)
{
  return (Vec) ECALL_MIN (a, b);
}

static inline Vec
vec_max (Vec a, Vec b)
{
  return (Vec) ECALL_MAX (a, b);
}

#include "kernels/algorithms.h"

const EcallKernels ecall_kernels_portable = KERNELS ("portable");
