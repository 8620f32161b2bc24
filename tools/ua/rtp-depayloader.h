/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* An element that takes the speech frames out of RTP packets. The stock
 * depayloaders will not do: they cannot read AMR's bandwidth-efficient packing,
 * and they pass a repeated frame on twice.
 *
 * Its property "codec" is a Codec. Each buffer's offset must be the position of
 * its audio, as ua/rtp-source.h counts it. */
#ifndef UA_RTP_DEPAYLOADER_H
#define UA_RTP_DEPAYLOADER_H

#include "core/util.h"

#define RTP_DEPAYLOADER_NAME "ecallrtpdepay"

/* Makes the element known to this process. */
void rtp_depayloader_register (void);

#endif
