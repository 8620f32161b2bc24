/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "ua/bus-watch.h"

#define ANSWERED (GST_MESSAGE_ELEMENT | GST_MESSAGE_APPLICATION)
#define DELIVERED \
  (ANSWERED | GST_MESSAGE_ERROR | GST_MESSAGE_WARNING | GST_MESSAGE_EOS | \
      GST_MESSAGE_LATENCY)

struct Mailbox {
  GSource source;
  GstElement *pipeline;
  MailFunc func;
  gpointer user_data;
  GThread *main_thread;

  /* Guards the rest. */
  GMutex lock;
  GCond handled;
  GQueue messages;
  guint64 n_posted, n_handled;
  gboolean lockstep;
};

static GstBusSyncReply
on_posted (GstBus *bus, GstMessage *message, gpointer user_data)
{
  Mailbox *mailbox = user_data;
  const gboolean may_wait = (GST_MESSAGE_TYPE (message) & ANSWERED) &&
      g_thread_self () != mailbox->main_thread;

  if (!(GST_MESSAGE_TYPE (message) & DELIVERED) ||
      GST_MESSAGE_TYPE_IS_EXTENDED (message)) {
    gst_message_unref (message);
    return GST_BUS_DROP;
  }
  g_mutex_lock (&mailbox->lock);
  g_queue_push_tail (&mailbox->messages, message);
  g_source_set_ready_time (&mailbox->source, 0);
  for (const guint64 number = ++mailbox->n_posted;
       may_wait && mailbox->lockstep && mailbox->n_handled < number;)
    g_cond_wait (&mailbox->handled, &mailbox->lock);
  g_mutex_unlock (&mailbox->lock);
  return GST_BUS_DROP;
}

static gboolean
deliver (GSource *source, GSourceFunc unused, gpointer unused_data)
{
  Mailbox *mailbox = (Mailbox *) source;

  g_mutex_lock (&mailbox->lock);
  g_source_set_ready_time (source, -1);
  for (guint n_left = mailbox->messages.length;
       n_left > 0 && mailbox->messages.length > 0; n_left--) {
    g_autoptr (GstMessage) message = g_queue_pop_head (&mailbox->messages);

    g_mutex_unlock (&mailbox->lock);
    mailbox->func (message, mailbox->user_data);
    g_mutex_lock (&mailbox->lock);
    mailbox->n_handled++;
    g_cond_broadcast (&mailbox->handled);
  }
  g_mutex_unlock (&mailbox->lock);
  return G_SOURCE_CONTINUE;
}

static void
finalize (GSource *source)
{
  Mailbox *mailbox = (Mailbox *) source;

  g_queue_clear_full (&mailbox->messages, (GDestroyNotify) gst_message_unref);
  g_mutex_clear (&mailbox->lock);
  g_cond_clear (&mailbox->handled);
}

Mailbox *
mailbox_new (
    GstElement *pipeline, gboolean lockstep, MailFunc func, gpointer user_data)
{
  static GSourceFuncs funcs = { .dispatch = deliver, .finalize = finalize };
  g_autoptr (GstBus) bus = gst_element_get_bus (pipeline);
  Mailbox *mailbox = (Mailbox *) g_source_new (&funcs, sizeof *mailbox);

  mailbox->pipeline = pipeline;
  mailbox->func = func;
  mailbox->user_data = user_data;
  mailbox->main_thread = g_thread_self ();
  mailbox->lockstep = lockstep;
  g_mutex_init (&mailbox->lock);
  g_cond_init (&mailbox->handled);
  g_source_attach (&mailbox->source, NULL);
  gst_bus_set_sync_handler (bus, on_posted, mailbox, NULL);
  return mailbox;
}

void
mailbox_close (Mailbox *mailbox)
{
  g_mutex_lock (&mailbox->lock);
  mailbox->lockstep = FALSE;
  g_cond_broadcast (&mailbox->handled);
  g_mutex_unlock (&mailbox->lock);
  gst_element_set_state (mailbox->pipeline, GST_STATE_NULL);
  deliver (&mailbox->source, NULL, NULL);
}

void
mailbox_free (Mailbox *mailbox)
{
  g_autoptr (GstBus) bus = gst_element_get_bus (mailbox->pipeline);

  gst_bus_set_sync_handler (bus, NULL, NULL, NULL);
  g_source_destroy (&mailbox->source);
  g_source_unref (&mailbox->source);
}
