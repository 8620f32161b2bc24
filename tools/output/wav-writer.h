/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Stereo WAV at the modem's rate: the uplink on the left, the downlink on the
 * right. */
#ifndef WAV_WRITER_H
#define WAV_WRITER_H

#include "tool.h"

void wav_append_header (GByteArray *bytes, guint64 n_frames);

void wav_append_frames (GByteArray *bytes, const gint16 *uplink,
    const gint16 *downlink, gsize n_frames);

#endif
