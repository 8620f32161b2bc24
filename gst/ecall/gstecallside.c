/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "gstecallside.h"

struct _GstEcallSide {
  gatomicrefcount refcount;
  /* The key in the registry. @top is only compared. */
  gconstpointer top;
  gchar *call;
  GstEcallSideId id;

  GstEcallVoice *voice;

  /* Guards all below. Taken after registry_lock. */
  GMutex lock;
  GCond input_changed;
  guint n_members[GST_ECALL_N_ROLES];
  gchar *tables_choices[GST_ECALL_N_ROLES];
  GQueue orders;

  gint64 sink_position, source_position;
  /* The source's position when the sink's was 0. */
  gint64 sink_origin;
  /* Frames up to here need no input: a flush took what they would wait for. */
  gint64 credit;
  gboolean sink_ended, sink_playing, source_flushing, source_finished;
};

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
  g_cond_init (&side->input_changed);
  side->voice = gst_ecall_voice_new ();
  return side;
}

GstEcallSide *
gst_ecall_side_ref (GstEcallSide *side)
{
  g_atomic_ref_count_inc (&side->refcount);
  return side;
}

void
gst_ecall_side_unref (GstEcallSide *side)
{
  if (!g_atomic_ref_count_dec (&side->refcount))
    return;
  g_queue_clear_full (&side->orders, g_free);
  g_cond_clear (&side->input_changed);
  gst_ecall_voice_free (side->voice);
  g_mutex_clear (&side->lock);
  g_free (side->call);
  g_free (side);
}

GstEcallSide *
gst_ecall_side_join (GstElement *element, const gchar *call, GstEcallSideId id,
    GstEcallRole role)
{
  const GstEcallSide key = {
    .top = top_level_of (element), .call = (gchar *) call, .id = id
  };

  g_mutex_lock (&registry_lock);
  if (registry == NULL)
    registry = g_hash_table_new_full (
        hash_key, equal_keys, (GDestroyNotify) gst_ecall_side_unref, NULL);

  GstEcallSide *side = g_hash_table_lookup (registry, &key);

  if (side == NULL) {
    side = side_new (&key);
    g_hash_table_add (registry, side);
  }
  gst_ecall_side_ref (side);
  g_mutex_lock (&side->lock);
  side->n_members[role]++;
  g_mutex_unlock (&side->lock);
  g_mutex_unlock (&registry_lock);
  gst_ecall_side_rewind (side, role);
  return side;
}

void
gst_ecall_side_leave (GstEcallSide *side, GstEcallRole role)
{
  guint n_left = 0;

  g_mutex_lock (&registry_lock);
  g_mutex_lock (&side->lock);
  if (--side->n_members[role] == 0)
    g_clear_pointer (&side->tables_choices[role], g_free);
  for (guint i = 0; i < GST_ECALL_N_ROLES; i++)
    n_left += side->n_members[i];
  g_cond_broadcast (&side->input_changed);
  g_mutex_unlock (&side->lock);
  if (n_left == 0)
    g_hash_table_remove (registry, side);
  if (g_hash_table_size (registry) == 0)
    g_clear_pointer (&registry, g_hash_table_unref);
  g_mutex_unlock (&registry_lock);
}

gboolean
gst_ecall_side_matches (GstEcallSide *side, GstElement *element,
    const gchar *call, GstEcallSideId id)
{
  const GstEcallSide key = {
    .top = top_level_of (element), .call = (gchar *) call, .id = id
  };

  return equal_keys (side, &key);
}

guint
gst_ecall_side_count (GstEcallSide *side, GstEcallRole role)
{
  GST_ECALL_LOCK_UNTIL_RETURN (&side->lock);

  return side->n_members[role];
}

void
gst_ecall_side_set_tables (
    GstEcallSide *side, GstEcallRole role, const gchar *choice)
{
  GST_ECALL_LOCK_UNTIL_RETURN (&side->lock);

  g_free (side->tables_choices[role]);
  side->tables_choices[role] = g_strdup (choice);
}

gchar *
gst_ecall_side_dup_tables (GstEcallSide *side, GstEcallRole role)
{
  GST_ECALL_LOCK_UNTIL_RETURN (&side->lock);

  return g_strdup (side->tables_choices[role]);
}

gboolean
gst_ecall_side_has_far_source (GstEcallSide *side)
{
  const GstEcallSide key = { .top = side->top,
    .call = side->call,
    .id = side->id == GST_ECALL_SIDE_IVS ? GST_ECALL_SIDE_PSAP
                                         : GST_ECALL_SIDE_IVS };
  GST_ECALL_LOCK_UNTIL_RETURN (&registry_lock);
  GstEcallSide *far = g_hash_table_lookup (registry, &key);

  return far != NULL && gst_ecall_side_count (far, GST_ECALL_ROLE_SOURCE) > 0;
}

