/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "ua/bus-watch.h"

#define NEEDS_REACTION (GST_MESSAGE_ELEMENT | GST_MESSAGE_APPLICATION)
#define DELIVERED \
  (NEEDS_REACTION | GST_MESSAGE_ERROR | GST_MESSAGE_WARNING | \
      GST_MESSAGE_EOS | GST_MESSAGE_LATENCY)

struct BusWatch {
  GSource source;
  GstElement *pipeline;
  BusWatchFunc func;
  gpointer user_data;
  GThread *main_thread;

  /* The lock guards the rest. */
  GMutex lock;
  GCond handled;
  GQueue messages;
  guint64 n_posted, n_handled;
  gboolean lockstep;
};

static GstBusSyncReply
on_posted (GstBus *bus, GstMessage *message, gpointer user_data)
{
  BusWatch *watch = user_data;
  const gboolean may_wait = (GST_MESSAGE_TYPE (message) & NEEDS_REACTION) &&
      g_thread_self () != watch->main_thread;

  if (!(GST_MESSAGE_TYPE (message) & DELIVERED) ||
      GST_MESSAGE_TYPE_IS_EXTENDED (message)) {
    gst_message_unref (message);
    return GST_BUS_DROP;
  }
  g_mutex_lock (&watch->lock);
  g_queue_push_tail (&watch->messages, message);
  g_source_set_ready_time (&watch->source, 0);
  /* If the pipeline fails to start, the main thread stops the other threads
   * before it can handle their messages. */
  if (GST_MESSAGE_TYPE (message) == GST_MESSAGE_ERROR) {
    watch->lockstep = FALSE;
    g_cond_broadcast (&watch->handled);
  }
  for (const guint64 number = ++watch->n_posted;
       may_wait && watch->lockstep && watch->n_handled < number;)
    g_cond_wait (&watch->handled, &watch->lock);
  g_mutex_unlock (&watch->lock);
  return GST_BUS_DROP;
}

static gboolean
deliver (GSource *source, GSourceFunc unused, gpointer unused_data)
{
  BusWatch *watch = (BusWatch *) source;

  g_mutex_lock (&watch->lock);
  g_source_set_ready_time (source, -1);
  for (guint n_left = watch->messages.length;
       n_left > 0 && watch->messages.length > 0; n_left--) {
    g_autoptr (GstMessage) message = g_queue_pop_head (&watch->messages);

    g_mutex_unlock (&watch->lock);
    watch->func (message, watch->user_data);
    g_mutex_lock (&watch->lock);
    watch->n_handled++;
    g_cond_broadcast (&watch->handled);
  }
  g_mutex_unlock (&watch->lock);
  return G_SOURCE_CONTINUE;
}

static void
finalize (GSource *source)
{
  BusWatch *watch = (BusWatch *) source;

  g_queue_clear_full (&watch->messages, (GDestroyNotify) gst_message_unref);
  g_mutex_clear (&watch->lock);
  g_cond_clear (&watch->handled);
}

BusWatch *
bus_watch_new (GstElement *pipeline, gboolean lockstep, BusWatchFunc func,
    gpointer user_data)
{
  static GSourceFuncs funcs = { .dispatch = deliver, .finalize = finalize };
  g_autoptr (GstBus) bus = gst_element_get_bus (pipeline);
  BusWatch *watch = (BusWatch *) g_source_new (&funcs, sizeof *watch);

  watch->pipeline = pipeline;
  watch->func = func;
  watch->user_data = user_data;
  watch->main_thread = g_thread_self ();
  watch->lockstep = lockstep;
  g_mutex_init (&watch->lock);
  g_cond_init (&watch->handled);
  g_source_attach (&watch->source, NULL);
  gst_bus_set_sync_handler (bus, on_posted, watch, NULL);
  return watch;
}

void
bus_watch_free (BusWatch *watch)
{
  g_autoptr (GstBus) bus = gst_element_get_bus (watch->pipeline);

  g_mutex_lock (&watch->lock);
  watch->lockstep = FALSE;
  g_cond_broadcast (&watch->handled);
  g_mutex_unlock (&watch->lock);
  gst_element_set_state (watch->pipeline, GST_STATE_NULL);
  deliver (&watch->source, NULL, NULL);
  gst_bus_set_sync_handler (bus, NULL, NULL, NULL);
  g_source_destroy (&watch->source);
  g_source_unref (&watch->source);
}
