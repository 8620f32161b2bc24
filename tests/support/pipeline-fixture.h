/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Runs a pipeline or watches a harness for a test, and collects the messages
 * that the elements post. */
#ifndef SUPPORT_PIPELINE_FIXTURE_H
#define SUPPORT_PIPELINE_FIXTURE_H

#include <gst/check/gstharness.h>

#include "check/lib/check.h"
#include "gstecallelements.h"
#include "support/pcm-buffer.h"

#define EXAMPLE_MSD \
  "0324101A01C614A2873C52ABA870010010089AF166285C59A4C86408FE29C16C01054010F0" \
  "10"
#define LIVE_SOURCE "is-live=true tables=lab stop-when-done=false "
#define AMR "amrnbenc ! amrnbdec"

typedef struct {
  GstElement *pipeline;
  GstBus *bus;
  /* This holds the GstStructure of each element message so far. */
  GPtrArray *messages;
  GString *warnings;
  gchar *error;
  gboolean ended;
  /* The audio clock owns this flag, which is accessed atomically. */
  gint *audio_clock_stopped;
} Fixture;

/* Registers the elements, and adds the suite's only test case. */
TCase *fixture_add_case (Suite *suite);

Fixture *fixture_new (const gchar *format, ...) G_GNUC_PRINTF (1, 2);
/* Returns a fixture without a pipeline, which collects the messages of an
 * @element that a harness drives. */
Fixture *fixture_watch (GstElement *element);
void fixture_free (Fixture *fixture);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (Fixture, fixture_free)

/* Builds a call that sends the example MSD over the channels @uplink and
 * @downlink. The elements are named ivs, psap, ivs-sink and psap-sink. */
Fixture *fixture_new_call (const gchar *ivs_properties, const gchar *uplink,
    const gchar *psap_properties, const gchar *downlink);

/* These return borrowed references. */
GstElement *fixture_element (Fixture *fixture, const gchar *name);
GstPad *fixture_pad (Fixture *fixture, const gchar *element, const gchar *pad);

void fixture_play (Fixture *fixture);

/* The fast clock makes a live pipeline run this many times as fast as real
 * time. */
#define FIXTURE_CLOCK_SPEED 10
void fixture_use_fast_clock (Fixture *fixture);

/* The audio clock is as fast, but behaves like a sound device's clock, which
 * stands still once the device has stopped. */
void fixture_use_audio_clock (Fixture *fixture);
void fixture_stop_audio_clock (Fixture *fixture);

/* Sleeps for @ms as the fast clock counts them. */
void fixture_sleep (guint ms);

/* Builds a bin from a description. The caller owns the reference. */
GstElement *bin_new (const gchar *format, ...) G_GNUC_PRINTF (1, 2);
/* Returns a borrowed reference. */
GstElement *bin_element (GstElement *bin, const gchar *name);

/* A @pattern is a GstStructure as text. A message matches if it has the
 * pattern's name and all of its fields. fixture_find() returns the last match,
 * and fails the test if there is none. */
guint fixture_count (Fixture *fixture, const gchar *pattern);
const GstStructure *fixture_find (Fixture *fixture, const gchar *pattern);

/* Waits until @count messages match, and fails the test if the pipeline ends
 * first. */
void fixture_wait_for (Fixture *fixture, const gchar *pattern, guint count);

/* Waits for a warning that contains @text. */
void fixture_wait_for_warning (Fixture *fixture, const gchar *text);

/* Forgets the messages so far, including any EOS or error. */
void fixture_forget (Fixture *fixture);

/* Waits for EOS or an error. */
void fixture_finish (Fixture *fixture);

/* Waits for the end, and checks that the example MSD arrived exactly once and
 * that both sides succeeded. */
void fixture_expect_good_call (Fixture *fixture);

/* Waits until @n_buffers more buffers have passed @pad. */
void fixture_wait_for_buffers (GstPad *pad, guint n_buffers);

/* Blocks the next buffer at @pad, and returns the probe's id. Events pass,
 * since a GstBaseSrc whose segment event is blocked cannot be stopped. */
gulong fixture_block_buffers (GstPad *pad);

/* Records the audio that passes @pad in @pcm. */
void fixture_record (GstPad *pad, PcmBuffer *pcm);

/* Returns a part of @pcm as a GstBuffer, with the timestamp of its position. */
GstBuffer *pcm_to_gst_buffer (
    const PcmBuffer *pcm, gsize start, gsize n_samples);
void pcm_add_gst_buffer (PcmBuffer *pcm, GstBuffer *buffer);

#endif
