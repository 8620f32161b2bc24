/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "read/capture/dialogs.h"

/* This is enough for two parties, both sides of a relay, and some changes. */
#define MAX_MEDIA 12
#define AFTER_BYE_SAMPLES MS_SAMPLES (5000)
#define NOT_ENDED G_MAXINT64

struct Dialog {
  CallLog *call;
  /* Holds an SdpAudio for each endpoint, the newest first. */
  GPtrArray *media;
  GHashTable *keys;
  guint version;
  gint64 ended_at;
  SipHistory history;
  HostSet hosts;
};

struct Dialogs {
  Recording *recording;
  CallLog *only_call;
  GHashTable *by_name;
  /* Maps an endpoint to the last dialog whose SDP named it. */
  GHashTable *by_endpoint;
  guint version;
};

static void
dialog_free (gpointer dialog)
{
  g_ptr_array_unref (((Dialog *) dialog)->media);
  g_hash_table_unref (((Dialog *) dialog)->keys);
  host_set_clear (&((Dialog *) dialog)->hosts);
  g_free (dialog);
}

Dialogs *
dialogs_new (Recording *recording, CallLog *only_call)
{
  return NEW (Dialogs, recording, only_call,
      g_hash_table_new_full (g_str_hash, g_str_equal, g_free, dialog_free),
      g_hash_table_new_full (endpoint_hash, endpoint_equal, g_free, NULL), 0);
}

void
dialogs_free (Dialogs *dialogs)
{
  g_hash_table_unref (dialogs->by_name);
  g_hash_table_unref (dialogs->by_endpoint);
  g_free (dialogs);
}

guint
dialogs_version (const Dialogs *dialogs)
{
  return dialogs->version;
}

Dialog *
dialogs_get (Dialogs *dialogs, const gchar *id, const gchar *from_tag,
    const gchar *to_tag, const gchar *title)
{
  g_autofree gchar *name = g_strconcat (id, " ", from_tag, NULL);
  g_autofree gchar *other_name = g_strconcat (id, " ", to_tag, NULL);
  Dialog *dialog = g_hash_table_lookup (dialogs->by_name, name);

  if (dialog == NULL)
    dialog = g_hash_table_lookup (dialogs->by_name, other_name);
  if (dialog != NULL || title == NULL)
    return dialog;
  dialog = NEW (Dialog, dialogs->only_call,
      g_ptr_array_new_with_free_func (sdp_audio_free),
      g_hash_table_new_full (g_str_hash, g_str_equal, g_free, NULL),
      .ended_at = NOT_ENDED);
  if (dialog->call == NULL) {
    dialog->call = recording_add_call (dialogs->recording);
    dialog->call->id = tool_printable (id);
    dialog->call->title = g_strdup (title);
  }
  g_hash_table_insert (dialogs->by_name, g_steal_pointer (&name), dialog);
  return dialog;
}

static SdpAudio *
find_media (const Dialog *dialog, const Endpoint *endpoint)
{
  for (guint i = 0; dialog != NULL && i < dialog->media->len; i++) {
    if (endpoint_equal (
            &((SdpAudio *) dialog->media->pdata[i])->endpoint, endpoint))
      return dialog->media->pdata[i];
  }
  return NULL;
}

void
dialogs_add_sdp (Dialogs *dialogs, Dialog *dialog, GBytes *text)
{
  g_autoptr (GstSDPMessage) sdp = sdp_message_new (text);
  g_autoptr (GPtrArray) kind = sdp_find_audio (sdp);

  while (kind->len > 0) {
    SdpAudio *audio = g_ptr_array_steal_index (kind, kind->len - 1);

    g_ptr_array_remove (dialog->media, find_media (dialog, &audio->endpoint));
    g_ptr_array_insert (dialog->media, 0, audio);
    g_ptr_array_set_size (
        dialog->media, (gint) MIN (dialog->media->len, MAX_MEDIA));
    g_hash_table_insert (dialogs->by_endpoint,
        g_memdup2 (&audio->endpoint, sizeof (Endpoint)), dialog);
    if (!endpoint_is_any (&audio->endpoint))
      host_set_add (&dialog->hosts, &audio->endpoint);
  }
  dialog->ended_at = NOT_ENDED;
  dialog->version = ++dialogs->version;
}

