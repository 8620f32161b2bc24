/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "gstecallendpoint.h"

#include "gstecallmessage.h"

#define GST_CAT_DEFAULT gst_ecall_debug
#define DEFAULT_CALL "default"

GParamSpec *
gst_ecall_endpoint_call_spec (void)
{
  return g_param_spec_string ("call", "Call",
      "Name of the call. A side's source, sink and voice gates work together "
      "when they have the same name and are in the same pipeline",
      DEFAULT_CALL, GST_ECALL_PARAM_READY);
}

GParamSpec *
gst_ecall_endpoint_tables_spec (void)
{
  return g_param_spec_string ("tables", "Code tables",
      "\"lab\", or the path of a profile or of 3GPP's ecall_rom.c. Unset: that "
      "of the side's other element, then GST_ECALL_TABLES, the profile from "
      "\"gst-ecall-1.0 tables install\", the one compiled in, and lab",
      NULL, GST_ECALL_PARAM_READY);
}

void
gst_ecall_endpoint_init (GstEcallEndpoint *endpoint, GstElement *element,
    GstEcallRole role, GstEcallSideId id)
{
  *endpoint = (GstEcallEndpoint){ .element = element,
    .role = role,
    .call = g_strdup (DEFAULT_CALL),
    .id = id,
    .state = GST_STATE_NULL };
  g_weak_ref_init (&endpoint->weak_element, element);
  gst_ecall_side_attach (endpoint);
}

void
gst_ecall_endpoint_clear (GstEcallEndpoint *endpoint)
{
  gst_ecall_side_detach (endpoint);
  g_queue_clear_full (&endpoint->source.commands, g_free);
  g_weak_ref_clear (&endpoint->weak_element);
  g_free (endpoint->call);
  g_free (endpoint->tables);
}

GstState
gst_ecall_endpoint_get_state (GstEcallEndpoint *endpoint)
{
  GST_ECALL_LOCK_SIDE_UNTIL_RETURN (endpoint);

  return endpoint->state;
}

static void
rejoin_if_ready (GstEcallEndpoint *endpoint)
{
  /* A state change under way joins by itself, and may be waiting for us. */
  if (!GST_STATE_TRYLOCK (endpoint->element))
    return;
  if (gst_ecall_endpoint_get_state (endpoint) == GST_STATE_READY)
    gst_ecall_side_join (endpoint);
  GST_STATE_UNLOCK (endpoint->element);
}

void
gst_ecall_endpoint_set_call (GstEcallEndpoint *endpoint, const GValue *value)
{
  const gchar *call = g_value_get_string (value);
  GstEcallSide *side = gst_ecall_side_lock (endpoint);

  g_free (endpoint->call);
  endpoint->call = g_utf8_make_valid (call != NULL ? call : DEFAULT_CALL, -1);
  gst_ecall_side_unlock (side);
  rejoin_if_ready (endpoint);
}

void
gst_ecall_endpoint_get_call (GstEcallEndpoint *endpoint, GValue *value)
{
  GST_ECALL_LOCK_SIDE_UNTIL_RETURN (endpoint);

  g_value_set_string (value, endpoint->call);
}

void
gst_ecall_endpoint_set_side (GstEcallEndpoint *endpoint, GstEcallSideId id)
{
  GstEcallSide *side = gst_ecall_side_lock (endpoint);

  endpoint->id = id;
  gst_ecall_side_unlock (side);
  rejoin_if_ready (endpoint);
}

GstEcallSideId
gst_ecall_endpoint_get_side (GstEcallEndpoint *endpoint)
{
  GST_ECALL_LOCK_SIDE_UNTIL_RETURN (endpoint);

  return endpoint->id;
}

void
gst_ecall_endpoint_set_tables (GstEcallEndpoint *endpoint, const GValue *value)
{
  GST_ECALL_LOCK_SIDE_UNTIL_RETURN (endpoint);

  g_free (endpoint->tables);
  endpoint->tables = g_value_dup_string (value);
}

void
gst_ecall_endpoint_get_tables (GstEcallEndpoint *endpoint, GValue *value)
{
  GST_ECALL_LOCK_SIDE_UNTIL_RETURN (endpoint);

  g_value_set_string (value, endpoint->tables);
}

static gchar *
dup_tables_choice (GstEcallEndpoint *endpoint, gboolean *is_partners)
{
  g_autoptr (GstEcallSide) side = gst_ecall_side_lock (endpoint);
  const GstEcallEndpoint *partner = gst_ecall_side_find (side,
      endpoint->role == GST_ECALL_ROLE_SOURCE ? GST_ECALL_ROLE_SINK
                                              : GST_ECALL_ROLE_SOURCE);

  *is_partners = (endpoint->tables == NULL || endpoint->tables[0] == '\0') &&
      partner != NULL && partner->tables != NULL;
  return g_strdup (*is_partners ? partner->tables : endpoint->tables);
}

