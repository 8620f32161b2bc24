/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* These functions are the library's only use of the heap. Firmware without a
 * heap does not link this file. */
#include <ecall/ecall.h>

#include <stdlib.h>

EcallReceiver *
ecall_ivs_receiver_new (EcallEventFunc func, void *user_data)
{
  void *memory = malloc (ecall_ivs_receiver_size ());

  return memory ? ecall_ivs_receiver_init (memory, func, user_data) : NULL;
}

EcallReceiver *
ecall_psap_receiver_new (
    const EcallTables *tables, EcallEventFunc func, void *user_data)
{
  void *memory = malloc (ecall_psap_receiver_size ());

  return memory ? ecall_psap_receiver_init (memory, tables, func, user_data)
                : NULL;
}

void
ecall_receiver_free (EcallReceiver *receiver)
{
  free (receiver);
}

EcallProfile *
ecall_profile_new (void)
{
  void *memory = malloc (ecall_profile_size ());

  return memory ? ecall_profile_init (memory) : NULL;
}

void
ecall_profile_free (EcallProfile *profile)
{
  free (profile);
}

EcallIvs *
ecall_ivs_new (
    const EcallIvsConfig *config, EcallEventFunc func, void *user_data)
{
  void *memory = malloc (ecall_ivs_size ());

  if (memory != NULL && ecall_ivs_init (memory, config, func, user_data))
    return memory;
  free (memory);
  return NULL;
}

void
ecall_ivs_free (EcallIvs *ivs)
{
  free (ivs);
}

EcallPsap *
ecall_psap_new (
    const EcallPsapConfig *config, EcallEventFunc func, void *user_data)
{
  void *memory = malloc (ecall_psap_size ());

  if (memory != NULL && ecall_psap_init (memory, config, func, user_data))
    return memory;
  free (memory);
  return NULL;
}

void
ecall_psap_free (EcallPsap *psap)
{
  free (psap);
}
