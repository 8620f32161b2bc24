/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "gstecallmember.h"

#include "gstecallmessage.h"

#define GST_CAT_DEFAULT gst_ecall_debug
#define DEFAULT_CALL "default"
#define CROWD 4
#define STAND_BACK_MS 20
#define MAX_STAND_BACK_MS 10000

GParamSpec *
gst_ecall_member_call_spec (void)
{
  return g_param_spec_string ("call", "Call",
      "Name of the call. A side's source, sink and voice gates work together "
      "when they have the same name and are in the same pipeline",
      DEFAULT_CALL, GST_ECALL_PARAM_READY);
}

void
gst_ecall_member_init (GstEcallMember *member, GstElement *element,
    GstEcallRole role, GstEcallSideId id)
{
  *member =
      (GstEcallMember){ element, role, id, .call = g_strdup (DEFAULT_CALL) };
}

static void
replace_side (GstEcallMember *member, GstEcallSide *side)
{
  GST_OBJECT_LOCK (member->element);
  g_autoptr (GstEcallSide) old = member->side;
  member->side = side;
  if (side != NULL)
    gst_ecall_side_set_tables (side, member->role, member->tables_choice);
  GST_OBJECT_UNLOCK (member->element);

  if (old != NULL)
    gst_ecall_side_leave (old, member->role);
}

void
gst_ecall_member_clear (GstEcallMember *member)
{
  replace_side (member, NULL);
  g_free (member->call);
  g_free (member->tables_choice);
}

/* Needs the state lock. */
static void
join (GstEcallMember *member)
{
  GST_OBJECT_LOCK (member->element);
  g_autofree gchar *call = g_strdup (member->call);
  const GstEcallSideId id = member->id;
  GST_OBJECT_UNLOCK (member->element);

  if (member->side == NULL ||
      !gst_ecall_side_matches (member->side, member->element, call, id)) {
    GST_DEBUG_OBJECT (member->element, "joining the %s side of call \"%s\"",
        gst_ecall_side_name (id), call);
    replace_side (
        member, gst_ecall_side_join (member->element, call, id, member->role));
  }
}

static void
rejoin_if_idle (GstEcallMember *member)
{
  /* A state change under way joins by itself, and may be waiting for us. */
  if (!GST_STATE_TRYLOCK (member->element))
    return;
  if (member->side != NULL && !member->started)
    join (member);
  GST_STATE_UNLOCK (member->element);
}

void
gst_ecall_member_set_call (GstEcallMember *member, const GValue *value)
{
  const gchar *call = g_value_get_string (value);

  GST_OBJECT_LOCK (member->element);
  g_free (member->call);
  member->call = g_utf8_make_valid (call != NULL ? call : DEFAULT_CALL, -1);
  GST_OBJECT_UNLOCK (member->element);
  rejoin_if_idle (member);
}

void
gst_ecall_member_get_call (GstEcallMember *member, GValue *value)
{
  GST_OBJECT_LOCK (member->element);
  g_value_set_string (value, member->call);
  GST_OBJECT_UNLOCK (member->element);
}

void
gst_ecall_member_set_side (GstEcallMember *member, GstEcallSideId id)
{
  GST_OBJECT_LOCK (member->element);
  member->id = id;
  GST_OBJECT_UNLOCK (member->element);
  rejoin_if_idle (member);
}

void
gst_ecall_member_set_tables (GstEcallMember *member, const GValue *value)
{
  GST_OBJECT_LOCK (member->element);
  g_free (member->tables_choice);
  member->tables_choice = g_value_dup_string (value);
  if (member->side != NULL)
    gst_ecall_side_set_tables (
        member->side, member->role, member->tables_choice);
  GST_OBJECT_UNLOCK (member->element);
}

void
gst_ecall_member_get_tables (GstEcallMember *member, GValue *value)
{
  GST_OBJECT_LOCK (member->element);
  g_value_set_string (value, member->tables_choice);
  GST_OBJECT_UNLOCK (member->element);
}

GstEcallTables *
gst_ecall_member_open_tables (GstEcallMember *member)
{
  GST_OBJECT_LOCK (member->element);
  g_autofree gchar *own = g_strdup (member->tables_choice);
  GST_OBJECT_UNLOCK (member->element);

  g_autofree gchar *partners = own != NULL && own[0] != '\0'
      ? NULL
      : gst_ecall_side_dup_tables (member->side,
            member->role == GST_ECALL_ROLE_SOURCE ? GST_ECALL_ROLE_SINK
                                                  : GST_ECALL_ROLE_SOURCE);

  return gst_ecall_tables_open_for (
      member->element, partners != NULL ? partners : own, partners != NULL);
}

GstStateChangeReturn
gst_ecall_member_change_state (GstEcallMember *member,
    GstElementClass *parent_class, GstStateChange transition)
{
  const gboolean starting = transition == GST_STATE_CHANGE_READY_TO_PAUSED;

  if (starting || transition == GST_STATE_CHANGE_NULL_TO_READY)
    join (member);
  member->started |= starting;

  GstStateChangeReturn result =
      parent_class->change_state (member->element, transition);

  if (transition == GST_STATE_CHANGE_PAUSED_TO_READY ||
      (starting && result == GST_STATE_CHANGE_FAILURE)) {
    member->started = FALSE;
    gst_ecall_side_rewind (member->side, member->role);
    join (member);
  } else if (transition == GST_STATE_CHANGE_READY_TO_NULL) {
    replace_side (member, NULL);
  }
  return result;
}

GstEcallSide *
gst_ecall_member_ref_side (GstEcallMember *member)
{
  GST_OBJECT_LOCK (member->element);
  GstEcallSide *side =
      member->side != NULL ? gst_ecall_side_ref (member->side) : NULL;
  GST_OBJECT_UNLOCK (member->element);

  return side;
}

/* GstBus has its posters spin until the one before them is through. With
 * hundreds of calls on a few cores, one preempted poster gathers a convoy that
 * takes minutes to clear, so posters stand back from a crowd. This is no lock:
 * a post runs the application's handlers. */
gboolean
gst_ecall_member_post_message (
    GstEcallMember *member, GstElementClass *parent_class, GstMessage *message)
{
  static gint n_posting;

  for (guint waited_ms = 0;
       g_atomic_int_get (&n_posting) >= CROWD && waited_ms < MAX_STAND_BACK_MS;
       waited_ms += STAND_BACK_MS)
    g_usleep (STAND_BACK_MS * G_TIME_SPAN_MILLISECOND);
  g_atomic_int_inc (&n_posting);

  const gboolean posted = parent_class->post_message (member->element, message);

  g_atomic_int_add (&n_posting, -1);
  return posted;
}

void
gst_ecall_member_post (GstEcallMember *member, const EcallEvent *event,
    GstClockTime stream_time, const gchar *tables_name)
{
  GST_OBJECT_LOCK (member->element);
  g_autofree gchar *call = g_strdup (member->call);
  const GstEcallOrigin origin = { call, gst_ecall_side_name (member->id),
    member->role == GST_ECALL_ROLE_SOURCE, tables_name };
  GST_OBJECT_UNLOCK (member->element);

  GstStructure *structure =
      gst_ecall_message_from_event (event, &origin, stream_time);

  GST_INFO_OBJECT (member->element, "%" GST_TIME_FORMAT " %" GST_PTR_FORMAT,
      GST_TIME_ARGS (stream_time), structure);
  gst_element_post_message (member->element,
      gst_message_new_element (GST_OBJECT (member->element), structure));
}
