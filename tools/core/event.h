/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* One thing that happened in a call, at a time on the call's clock.
 *
 * An event is made from a message of the elements, or from one in the same form
 * (docs/elements.md, docs/tool.md). The message is kept for printing. Code that
 * decides anything reads the typed members, so the compiler checks what it asks
 * for. */
#ifndef CORE_EVENT_H
#define CORE_EVENT_H

#include "core/util.h"

/* The length of a push or feedback message, and of the uplink's sync frame. */
#define MESSAGE_SECONDS 0.4
#define SYNC_FRAME_SECONDS 0.26

/* The values of the higher-layer ACK in EN 16062, as far as we know them. */
#define HLACK_POSITIVE 0u
#define HLACK_CLEAR_DOWN 2u

typedef enum {
  UPLINK,
  DOWNLINK
} Link;

typedef enum {
  /* The modem's short messages, in the order in which a transfer uses them. */
  EVENT_PUSH,
  EVENT_START,
  EVENT_NACK,
  EVENT_ACK,
  EVENT_HLACK,

  EVENT_UPLINK_SYNC,
  EVENT_DOWNLINK_SYNC,
  EVENT_SYNC_LOST,
  EVENT_REPEAT,
  /* An MSD goes in-band or by SIP. */
  EVENT_MSD,
  /* The two elements of RFC 8147's control block. */
  EVENT_SIP_ACK,
  EVENT_SIP_REQUEST,
  /* Our own modem reports these two about itself. */
  EVENT_VOICE,
  EVENT_DONE,
  /* The message has a name that is not known here. */
  EVENT_OTHER,

  /* The rest have no message, and so are never printed. */
  /* A sync fragment, which shows that the vehicle was still sending. */
  EVENT_FRAGMENT,
  /* Any SIP request or response. */
  EVENT_SIP_MESSAGE,
  N_EVENT_TYPES
} EventType;

typedef enum {
  FLAGS_NONE = 0,
  /* In a recording every event counts as received. */
  FLAG_SENT = 1 << 0,
  FLAG_RECEIVED = 1 << 1,
  FLAG_IN_BAND = 1 << 2,
  FLAG_BY_SIP = 1 << 3,
  /* Our own modem sent it, and nothing says that it arrived. */
  FLAG_OWN_SIGNAL = FLAG_SENT | FLAG_IN_BAND,
  /* The method of the SIP request, or of the request that was answered. */
  FLAG_IN_INVITE = 1 << 4,
  FLAG_IN_INFO = 1 << 5,
  FLAG_IN_ACK = 1 << 6,
  /* A short message's code word was weak. */
  FLAG_UNRELIABLE = 1 << 7,
  FLAG_CLEAR_DOWN = 1 << 8,
  FLAG_ROBUST = 1 << 9,
  FLAG_MUTED = 1 << 10,
  /* These say why sync was lost. */
  FLAG_TRACKING_FAILED = 1 << 11,
  FLAG_AUDIO_ENDED = 1 << 12,
  FLAG_TABLES_SUSPECT = 1 << 13,
  /* A SIP ack has received="true", received="false" or success="false". */
  FLAG_CONFIRMS = 1 << 14,
  FLAG_DENIES = 1 << 15,
  FLAG_REFUSES = 1 << 16,
  /* A SIP request has action="send-data", or datatype="eCall.MSD". */
  FLAG_ASKS_FOR_DATA = 1 << 17,
  FLAG_NAMES_MSD = 1 << 18,
  /* A SIP message has the Priority of a call-back. */
  FLAG_CALL_BACK = 1 << 19,
  /* Our modem is done because one of its timers has run out. */
  FLAG_TIMED_OUT = 1 << 20,
  /* A SIP message is a BYE, or a response to one. */
  FLAG_IN_BYE = 1 << 21,
  /* A SIP message is the INVITE that begins a call, and that INVITE offers the
   * Info Package of RFC 8147. */
  FLAG_BEGINS_CALL = 1 << 22,
  FLAG_NEXT_GENERATION = 1 << 23
} EventFlags;

/* A member that does not apply to the type is 0 or NULL. */
typedef struct {
  EventType type;
  EventFlags flags;
  /* For the modem's signals this is the time at which they ended. */
  gdouble seconds;
  /* The end of the call that reports the event, and the event's direction. */
  gboolean at_psap;
  Link link;
  /* The channel of a recording, counted from 1. */
  guint channel;
  guint hlack_value, sip_status;
  /* For lost sync: how much of the transfer's audio the input lacks. */
  gdouble missing_seconds;
  /* For a received MSD: the time since its sync frame began. */
  gdouble transfer_seconds;
  /* An MSD has either its values or the reason why it does not parse. */
  EcallMsd *msd;
  const gchar *msd_hex, *msd_error;
  /* @sip_error lists the ways in which a message departs from RFC 8147. */
  const gchar *content_id, *sip_ref, *sip_action, *sip_error;
  /* It owns the strings above. */
  GstStructure *message;
} Event;

/* Takes @message. Events are reference-counted. */
Event *event_new (GstStructure *message);
/* Makes an event of one of the types that have no message. */
Event *event_new_plain (EventType type, gdouble seconds);
Event *event_ref (const Event *event);
void event_unref (gpointer event);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (Event, event_unref)

/* Sets fields of the message, as gst_structure_set() does, and brings the typed
 * members up to date. */
void event_set (Event *event, const gchar *field, ...) G_GNUC_NULL_TERMINATED;

/* Whether the event has all of @flags. */
static inline gboolean
event_has (const Event *event, EventFlags flags)
{
  return (event->flags & flags) == flags;
}

static inline gboolean
event_is (const Event *event, EventType type, EventFlags flags)
{
  return event->type == type && event_has (event, flags);
}

/* Whether it is a START, a NACK, or an ACK of either layer. */
static inline gboolean
event_is_feedback (const Event *event)
{
  return event->type >= EVENT_START && event->type <= EVENT_HLACK;
}

/* Whether it is an in-band ACK of either layer. */
static inline gboolean
event_is_ack (const Event *event)
{
  return event->type == EVENT_ACK || event->type == EVENT_HLACK;
}

/* Returns a name such as "START", or "higher-layer ACK 6", which is "HL-ACK 6"
 * if @brief. */
gchar *event_label (const Event *event, gboolean brief);

/* Returns the channel that has an in-band event, counted from 1. In a live or
 * simulated call the uplink is the first, and the downlink the second. */
static inline guint
event_channel (const Event *event)
{
  return event->channel > 0 ? event->channel : event->link + 1;
}

/* Returns the same number for all events that one transmitter or receiver
 * reports. */
guint event_origin (const Event *event);

/* Sorts by time. Events at one time get an order that does not depend on which
 * thread reported first. */
void events_sort (GPtrArray *events);

/* Counts the sorted @events up to @seconds, by bisection. */
guint events_count_until (const GPtrArray *events, gdouble seconds);

/* Returns the first event of which event_is() holds, or NULL. */
const Event *events_find (
    const GPtrArray *events, EventType type, EventFlags flags);

#endif
