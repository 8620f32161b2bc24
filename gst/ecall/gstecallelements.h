/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What all the elements share. */
#ifndef GST_ECALL_ELEMENTS_H
#define GST_ECALL_ELEMENTS_H

#include <ecall/ecall.h>
#include <gst/audio/audio.h>
#include <gst/gst.h>

G_BEGIN_DECLS

#define GST_ECALL_AUTHOR "The gst-ecall developers"
#define GST_ECALL_SPEECH_CAPS \
  GST_AUDIO_CAPS_MAKE (GST_AUDIO_FORMATS_ALL) \
  ", layout = (string) { interleaved, non-interleaved }"
#define GST_ECALL_CAPS \
  "audio/x-raw, format = (string) " GST_AUDIO_NE ( \
      S16) ", layout = (string) interleaved, rate = (int) 8000, channels = " \
           "(int) 1"
/* How often one kind of message may be sent in a row. */
#define GST_ECALL_MAX_REPEATS 10000

#define GST_ECALL_SAMPLE_TIME (GST_SECOND / ECALL_SAMPLE_RATE)
#define GST_ECALL_FRAME_TIME (ECALL_FRAME_SAMPLES * GST_ECALL_SAMPLE_TIME)

/* For a property that is read when the element starts, or at any time. */
#define GST_ECALL_PARAM_READY \
  (G_PARAM_READWRITE | G_PARAM_STATIC_STRINGS | GST_PARAM_MUTABLE_READY)
#define GST_ECALL_PARAM_PLAYING \
  (G_PARAM_READWRITE | G_PARAM_STATIC_STRINGS | GST_PARAM_MUTABLE_PLAYING)
/* For one that can be set at any time, and is read when a call begins. */
#define GST_ECALL_PARAM_NEXT_CALL GST_ECALL_PARAM_PLAYING

#define GST_ECALL_LOCK_UNTIL_RETURN(mutex) \
  G_GNUC_UNUSED g_autoptr (GMutexLocker) locker = g_mutex_locker_new (mutex)

GST_DEBUG_CATEGORY_EXTERN (gst_ecall_debug);

GST_ELEMENT_REGISTER_DECLARE (ecallfeedbacksrc);
GST_ELEMENT_REGISTER_DECLARE (ecallivs);
GST_ELEMENT_REGISTER_DECLARE (ecallivssink);
GST_ELEMENT_REGISTER_DECLARE (ecallivssrc);
GST_ELEMENT_REGISTER_DECLARE (ecallline);
GST_ELEMENT_REGISTER_DECLARE (ecallpsap);
GST_ELEMENT_REGISTER_DECLARE (ecallpsapsink);
GST_ELEMENT_REGISTER_DECLARE (ecallradio);
GST_ELEMENT_REGISTER_DECLARE (ecallvoicegate);

/* Adds an always pad with the modem's format. */
void gst_ecall_add_pad_template (
    GstElementClass *klass, GstPadDirection direction);

/* A new reference to the outermost bin around @element, or to itself. */
GstElement *gst_ecall_get_top_level (GstElement *element);

/* GST_CLOCK_TIME_NONE where @segment is not in time, or does not cover it. */
GstClockTime gst_ecall_to_running_time (
    const GstSegment *segment, GstClockTime timestamp);
GstClockTime gst_ecall_to_stream_time (
    const GstSegment *segment, GstClockTime timestamp);

/* Whether the top-level bin is in PLAYING, with no change under way. */
gboolean gst_ecall_pipeline_is_playing (GstElement *element);

/* Asks the peer of the sink @pad. Returns @fallback if that does not answer. */
gboolean gst_ecall_upstream_is_live (GstPad *pad, gboolean fallback);

/* Registers an enumeration once; @type must be static and zero. */
GType gst_ecall_enum_type (
    gsize *type, const gchar *name, const GEnumValue *values);

G_END_DECLS

#endif
