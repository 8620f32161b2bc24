/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* libecall: the eCall in-band modem of 3GPP TS 26.267. */
#ifndef ECALL_H
#define ECALL_H

#include <ecall/crash.h>
#include <ecall/ivs.h>
#include <ecall/msd.h>
#include <ecall/profile.h>
#include <ecall/psap.h>
#include <ecall/receiver.h>

#endif
