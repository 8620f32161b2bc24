/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "kernels/kernels.h"

const EcallKernels *
ecall_kernels_get (size_t rank)
{
#ifdef ECALL_HAVE_X86_KERNELS
  if (__builtin_cpu_supports ("avx2") && rank-- == 0)
    return &ecall_kernels_avx2;
  if (__builtin_cpu_supports ("sse2") && rank-- == 0)
    return &ecall_kernels_sse2;
#endif
#ifdef ECALL_HAVE_NEON_KERNELS
  if (rank-- == 0)
    return &ecall_kernels_neon;
#endif
  return rank == 0 ? &ecall_kernels_portable : NULL;
}
