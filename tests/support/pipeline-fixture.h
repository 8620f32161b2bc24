/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Runs pipelines and harnesses for the element tests, and keeps what they post.
 */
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
  /* The structures of the element messages so far. */
  GPtrArray *messages;
  GString *warnings;
  gchar *error;
  gboolean ended;
  /* Atomic, and owned by the audio clock. */
  gint *audio_clock_stopped;
} Fixture;

/* Registers the elements, and makes a suite with one test case. */
TCase *fixture_add_case (Suite *suite);

Fixture *fixture_new (const gchar *format, ...) G_GNUC_PRINTF (1, 2);
/* Only listens to @element, which a harness drives. */
Fixture *fixture_watch (GstElement *element);
void fixture_free (Fixture *fixture);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (Fixture, fixture_free)

/* The example MSD over two channels. The elements are named ivs, psap,
 * ivs-sink and psap-sink. */
Fixture *fixture_new_call (const gchar *ivs_properties, const gchar *uplink,
    const gchar *psap_properties, const gchar *downlink);

/* Borrowed. */
GstElement *fixture_element (Fixture *fixture, const gchar *name);
GstPad *fixture_pad (Fixture *fixture, const gchar *element, const gchar *pad);

void fixture_play (Fixture *fixture);

/* A live pipeline then runs this many times as fast as real time. */
#define FIXTURE_CLOCK_SPEED 10
void fixture_use_fast_clock (Fixture *fixture);

/* The same with a sound device's clock, which stands still once it is stopped.
 */
void fixture_use_audio_clock (Fixture *fixture);
void fixture_stop_audio_clock (Fixture *fixture);

/* Lets @ms of such a clock pass. */
void fixture_sleep (guint ms);

/* A bin with a reference of the caller's. */
GstElement *bin_new (const gchar *format, ...) G_GNUC_PRINTF (1, 2);
/* Borrowed. */
GstElement *bin_element (GstElement *bin, const gchar *name);

/* A @pattern is a structure as text; its name and fields must all match. */
guint fixture_count (Fixture *fixture, const gchar *pattern);
const GstStructure *fixture_find (Fixture *fixture, const gchar *pattern);

/* Waits for the @count-th match, and fails if the pipeline ends first. */
void fixture_wait_for (Fixture *fixture, const gchar *pattern, guint count);

/* Waits for a warning that contains @text. */
void fixture_wait_for_warning (Fixture *fixture, const gchar *text);

/* Forgets the messages so far, including any EOS or error. */
void fixture_forget (Fixture *fixture);

/* Waits for EOS or an error. */
void fixture_finish (Fixture *fixture);

/* The same, and expects the example MSD exactly once and success on both sides.
 */
void fixture_expect_good_call (Fixture *fixture);

/* Waits until @n_buffers more have passed @pad. */
void fixture_wait_for_buffers (GstPad *pad, guint n_buffers);

/* Blocks the next buffer at @pad, and returns the probe's id. Events pass,
 * since a GstBaseSrc whose segment event is blocked cannot be stopped. */
gulong fixture_block_buffers (GstPad *pad);

/* Keeps the audio that passes @pad. */
void fixture_record (GstPad *pad, PcmBuffer *pcm);

/* A piece of @pcm, stamped with its place. */
GstBuffer *pcm_to_gst_buffer (
    const PcmBuffer *pcm, gsize start, gsize n_samples);
void pcm_add_gst_buffer (PcmBuffer *pcm, GstBuffer *buffer);

#endif
