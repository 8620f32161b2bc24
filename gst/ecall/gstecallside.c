/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "gstecallside.h"

#include "gstecallorders.h"

/* Also lets one thread at a time lock two sides. */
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
  g_queue_clear (&side->seats);
  g_cond_clear (&side->changed);
  g_mutex_clear (&side->lock);
  g_free (side->call);
  g_free (side);
}

static GstEcallSide *
ref_side_of (GstEcallSeat *seat)
{
  GST_ECALL_LOCK_UNTIL_RETURN (&seat->side_lock);

  g_atomic_ref_count_inc (&seat->side->refcount);
  return seat->side;
}

gboolean
gst_ecall_seat_is_on (GstEcallSeat *seat, const GstEcallSide *side)
{
  GST_ECALL_LOCK_UNTIL_RETURN (&seat->side_lock);

  return seat->side == side;
}

GstEcallSide *
gst_ecall_seat_lock (GstEcallSeat *seat)
{
  for (;;) {
    GstEcallSide *side = ref_side_of (seat);

    g_mutex_lock (&side->lock);
    if (gst_ecall_seat_is_on (seat, side))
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

static GstEcallSeat *
find_first (const GstEcallSide *side, GstEcallRole role, GstState least_state)
{
  for (const GList *link = side->seats.head; link != NULL; link = link->next) {
    GstEcallSeat *seat = link->data;

    if (seat->role == role && seat->state >= least_state)
      return seat;
  }
  return NULL;
}

guint
gst_ecall_side_count (
    const GstEcallSide *side, GstEcallRole role, GstState least_state)
{
  guint count = 0;

  for (const GList *link = side->seats.head; link != NULL; link = link->next) {
    const GstEcallSeat *seat = link->data;

    count += seat->role == role && seat->state >= least_state;
  }
  return count;
}

void
gst_ecall_side_align (GstEcallSide *side)
{
  if (side->source == NULL || side->sink == NULL)
    return;
  side->sink_origin = side->source->position - side->sink->position;
  side->sink_was_over =
      side->sink->ended && side->sink->state == GST_STATE_PLAYING;
}

static GstEcallSeat *
find_first_to_start (const GstEcallSide *side, GstEcallRole role)
{
  GstEcallSeat *started = find_first (side, role, GST_STATE_PAUSED);

  return started != NULL ? started : find_first (side, role, GST_STATE_READY);
}

/* After any change among the seats. @restarted counts from 0 again. */
static void
choose_pair (GstEcallSide *side, const GstEcallSeat *restarted)
{
  GstEcallSeat *source =
                   find_first (side, GST_ECALL_ROLE_SOURCE, GST_STATE_PAUSED),
               *sink = find_first_to_start (side, GST_ECALL_ROLE_SINK);
  const gboolean is_new =
      source != side->source || sink != side->sink || sink == restarted;

  side->source = source;
  side->sink = sink;
  if (is_new)
    gst_ecall_side_align (side);
  g_cond_broadcast (&side->changed);
}

/* With a reference. Needs the registry's lock. */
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

/* Unless @from is NULL, only if the seat is still there. */
static void
move (GstEcallSeat *seat, const GstEcallSide *from, const GstEcallSide *key)
{
  GST_ECALL_LOCK_UNTIL_RETURN (&registry_lock);
  g_autoptr (GstEcallSide) old = gst_ecall_seat_lock (seat);

  if (equal_keys (old, key) || (from != NULL && from != old))
    return;

  GstEcallSide *side = find_or_make_side (key);

  g_mutex_lock (&side->lock);
  g_mutex_lock (&seat->side_lock);
  seat->side = side;
  g_mutex_unlock (&seat->side_lock);
  g_queue_remove (&old->seats, seat);
  g_queue_push_tail (&side->seats, seat);
  gst_ecall_orders_forget_events (seat);
  choose_pair (old, NULL);
  choose_pair (side, NULL);
  g_mutex_unlock (&side->lock);

  if (old->top != NULL && old->seats.length == 0)
    g_hash_table_remove (registry, old);
  if (registry != NULL && g_hash_table_size (registry) == 0)
    g_clear_pointer (&registry, g_hash_table_unref);
  /* The seat's own reference. The lock holds another. */
  g_atomic_ref_count_dec (&old->refcount);
}

void
gst_ecall_seat_init (GstEcallSeat *seat, GstElement *element, GstEcallRole role)
{
  *seat = (GstEcallSeat){ .role = role,
    .state = GST_STATE_NULL,
    .side = side_new (&(GstEcallSide){ .call = (gchar *) "" }) };
  g_weak_ref_init (&seat->element, element);
  g_mutex_init (&seat->side_lock);
  g_queue_push_tail (&seat->side->seats, seat);
}

void
gst_ecall_seat_clear (GstEcallSeat *seat)
{
  move (seat, NULL, &(GstEcallSide){ .call = (gchar *) "" });
  side_unref (seat->side);
  g_queue_clear_full (&seat->orders, g_free);
  g_free (seat->tables_choice);
  g_mutex_clear (&seat->side_lock);
  g_weak_ref_clear (&seat->element);
}

void
gst_ecall_seat_join (GstEcallSeat *seat, GstElement *element, const gchar *call,
    GstEcallSideId id)
{
  move (seat, NULL,
      &(GstEcallSide){ .top = call != NULL ? top_level_of (element) : NULL,
          .call = (gchar *) (call != NULL ? call : ""),
          .id = id });
}

void
gst_ecall_seat_follow_element (GstEcallSeat *seat, GstElement *element)
{
  GstEcallSide *side = ref_side_of (seat);
  const GstEcallSide key = {
    .top = top_level_of (element), .call = side->call, .id = side->id
  };

  if (side->top != NULL && side->top != key.top)
    move (seat, side, &key);
  side_unref (side);
}

typedef struct {
  GstEcallSeat *seat;
  /* Keeps the seat alive. */
  GstElement *element;
} Occupant;

static GArray *
list_occupants (GstEcallSeat *seat)
{
  g_autoptr (GstEcallSide) side = gst_ecall_seat_lock (seat);
  GArray *occupants = g_array_new (FALSE, FALSE, sizeof (Occupant));

  for (const GList *link = side->seats.head; link != NULL; link = link->next) {
    GstEcallSeat *other = link->data;
    const Occupant occupant = { other, g_weak_ref_get (&other->element) };

    if (occupant.element != NULL)
      g_array_append_val (occupants, occupant);
  }
  return occupants;
}

void
gst_ecall_seat_follow_others (GstEcallSeat *seat)
{
  g_autoptr (GArray) occupants = list_occupants (seat);

  for (guint i = 0; i < occupants->len; i++) {
    const Occupant *occupant = &g_array_index (occupants, Occupant, i);

    gst_ecall_seat_follow_element (occupant->seat, occupant->element);
    gst_object_unref (occupant->element);
  }
}

void
gst_ecall_seat_set_state (GstEcallSeat *seat, GstState state)
{
  g_autoptr (GstEcallSide) side = gst_ecall_seat_lock (seat);
  const gboolean was_started = gst_ecall_seat_is_started (seat);

  seat->state = state;
  seat->heard_at_us = g_get_monotonic_time ();
  if (was_started == gst_ecall_seat_is_started (seat)) {
    choose_pair (side, NULL);
    return;
  }
  seat->position = seat->credit = 0;
  seat->ended = seat->flushing = seat->mutes = FALSE;
  seat->voice = seat->far_modem = GST_ECALL_VOICE_OPEN;
  gst_ecall_orders_forget_events (seat);
  g_queue_remove (&side->seats, seat);
  g_queue_push_tail (&side->seats, seat);
  choose_pair (side, seat);
}

gboolean
gst_ecall_seat_is_in_a_loop (GstEcallSeat *seat)
{
  GST_ECALL_LOCK_UNTIL_RETURN (&registry_lock);
  g_autoptr (GstEcallSide) side = gst_ecall_seat_lock (seat);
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

void
gst_ecall_seat_set_tables (GstEcallSeat *seat, const gchar *choice)
{
  G_GNUC_UNUSED g_autoptr (GstEcallSide) side = gst_ecall_seat_lock (seat);

  g_free (seat->tables_choice);
  seat->tables_choice = g_strdup (choice);
}

gchar *
gst_ecall_seat_dup_partners_tables (GstEcallSeat *seat)
{
  g_autoptr (GstEcallSide) side = gst_ecall_seat_lock (seat);
  const GstEcallSeat *partner = find_first_to_start (side,
      seat->role == GST_ECALL_ROLE_SOURCE ? GST_ECALL_ROLE_SINK
                                          : GST_ECALL_ROLE_SOURCE);

  return partner != NULL ? g_strdup (partner->tables_choice) : NULL;
}
