/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Converts an AMR payload between its two packings (RFC 4867, clauses 4.3
 * and 4.4). GStreamer's elements know only the octet-aligned one. */
#ifndef RTP_AMR_PACKING_H
#define RTP_AMR_PACKING_H

#include "rtp/payload.h"

/* Appends the payload in the packing of @to. Returns FALSE if it is not valid
 * in the packing of @from. */
gboolean amr_repack (Codec from, Codec to, const guint8 *payload, gsize n_bytes,
    GByteArray *out);

#endif
