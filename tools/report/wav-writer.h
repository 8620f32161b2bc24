/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Writes stereo WAV at the modem's rate, with the uplink on the left and the
 * downlink on the right. */
#ifndef REPORT_WAV_WRITER_H
#define REPORT_WAV_WRITER_H

#include "core/util.h"

void wav_append_header (GByteArray *bytes, guint64 n_frames);

void wav_append_frames (GByteArray *bytes, const gint16 *uplink,
    const gint16 *downlink, gsize n_frames);

#endif
