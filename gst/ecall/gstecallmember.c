/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "gstecallmember.h"

#include "gstecallmessage.h"

#define GST_CAT_DEFAULT gst_ecall_debug
#define DEFAULT_CALL "default"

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
  *member = (GstEcallMember){ element, .id = id,
    .call = g_strdup (DEFAULT_CALL), .state = GST_STATE_NULL };
  gst_ecall_seat_init (&member->seat, element, role);
}

void
gst_ecall_member_clear (GstEcallMember *member)
{
  gst_ecall_seat_clear (&member->seat);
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

  GST_DEBUG_OBJECT (member->element, "on the %s side of call \"%s\"",
      gst_ecall_side_name (id), call);
  gst_ecall_seat_join (&member->seat, member->element, call, id);
}

static void
rejoin_if_idle (GstEcallMember *member)
{
  /* A state change under way joins by itself, and may be waiting for us. */
  if (!GST_STATE_TRYLOCK (member->element))
    return;
  if (member->state == GST_STATE_READY)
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
  GST_OBJECT_UNLOCK (member->element);
  gst_ecall_seat_set_tables (&member->seat, g_value_get_string (value));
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
      : gst_ecall_seat_dup_partners_tables (&member->seat);

  return gst_ecall_tables_open_for (
      member->element, partners != NULL ? partners : own, partners != NULL);
}

static void
enter (GstEcallMember *member, GstState state)
{
  if (state == GST_STATE_NULL)
    gst_ecall_seat_join (
        &member->seat, member->element, NULL, GST_ECALL_SIDE_IVS);
  else if (member->state <= GST_STATE_READY)
    join (member);
  else
    gst_ecall_seat_follow_element (&member->seat, member->element);
  gst_ecall_seat_follow_others (&member->seat);
  gst_ecall_seat_set_state (&member->seat, state);
  member->state = state;
  /* The name may have changed while it streamed. */
  if (state == GST_STATE_READY)
    join (member);
}

GstStateChangeReturn
gst_ecall_member_change_state (GstEcallMember *member,
    GstEcallChangeFunc change, GstStateChange transition)
{
  const GstState from = GST_STATE_TRANSITION_CURRENT (transition),
                 to = GST_STATE_TRANSITION_NEXT (transition);
  /* A seat is held for as long as the element may stream. */
  const gboolean stopping = to < from && to <= GST_STATE_READY;

  if (!stopping)
    enter (member, to);

  const GstStateChangeReturn result = change (member->element, transition);

  if (stopping == (result != GST_STATE_CHANGE_FAILURE))
    enter (member, stopping ? to : from);
  return result;
}

gchar *
gst_ecall_member_dup_call (GstEcallMember *member)
{
  g_autoptr (GstEcallSide) side = gst_ecall_seat_lock (&member->seat);

  return g_strdup (side->call);
}

static void
post (GstEcallMember *member, gboolean sent, const EcallEvent *event,
    GstClockTime stream_time, const gchar *tables_name)
{
  GstEcallSide *side = gst_ecall_seat_lock (&member->seat);
  g_autofree gchar *call = g_strdup (side->call);
  const GstEcallOrigin origin = { call, gst_ecall_side_name (side->id), sent,
    tables_name };
  const gboolean for_sink =
      !sent && member->seat.role == GST_ECALL_ROLE_SOURCE && side->sink != NULL;
  g_autoptr (GstElement) sink =
      for_sink ? g_weak_ref_get (&side->sink->element) : NULL;
  GstElement *poster = sink != NULL ? sink : member->element;

  gst_ecall_side_unlock (side);

  GstStructure *structure =
      gst_ecall_message_from_event (event, &origin, stream_time);

  GST_INFO_OBJECT (poster, "%" GST_TIME_FORMAT " %" GST_PTR_FORMAT,
      GST_TIME_ARGS (stream_time), structure);
  gst_element_post_message (
      poster, gst_message_new_element (GST_OBJECT (poster), structure));
}

void
gst_ecall_member_post (GstEcallMember *member, const EcallEvent *event,
    GstClockTime stream_time, const gchar *tables_name)
{
  post (member, member->seat.role == GST_ECALL_ROLE_SOURCE, event, stream_time,
      tables_name);
}

void
gst_ecall_member_post_received (GstEcallMember *member, const EcallEvent *event,
    GstClockTime stream_time, const gchar *tables_name)
{
  post (member, FALSE, event, stream_time, tables_name);
}
