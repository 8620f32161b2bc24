/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "gstecallside.h"

#include "gstecallcommands.h"

#define GST_CAT_DEFAULT gst_ecall_debug

/* The key of a side that is in no pipeline. */
static const GstEcallSide no_side = { .call = (gchar *) "" };

/* Only a thread that holds this lock may lock two sides at once. */
static GMutex registry_lock;
static GHashTable *registry;

const gchar *
gst_ecall_side_name (GstEcallSideId id)
{
  return id == GST_ECALL_SIDE_IVS ? "ivs" : "psap";
}

static guint
hash_key (gconstpointer key)
{
  const GstEcallSide *side = key;

  return g_direct_hash (side->top) ^ (g_str_hash (side->call) * 2 + side->id);
}

static gboolean
equal_keys (gconstpointer first, gconstpointer second)
{
  const GstEcallSide *a = first, *b = second;

  return a->top == b->top && a->id == b->id && g_str_equal (a->call, b->call);
}

static gconstpointer
top_level_of (GstElement *element)
{
  GstElement *top = gst_ecall_get_top_level (element);

  gst_object_unref (top);
  return top;
}

static GstEcallSide *
side_new (const GstEcallSide *key)
{
  GstEcallSide *side = g_new0 (GstEcallSide, 1);

  g_atomic_ref_count_init (&side->refcount);
  side->top = key->top;
  side->call = g_strdup (key->call);
  side->id = key->id;
  g_mutex_init (&side->lock);
  g_cond_init (&side->changed);
  return side;
}

static void
side_unref (GstEcallSide *side)
{
  if (!g_atomic_ref_count_dec (&side->refcount))
    return;
  g_queue_clear (&side->endpoints);
  g_cond_clear (&side->changed);
  g_mutex_clear (&side->lock);
  g_free (side->call);
  g_free (side);
}

static GstEcallSide *
ref_side_of (GstEcallEndpoint *endpoint)
{
  GST_ECALL_LOCK_UNTIL_RETURN (&endpoint->side_lock);

  g_atomic_ref_count_inc (&endpoint->side->refcount);
  return endpoint->side;
}

gboolean
gst_ecall_side_has (const GstEcallSide *side, GstEcallEndpoint *endpoint)
{
  GST_ECALL_LOCK_UNTIL_RETURN (&endpoint->side_lock);

  return endpoint->side == side;
}

GstEcallSide *
gst_ecall_side_lock (GstEcallEndpoint *endpoint)
{
  for (;;) {
    GstEcallSide *side = ref_side_of (endpoint);

    g_mutex_lock (&side->lock);
    if (gst_ecall_side_has (side, endpoint))
      return side;
    gst_ecall_side_unlock (side);
  }
}

void
gst_ecall_side_unlock (GstEcallSide *side)
{
  g_mutex_unlock (&side->lock);
  side_unref (side);
}

static GstEcallEndpoint *
find_first (const GstEcallSide *side, GstEcallRole role, GstState least_state)
{
  for (const GList *link = side->endpoints.head; link != NULL;
       link = link->next) {
    GstEcallEndpoint *endpoint = link->data;

    if (endpoint->role == role && endpoint->state >= least_state)
      return endpoint;
  }
  return NULL;
}

guint
gst_ecall_side_count (
    const GstEcallSide *side, GstEcallRole role, GstState least_state)
{
  guint count = 0;

  for (const GList *link = side->endpoints.head; link != NULL;
       link = link->next) {
    const GstEcallEndpoint *endpoint = link->data;

    count += endpoint->role == role && endpoint->state >= least_state;
  }
  return count;
}

void
gst_ecall_side_align (GstEcallSide *side)
{
  if (side->source == NULL || side->sink == NULL)
    return;
  side->sink_origin = side->source->position - side->sink->position;
  side->sink_ended_before_pairing =
      side->sink->ended && side->sink->state == GST_STATE_PLAYING;
}

GstEcallEndpoint *
gst_ecall_side_find (const GstEcallSide *side, GstEcallRole role)
{
  GstEcallEndpoint *started = find_first (side, role, GST_STATE_PAUSED);

  return started != NULL ? started : find_first (side, role, GST_STATE_READY);
}

/* Runs after any change among the endpoints. @restarted is one whose position
 * counts from 0 again, or NULL. */
static void
choose_pair (GstEcallSide *side, const GstEcallEndpoint *restarted)
{
  GstEcallEndpoint *source = find_first (
                       side, GST_ECALL_ROLE_SOURCE, GST_STATE_PAUSED),
                   *sink = gst_ecall_side_find (side, GST_ECALL_ROLE_SINK);
  const gboolean is_new =
      source != side->source || sink != side->sink || sink == restarted;

  side->source = source;
  side->sink = sink;
  if (is_new)
    gst_ecall_side_align (side);
  g_cond_broadcast (&side->changed);
}

/* Returns a new reference. Needs the registry's lock. */
static GstEcallSide *
find_or_make_side (const GstEcallSide *key)
{
  if (key->top == NULL)
    return side_new (key);
  if (registry == NULL)
    registry = g_hash_table_new_full (
        hash_key, equal_keys, (GDestroyNotify) side_unref, NULL);

  GstEcallSide *side = g_hash_table_lookup (registry, key);

  if (side == NULL) {
    side = side_new (key);
    g_hash_table_add (registry, side);
  }
  g_atomic_ref_count_inc (&side->refcount);
  return side;
}