GstEcallTables *
gst_ecall_endpoint_open_tables (GstEcallEndpoint *endpoint)
{
  g_autoptr (GError) error = NULL;
  gboolean is_partners;
  g_autofree gchar *choice = dup_tables_choice (endpoint, &is_partners);
  GstEcallTables *tables = gst_ecall_tables_open (choice, &error);

  if (tables == NULL) {
    GST_ELEMENT_ERROR (endpoint->element, RESOURCE, READ,
        ("Cannot load the code tables: %s. Set tables to a profile, a table "
         "file or lab.",
            error->message),
        (NULL));
    return NULL;
  }
  /* The partner posts the warnings about its own file. */
  for (guint i = 0; !is_partners && i < tables->warnings->len; i++)
    GST_ELEMENT_WARNING (endpoint->element, RESOURCE, SETTINGS,
        ("%s: %s.", tables->name, (const gchar *) tables->warnings->pdata[i]),
        (NULL));
  return tables;
}

void
gst_ecall_warn_of_fallback_tables (
    GstElement *element, const GstEcallTables *tables)
{
  if (tables->reason == GST_ECALL_TABLES_FALLBACK)
    GST_ELEMENT_WARNING (element, RESOURCE, SETTINGS,
        ("Using the lab code tables, which real equipment will not understand. "
         "Run \"gst-ecall-1.0 tables install\" on 3GPP's archives, or set "
         "tables or GST_ECALL_TABLES to lab to confirm this choice."),
        (NULL));
}

static void
enter_state (GstEcallEndpoint *endpoint, GstState state)
{
  if (state == GST_STATE_NULL)
    gst_ecall_side_leave (endpoint);
  else if (gst_ecall_endpoint_get_state (endpoint) <= GST_STATE_READY)
    gst_ecall_side_join (endpoint);
  else
    gst_ecall_side_follow_element (endpoint);
  gst_ecall_side_follow_all (endpoint);
  gst_ecall_side_set_state (endpoint, state);
  /* The call's name may have changed while the element streamed. */
  if (state == GST_STATE_READY)
    gst_ecall_side_join (endpoint);
}

GstStateChangeReturn
gst_ecall_endpoint_change_state (GstEcallEndpoint *endpoint,
    GstEcallChangeFunc change, GstStateChange transition)
{
  const GstState from = GST_STATE_TRANSITION_CURRENT (transition),
                 to = GST_STATE_TRANSITION_NEXT (transition);
  /* The endpoint must count as started for as long as the element may
   * stream. */
  const gboolean stopping = to < from && to <= GST_STATE_READY;

  if (!stopping)
    enter_state (endpoint, to);

  const GstStateChangeReturn result = change (endpoint->element, transition);

  if (stopping == (result != GST_STATE_CHANGE_FAILURE))
    enter_state (endpoint, stopping ? to : from);
  return result;
}

gchar *
gst_ecall_endpoint_dup_call (GstEcallEndpoint *endpoint)
{
  g_autoptr (GstEcallSide) side = gst_ecall_side_lock (endpoint);

  return g_strdup (side->call);
}

static GstStructure *
new_message (GstEcallEndpoint *endpoint, gboolean sent, const EcallEvent *event,
    GstClockTime stream_time, const gchar *tables_name)
{
  g_autoptr (GstEcallSide) side = gst_ecall_side_lock (endpoint);
  const GstEcallOrigin origin = { side->call, gst_ecall_side_name (side->id),
    sent, tables_name };

  return gst_ecall_message_from_event (event, &origin, stream_time);
}

GstStructure *
gst_ecall_endpoint_new_message (GstEcallEndpoint *endpoint,
    const EcallEvent *event, GstClockTime stream_time)
{
  return new_message (endpoint, endpoint->role == GST_ECALL_ROLE_SOURCE, event,
      stream_time, NULL);
}

void
gst_ecall_post_structure (GstElement *element, GstStructure *structure)
{
  GST_INFO_OBJECT (element, "%" GST_PTR_FORMAT, structure);
  gst_element_post_message (
      element, gst_message_new_element (GST_OBJECT (element), structure));
}

void
gst_ecall_endpoint_post (GstEcallEndpoint *endpoint, const EcallEvent *event,
    GstClockTime stream_time, const gchar *tables_name)
{
  gst_ecall_post_structure (endpoint->element,
      new_message (endpoint, endpoint->role == GST_ECALL_ROLE_SOURCE, event,
          stream_time, tables_name));
}

void
gst_ecall_endpoint_post_received (GstEcallEndpoint *endpoint,
    const EcallEvent *event, GstClockTime stream_time, const gchar *tables_name)
{
  GstEcallSide *side = gst_ecall_side_lock (endpoint);
  g_autoptr (GstElement) sink =
      side->sink != NULL ? g_weak_ref_get (&side->sink->weak_element) : NULL;

  gst_ecall_side_unlock (side);
  gst_ecall_post_structure (sink != NULL ? sink : endpoint->element,
      new_message (endpoint, FALSE, event, stream_time, tables_name));
}
