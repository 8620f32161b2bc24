/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "kernels/kernels.h"

#if defined(ECALL_HAVE_NEON_KERNELS) && !defined(__ARM_NEON)
#include <sys/auxv.h>
#define ARM_HWCAP_NEON 0x1000
#define HAS_NEON ((getauxval (AT_HWCAP) & ARM_HWCAP_NEON) != 0)
#else
#define HAS_NEON true
#endif

const EcallKernels *
ecall_kernels_get (size_t rank)
{
#ifdef ECALL_HAVE_AVX512_KERNELS
  if (__builtin_cpu_supports ("avx512bw") &&
      __builtin_cpu_supports ("avx512vl") &&
      __builtin_cpu_supports ("avx512vnni") && rank-- == 0)
    return &ecall_kernels_avx512;
#endif
#ifdef ECALL_HAVE_AVX2_KERNELS
  if (__builtin_cpu_supports ("avx2") && rank-- == 0)
    return &ecall_kernels_avx2;
#endif
#ifdef ECALL_HAVE_SSE2_KERNELS
  if (__builtin_cpu_supports ("sse2") && rank-- == 0)
    return &ecall_kernels_sse2;
#endif
#ifdef ECALL_HAVE_NEON_KERNELS
  if (HAS_NEON && rank-- == 0)
    return &ecall_kernels_neon;
#endif
  return rank == 0 ? &ecall_kernels_portable : NULL;
}
