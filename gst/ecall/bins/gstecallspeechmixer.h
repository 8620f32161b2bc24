/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Inside a bin, adds the microphone's speech to the modem's signal.
 *
 * The modem's buffers pass from "sink" to "src" in the modem's own thread, and
 * never wait for the pad "speech". audiomixer would wait for the first buffer
 * of each input, so a broken microphone would stop the modem. */
#ifndef GST_ECALL_SPEECH_MIXER_H
#define GST_ECALL_SPEECH_MIXER_H

#include <gst/audio/gstaudiofilter.h>

#include "gstecallbasesrc.h"

G_BEGIN_DECLS

G_DECLARE_FINAL_TYPE (GstEcallSpeechMixer, gst_ecall_speech_mixer, GST,
    ECALL_SPEECH_MIXER, GstAudioFilter)

/* Speech is left out while @modem has the voice off. The modem must outlive the
 * mixer's streaming. */
GstElement *gst_ecall_speech_mixer_new (GstEcallBaseSrc *modem);

G_END_DECLS

#endif