void
gst_ecall_side_rewind (GstEcallSide *side, GstEcallRole role)
{
  GST_ECALL_LOCK_UNTIL_RETURN (&side->lock);

  /* A duplicate, which is refused, must not upset the one that runs. */
  if (role == GST_ECALL_ROLE_GATE || side->n_members[role] > 1)
    return;
  if (role == GST_ECALL_ROLE_SINK) {
    side->sink_position = 0;
    side->sink_ended = FALSE;
  } else {
    side->source_position = 0;
    side->source_flushing = side->source_finished = FALSE;
    gst_ecall_voice_set_muted (side->voice, FALSE, GST_CLOCK_TIME_NONE);
  }
  side->sink_origin = side->source_position - side->sink_position;
  side->credit = 0;
  g_queue_clear_full (&side->orders, g_free);
}

void
gst_ecall_side_give_order (GstEcallSide *side, const GstEcallOrder *order)
{
  GST_ECALL_LOCK_UNTIL_RETURN (&side->lock);

  if (side->n_members[GST_ECALL_ROLE_SOURCE] > 0 && !side->source_finished)
    g_queue_push_tail (&side->orders, g_memdup2 (order, sizeof *order));
}

void
gst_ecall_side_sink_advance (
    GstEcallSide *side, guint64 position, gboolean ended)
{
  GST_ECALL_LOCK_UNTIL_RETURN (&side->lock);

  side->sink_position = (gint64) position;
  side->sink_ended = ended;
  g_cond_broadcast (&side->input_changed);
}

void
gst_ecall_side_sink_set_playing (GstEcallSide *side, gboolean playing)
{
  GST_ECALL_LOCK_UNTIL_RETURN (&side->lock);

  side->sink_playing = playing;
  g_cond_broadcast (&side->input_changed);
}

static void
grant_credit (GstEcallSide *side)
{
  side->credit = side->source_position;
  g_cond_broadcast (&side->input_changed);
}

void
gst_ecall_side_sink_flushed (GstEcallSide *side)
{
  GST_ECALL_LOCK_UNTIL_RETURN (&side->lock);

  side->sink_ended = FALSE;
  grant_credit (side);
}

static GstEcallInput
wait_for_input (GstEcallSide *side, gint64 needed, guint stall_timeout_ms)
{
  while (!side->source_flushing) {
    if (side->n_members[GST_ECALL_ROLE_SINK] == 0 ||
        needed <= side->sink_origin + side->sink_position)
      return GST_ECALL_INPUT_READY;
    if (side->sink_ended)
      return GST_ECALL_INPUT_ENDED;
    if (needed <= side->credit)
      return GST_ECALL_INPUT_READY;

    const gint64 position_before = side->sink_position;
    const gint64 deadline =
        g_get_monotonic_time () + stall_timeout_ms * G_TIME_SPAN_MILLISECOND;

    if (!side->sink_playing || stall_timeout_ms == 0)
      g_cond_wait (&side->input_changed, &side->lock);
    else if (!g_cond_wait_until (&side->input_changed, &side->lock, deadline) &&
        side->sink_playing && side->sink_position == position_before &&
        !side->sink_ended && !side->source_flushing)
      return GST_ECALL_INPUT_STALLED;
  }
  return GST_ECALL_INPUT_FLUSHING;
}

GstEcallInput
gst_ecall_side_source_collect (GstEcallSide *side, guint64 position,
    guint look_ahead, guint stall_timeout_ms, GQueue *orders)
{
  GST_ECALL_LOCK_UNTIL_RETURN (&side->lock);
  const gint64 needed = (gint64) position + ECALL_FRAME_SAMPLES - look_ahead;
  GstEcallInput input =
      side->sink_ended ? GST_ECALL_INPUT_ENDED : GST_ECALL_INPUT_READY;

  side->source_position = (gint64) position;
  if (look_ahead > 0)
    input = wait_for_input (side, needed, stall_timeout_ms);
  if (input != GST_ECALL_INPUT_READY && input != GST_ECALL_INPUT_ENDED)
    return input;

  for (const GstEcallOrder *order;
       (order = g_queue_peek_head (&side->orders)) != NULL;) {
    if (look_ahead > 0 && order->event.known_at > 0 &&
        side->sink_origin + (gint64) order->event.known_at > needed)
      break;
    g_queue_push_tail (orders, g_queue_pop_head (&side->orders));
  }
  return input;
}

void
gst_ecall_side_source_set_flushing (GstEcallSide *side, gboolean flushing)
{
  GST_ECALL_LOCK_UNTIL_RETURN (&side->lock);

  side->source_flushing = flushing;
  grant_credit (side);
}

void
gst_ecall_side_source_finish (GstEcallSide *side)
{
  GST_ECALL_LOCK_UNTIL_RETURN (&side->lock);

  side->source_finished = TRUE;
  g_queue_clear_full (&side->orders, g_free);
  gst_ecall_voice_set_known (side->voice, GST_CLOCK_TIME_NONE);
}

GstEcallVoice *
gst_ecall_side_voice (GstEcallSide *side)
{
  return side->voice;
}
