/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Runs pipelines and harnesses for the element tests, and keeps what they post.
 */
#ifndef SUPPORT_RIG_H
#define SUPPORT_RIG_H

#include <gst/check/gstharness.h>

#include "check/lib/check.h"
#include "gstecallelements.h"
#include "support/tape.h"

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
} Rig;

/* Registers the elements, and makes a suite with one test case. */
TCase *rig_add_case (Suite *suite);

Rig *rig_new (const gchar *format, ...) G_GNUC_PRINTF (1, 2);
/* Only listens to @element, which a harness drives. */
Rig *rig_watch (GstElement *element);
void rig_free (Rig *rig);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (Rig, rig_free)

/* The example MSD over two channels. The elements are named ivs, psap,
 * ivs-sink and psap-sink. */
Rig *rig_new_call (const gchar *ivs_properties, const gchar *uplink,
    const gchar *psap_properties, const gchar *downlink);

/* Borrowed. */
GstElement *rig_element (Rig *rig, const gchar *name);
GstPad *rig_pad (Rig *rig, const gchar *element, const gchar *pad);

void rig_play (Rig *rig);

/* A live pipeline then runs this many times as fast as real time. */
#define RIG_SPEED 10
void rig_use_fast_clock (Rig *rig);

/* The same with a sound device's clock, which stands still once it is stopped.
 */
void rig_use_audio_clock (Rig *rig);
void rig_stop_audio_clock (Rig *rig);

/* Lets @ms of such a clock pass. */
void rig_sleep (guint ms);

/* A bin with a reference of the caller's. */
GstElement *bin_new (const gchar *format, ...) G_GNUC_PRINTF (1, 2);
/* Borrowed. */
GstElement *bin_element (GstElement *bin, const gchar *name);

/* A @pattern is a structure as text; its name and fields must all match. */
guint rig_count (Rig *rig, const gchar *pattern);
const GstStructure *rig_find (Rig *rig, const gchar *pattern);

/* Waits for the @count-th match, and fails if the pipeline ends first. */
void rig_wait_for (Rig *rig, const gchar *pattern, guint count);

/* Waits for a warning that contains @text. */
void rig_wait_for_warning (Rig *rig, const gchar *text);

/* Forgets the messages so far, including any EOS or error. */
void rig_forget (Rig *rig);

/* Waits for EOS or an error. */
void rig_finish (Rig *rig);

/* The same, and expects the example MSD exactly once and success on both sides.
 */
void rig_expect_good_call (Rig *rig);

/* Waits until @n_buffers more have passed @pad. */
void rig_wait_for_buffers (GstPad *pad, guint n_buffers);

/* Blocks the next buffer at @pad, and returns the probe's id. Events pass,
 * since a GstBaseSrc whose segment event is blocked cannot be stopped. */
gulong rig_block_buffers (GstPad *pad);

/* Keeps the audio that passes @pad. */
void rig_record (GstPad *pad, Tape *tape);

/* A piece of @tape, stamped with its place. */
GstBuffer *tape_buffer (const Tape *tape, gsize start, gsize n_samples);
void tape_add_buffer (Tape *tape, GstBuffer *buffer);

#endif