void
dialogs_end (Dialogs *dialogs, Dialog *dialog, gint64 now)
{
  dialog->ended_at = MIN (dialog->ended_at, now);
  dialogs->version++;
}

void
dialog_add_hosts (Dialog *dialog, const EndpointPair *endpoints)
{
  host_set_add_pair (&dialog->hosts, endpoints);
}

void
dialogs_mark_unread (const Dialogs *dialogs, const HostSet *hosts)
{
  GHashTableIter iter;
  Dialog *dialog;

  for (g_hash_table_iter_init (&iter, dialogs->by_name);
       g_hash_table_iter_next (&iter, NULL, (gpointer *) &dialog);)
    dialog->call->has_unread |= host_set_meets (hosts, &dialog->hosts);
}

/* Counts the ends of a flow that the dialog's SDP names. Behind a NAT only one
 * does. Both are needed where a test tool uses one port for all of its calls.
 */
static gint
count_matching_ends (const Dialog *dialog, const EndpointPair *endpoints)
{
  return (find_media (dialog, &endpoints->from) != NULL) +
      (find_media (dialog, &endpoints->to) != NULL);
}

Dialog *
dialogs_find (const Dialogs *dialogs, const EndpointPair *endpoints,
    Dialog *current, gint64 now)
{
  Dialog *const candidates[] = { g_hash_table_lookup (
                                     dialogs->by_endpoint, &endpoints->to),
    g_hash_table_lookup (dialogs->by_endpoint, &endpoints->from) };
  Dialog *best = current;

  for (gsize i = 0; i < G_N_ELEMENTS (candidates); i++) {
    Dialog *dialog = candidates[i];

    if (dialog == NULL || count_matching_ends (dialog, endpoints) == 0 ||
        now - AFTER_BYE_SAMPLES > dialog->ended_at)
      continue;

    const gint lead = count_matching_ends (dialog, endpoints) -
        count_matching_ends (best, endpoints);
    const gboolean may_replace = best != current ||
        count_matching_ends (dialog, endpoints) == 2 ||
        (best != NULL && best->ended_at != NOT_ENDED);

    if (best == NULL || lead > 0 ||
        (lead == 0 && may_replace && dialog->version > best->version))
      best = dialog;
  }
  return best;
}

CallLog *
dialog_call (const Dialog *dialog)
{
  return dialog->call;
}

SipHistory *
dialog_history (Dialog *dialog)
{
  return &dialog->history;
}

gboolean
dialog_is_first_time (Dialog *dialog, const gchar *key)
{
  return g_hash_table_add (
      dialog->keys, g_compute_checksum_for_string (G_CHECKSUM_SHA1, key, -1));
}

static gboolean
look_up_in (const SdpAudio *audio, RtpPacket *packet)
{
  for (guint i = 0; audio != NULL && i < audio->formats->len; i++) {
    const SdpFormat *format = &g_array_index (audio->formats, SdpFormat, i);

    if (format->payload_type == packet->declared.payload_type) {
      packet->declared = *format;
      return TRUE;
    }
  }
  return FALSE;
}

/* The payload types in the receiver's SDP apply (RFC 3264, clause 5.1). Some
 * senders use their own all the same, so those are tried last. */
void
dialog_look_up_payload_type (
    const Dialog *dialog, const EndpointPair *endpoints, RtpPacket *packet)
{
  const SdpAudio *receiver = find_media (dialog, &endpoints->to),
                 *sender = find_media (dialog, &endpoints->from);

  packet->encrypted = (receiver != NULL || sender != NULL) &&
      (receiver == NULL || receiver->encrypted) &&
      (sender == NULL || sender->encrypted);
  if (look_up_in (receiver, packet))
    return;
  for (guint i = 0; dialog != NULL && i < dialog->media->len; i++) {
    if (dialog->media->pdata[i] != sender &&
        look_up_in (dialog->media->pdata[i], packet))
      return;
  }
  if (!look_up_in (sender, packet))
    packet->declared = sdp_static_format (packet->declared.payload_type);
}
