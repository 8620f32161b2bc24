/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* GLib's locks are futexes, which ThreadSanitizer cannot see. These wrappers
 * replace them in the whole process, and tell ThreadSanitizer about each
 * acquire and release. */
#define _GNU_SOURCE

#include <dlfcn.h>
#include <glib.h>
#include <sanitizer/tsan_interface.h>

#define REAL(name) ((__typeof__ (&(name))) find_real (#name, &real))

__attribute__ ((no_sanitize ("thread"))) static gpointer
find_real (const char *name, gpointer *real)
{
  if (*real == NULL)
    *real = dlsym (RTLD_NEXT, name);
  return *real;
}

void
g_mutex_lock (GMutex *mutex)
{
  static gpointer real;

  REAL (g_mutex_lock) (mutex);
  __tsan_acquire (mutex);
}

void
g_mutex_unlock (GMutex *mutex)
{
  static gpointer real;

  __tsan_release (mutex);
  REAL (g_mutex_unlock) (mutex);
}

void
g_cond_wait (GCond *cond, GMutex *mutex)
{
  static gpointer real;

  __tsan_release (mutex);
  REAL (g_cond_wait) (cond, mutex);
  __tsan_acquire (mutex);
}

gboolean
g_cond_wait_until (GCond *cond, GMutex *mutex, gint64 end_time)
{
  static gpointer real;

  __tsan_release (mutex);

  const gboolean signalled = REAL (g_cond_wait_until) (cond, mutex, end_time);

  __tsan_acquire (mutex);
  return signalled;
}

/* GstHarness hands its buffers over in a queue, which locks inside GLib. */
void
g_async_queue_push (GAsyncQueue *queue, gpointer data)
{
  static gpointer real;

  __tsan_release (queue);
  REAL (g_async_queue_push) (queue, data);
}

gpointer
g_async_queue_timeout_pop (GAsyncQueue *queue, guint64 timeout)
{
  static gpointer real;
  gpointer data = REAL (g_async_queue_timeout_pop) (queue, timeout);

  __tsan_acquire (queue);
  return data;
}
