/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The types of the elements that the bins are made of. */
#ifndef GST_ECALL_TYPES_H
#define GST_ECALL_TYPES_H

#include "gstecallbasesink.h"
#include "gstecallbasesrc.h"

#include <gst/audio/gstaudiofilter.h>

G_BEGIN_DECLS

G_DECLARE_FINAL_TYPE (GstEcallFeedbackSrc, gst_ecall_feedback_src, GST,
    ECALL_FEEDBACK_SRC, GstEcallBaseSrc)
G_DECLARE_FINAL_TYPE (
    GstEcallIvsSink, gst_ecall_ivs_sink, GST, ECALL_IVS_SINK, GstEcallBaseSink)
G_DECLARE_FINAL_TYPE (
    GstEcallIvsSrc, gst_ecall_ivs_src, GST, ECALL_IVS_SRC, GstEcallBaseSrc)
G_DECLARE_FINAL_TYPE (GstEcallPsapSink, gst_ecall_psap_sink, GST,
    ECALL_PSAP_SINK, GstEcallBaseSink)
G_DECLARE_FINAL_TYPE (GstEcallVoiceGate, gst_ecall_voice_gate, GST,
    ECALL_VOICE_GATE, GstAudioFilter)

G_END_DECLS

#endif
