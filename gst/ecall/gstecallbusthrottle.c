/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "gstecallbusthrottle.h"

#include "gstecallelements.h"

#define MAX_POSTING 4
/* A post runs the application's handlers, which may wait for another poster. So
 * no lock is held during a post, and the wait for a turn has a limit. */
#define MAX_WAIT (10 * G_TIME_SPAN_SECOND)
#define POLL_INTERVAL (20 * G_TIME_SPAN_MILLISECOND)

typedef struct {
  GMutex lock;
  GCond idle;
  guint n_posting;
} Throttle;

static void
throttle_free (gpointer data)
{
  Throttle *throttle = data;

  g_mutex_clear (&throttle->lock);
  g_cond_clear (&throttle->idle);
  g_free (throttle);
}

static GQuark
throttle_quark (void)
{
  return g_quark_from_static_string ("gst-ecall-bus-throttle");
}

void
gst_ecall_bus_throttle_enable (GstElement *element)
{
  g_autoptr (GstElement) top = gst_ecall_get_top_level (element);
  Throttle *throttle = g_new0 (Throttle, 1);

  g_mutex_init (&throttle->lock);
  g_cond_init (&throttle->idle);
  if (!g_object_replace_qdata (G_OBJECT (top), throttle_quark (), NULL,
          throttle, throttle_free, NULL))
    throttle_free (throttle);
}

static void
throttle_acquire (Throttle *throttle)
{
  const gint64 deadline = g_get_monotonic_time () + MAX_WAIT;
  gint64 now;

  g_mutex_lock (&throttle->lock);
  while (throttle->n_posting >= MAX_POSTING &&
      (now = g_get_monotonic_time ()) < deadline)
    g_cond_wait_until (&throttle->idle, &throttle->lock, now + POLL_INTERVAL);
  throttle->n_posting++;
  g_mutex_unlock (&throttle->lock);
}

/* A waiter is woken only when nobody posts. Waking one for each free place
 * would keep the bus contended for ever. */
static void
throttle_release (Throttle *throttle)
{
  g_mutex_lock (&throttle->lock);
  if (--throttle->n_posting == 0)
    g_cond_signal (&throttle->idle);
  g_mutex_unlock (&throttle->lock);
}

gboolean
gst_ecall_bus_throttle_post (
    GstElement *element, GstElementClass *parent_class, GstMessage *message)
{
  g_autoptr (GstElement) top = gst_ecall_get_top_level (element);
  Throttle *throttle = g_object_get_qdata (G_OBJECT (top), throttle_quark ());

  if (throttle != NULL)
    throttle_acquire (throttle);

  const gboolean posted = parent_class->post_message (element, message);

  if (throttle != NULL)
    throttle_release (throttle);
  return posted;
}