/* With a @from, the endpoint moves only if it is still on that side. */
static void
move (GstEcallEndpoint *endpoint, const GstEcallSide *from,
    const GstEcallSide *key)
{
  GST_ECALL_LOCK_UNTIL_RETURN (&registry_lock);
  g_autoptr (GstEcallSide) old = gst_ecall_side_lock (endpoint);

  if (equal_keys (old, key) || (from != NULL && from != old))
    return;

  GstEcallSide *side = find_or_make_side (key);

  g_mutex_lock (&side->lock);
  g_mutex_lock (&endpoint->side_lock);
  endpoint->side = side;
  g_mutex_unlock (&endpoint->side_lock);
  g_queue_remove (&old->endpoints, endpoint);
  g_queue_push_tail (&side->endpoints, endpoint);
  gst_ecall_commands_drop_events (endpoint);
  choose_pair (old, NULL);
  choose_pair (side, NULL);
  g_mutex_unlock (&side->lock);

  if (old->top != NULL && old->endpoints.length == 0)
    g_hash_table_remove (registry, old);
  if (registry != NULL && g_hash_table_size (registry) == 0)
    g_clear_pointer (&registry, g_hash_table_unref);
  /* This drops the endpoint's reference. The lock still holds another. */
  g_atomic_ref_count_dec (&old->refcount);
}

void
gst_ecall_side_attach (GstEcallEndpoint *endpoint)
{
  g_mutex_init (&endpoint->side_lock);
  endpoint->side = side_new (&no_side);
  g_queue_push_tail (&endpoint->side->endpoints, endpoint);
}

void
gst_ecall_side_detach (GstEcallEndpoint *endpoint)
{
  gst_ecall_side_leave (endpoint);
  side_unref (endpoint->side);
  g_mutex_clear (&endpoint->side_lock);
}

void
gst_ecall_side_join (GstEcallEndpoint *endpoint)
{
  GstEcallSide *side = gst_ecall_side_lock (endpoint);
  g_autofree gchar *call = g_strdup (endpoint->call);
  const GstEcallSideId id = endpoint->id;

  gst_ecall_side_unlock (side);
  GST_DEBUG_OBJECT (endpoint->element, "on the %s side of call \"%s\"",
      gst_ecall_side_name (id), call);
  move (endpoint, NULL,
      &(GstEcallSide){
          .top = top_level_of (endpoint->element), .call = call, .id = id });
}

void
gst_ecall_side_leave (GstEcallEndpoint *endpoint)
{
  move (endpoint, NULL, &no_side);
}

void
gst_ecall_side_follow_element (GstEcallEndpoint *endpoint)
{
  GstEcallSide *side = ref_side_of (endpoint);
  const GstEcallSide key = {
    .top = top_level_of (endpoint->element), .call = side->call, .id = side->id
  };

  if (side->top != NULL && side->top != key.top)
    move (endpoint, side, &key);
  side_unref (side);
}

/* Each endpoint that is returned comes with a reference to its element. */
static GPtrArray *
ref_endpoints (GstEcallEndpoint *endpoint)
{
  g_autoptr (GstEcallSide) side = gst_ecall_side_lock (endpoint);
  GPtrArray *endpoints = g_ptr_array_new ();

  for (const GList *link = side->endpoints.head; link != NULL;
       link = link->next) {
    GstEcallEndpoint *other = link->data;

    if (g_weak_ref_get (&other->weak_element) != NULL)
      g_ptr_array_add (endpoints, other);
  }
  return endpoints;
}

void
gst_ecall_side_follow_all (GstEcallEndpoint *endpoint)
{
  g_autoptr (GPtrArray) endpoints = ref_endpoints (endpoint);

  for (guint i = 0; i < endpoints->len; i++) {
    GstEcallEndpoint *other = endpoints->pdata[i];

    gst_ecall_side_follow_element (other);
    gst_object_unref (other->element);
  }
}

void
gst_ecall_side_set_state (GstEcallEndpoint *endpoint, GstState state)
{
  g_autoptr (GstEcallSide) side = gst_ecall_side_lock (endpoint);
  const gboolean was_started = gst_ecall_endpoint_is_started (endpoint);

  endpoint->state = state;
  endpoint->sink.last_audio_us = g_get_monotonic_time ();
  if (was_started == gst_ecall_endpoint_is_started (endpoint)) {
    choose_pair (side, NULL);
    return;
  }
  endpoint->position = endpoint->source.flushed_until = 0;
  endpoint->ended = endpoint->source.flushing = endpoint->source.restarting =
      FALSE;
  endpoint->sink.mutes = endpoint->sink.needs_reset =
      endpoint->sink.has_had_audio = FALSE;
  endpoint->source.mute_schedule = endpoint->sink.far_modem =
      GST_ECALL_MUTE_SCHEDULE_EMPTY;
  gst_ecall_commands_drop_events (endpoint);
  g_queue_remove (&side->endpoints, endpoint);
  g_queue_push_tail (&side->endpoints, endpoint);
  choose_pair (side, endpoint);
}

gboolean
gst_ecall_side_is_in_a_loop (GstEcallEndpoint *endpoint)
{
  GST_ECALL_LOCK_UNTIL_RETURN (&registry_lock);
  g_autoptr (GstEcallSide) side = gst_ecall_side_lock (endpoint);
  const GstEcallSide key = { .top = side->top,
    .call = side->call,
    .id = side->id == GST_ECALL_SIDE_IVS ? GST_ECALL_SIDE_PSAP
                                         : GST_ECALL_SIDE_IVS };
  GstEcallSide *far =
      registry != NULL ? g_hash_table_lookup (registry, &key) : NULL;

  if (side->sink == NULL || far == NULL)
    return FALSE;
  g_mutex_lock (&far->lock);

  const gboolean has_source =
      find_first (far, GST_ECALL_ROLE_SOURCE, GST_STATE_READY) != NULL;

  g_mutex_unlock (&far->lock);
  return has_source;
}
