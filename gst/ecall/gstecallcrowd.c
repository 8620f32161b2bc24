/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "gstecallcrowd.h"

#include "gstecallelements.h"

#define MAX_POSTING 4
/* No lock, and no wait without end: a post runs the application's handlers. */
#define MAX_WAIT (10 * G_TIME_SPAN_SECOND)
#define LOOK_AGAIN (20 * G_TIME_SPAN_MILLISECOND)

typedef struct {
  GMutex lock;
  GCond dispersed;
  guint n_posting;
} Crowd;

static void
crowd_free (gpointer data)
{
  Crowd *crowd = data;

  g_mutex_clear (&crowd->lock);
  g_cond_clear (&crowd->dispersed);
  g_free (crowd);
}

static GQuark
crowd_quark (void)
{
  return g_quark_from_static_string ("gst-ecall-crowd");
}

void
gst_ecall_crowd_control_pipeline_of (GstElement *element)
{
  g_autoptr (GstElement) top = gst_ecall_get_top_level (element);
  Crowd *crowd = g_new0 (Crowd, 1);

  g_mutex_init (&crowd->lock);
  g_cond_init (&crowd->dispersed);
  if (!g_object_replace_qdata (
          G_OBJECT (top), crowd_quark (), NULL, crowd, crowd_free, NULL))
    crowd_free (crowd);
}

static void
crowd_join (Crowd *crowd)
{
  const gint64 deadline = g_get_monotonic_time () + MAX_WAIT;
  gint64 now;

  g_mutex_lock (&crowd->lock);
  while (crowd->n_posting >= MAX_POSTING &&
      (now = g_get_monotonic_time ()) < deadline)
    g_cond_wait_until (&crowd->dispersed, &crowd->lock, now + LOOK_AGAIN);
  crowd->n_posting++;
  g_mutex_unlock (&crowd->lock);
}

/* To fill each place as it came free would keep a convoy going. */
static void
crowd_leave (Crowd *crowd)
{
  g_mutex_lock (&crowd->lock);
  if (--crowd->n_posting == 0)
    g_cond_signal (&crowd->dispersed);
  g_mutex_unlock (&crowd->lock);
}

gboolean
gst_ecall_post_past_crowd (
    GstElement *element, GstElementClass *parent_class, GstMessage *message)
{
  g_autoptr (GstElement) top = gst_ecall_get_top_level (element);
  Crowd *crowd = g_object_get_qdata (G_OBJECT (top), crowd_quark ());

  if (crowd != NULL)
    crowd_join (crowd);

  const gboolean posted = parent_class->post_message (element, message);

  if (crowd != NULL)
    crowd_leave (crowd);
  return posted;
}
