/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "ua/offer-answer.h"

#include "ua/payload-types.h"
#include "ua/sdp-writer.h"
#include "ua/sip-refusal.h"
#include "ua/stream-choice.h"

/* Our numbers for telephone-event at 8 and 16 kHz. They follow those of the
 * codecs in core/codecs.c. */
#define NARROWBAND_EVENT_TYPE 102
#define WIDEBAND_EVENT_TYPE 103

struct OfferAnswer {
  OfferAnswerState state;
  Endpoint own, sip_peer;
  const GArray *codecs;
  PayloadTypes types;
  gboolean uses_preconditions;
  Preconditions preconditions;

  /* Our last description, or NULL, and what it says. */
  gchar *description;
  guint32 session_id, version;
  guint audio_index;
  gboolean offers_to_send, offers_to_receive;
  /* The start and stop of the t= line, which an answer must repeat, or NULL. */
  GStrv times;

  /* In the state OFFER_RECEIVED, these are the far end's offer and our choice.
   */
  GBytes *offer;
  StreamChoice *choice;

  gboolean has_media;
  NegotiatedMedia media;
};

OfferAnswer *
offer_answer_new (
    const Endpoint *own, const Endpoint *sip_peer, const GArray *codecs)
{
  return NEW (OfferAnswer, .own = *own, .sip_peer = *sip_peer, .codecs = codecs,
      .session_id = g_random_int () >> 1, .media.bandwidth = { -1, -1, -1 });
}

OfferAnswer *
offer_answer_copy (const OfferAnswer *offer_answer)
{
  OfferAnswer *copy = g_memdup2 (offer_answer, sizeof *copy);

  g_assert (offer_answer->state != OFFER_RECEIVED);
  copy->description = g_strdup (offer_answer->description);
  copy->times = g_strdupv (offer_answer->times);
  return copy;
}

void
offer_answer_roll_back (OfferAnswer *offer_answer)
{
  g_clear_pointer (&offer_answer->offer, g_bytes_unref);
  g_clear_pointer (&offer_answer->choice, stream_choice_free);
  offer_answer->state = NO_OFFER_OPEN;
}

void
offer_answer_free (OfferAnswer *offer_answer)
{
  offer_answer_roll_back (offer_answer);
  g_free (offer_answer->description);
  g_strfreev (offer_answer->times);
  g_free (offer_answer);
}

OfferAnswerState
offer_answer_state (const OfferAnswer *offer_answer)
{
  return offer_answer->state;
}

const NegotiatedMedia *
offer_answer_media (const OfferAnswer *offer_answer)
{
  return offer_answer->has_media ? &offer_answer->media : NULL;
}

void
offer_answer_use_preconditions (OfferAnswer *offer_answer)
{
  offer_answer->uses_preconditions = TRUE;
}

gboolean
offer_answer_has_unmet_preconditions (const OfferAnswer *offer_answer)
{
  return !preconditions_are_met (&offer_answer->preconditions);
}

static gchar *
text_with_version (GstSDPMessage *sdp, guint32 version)
{
  g_free (sdp->origin.sess_version);
  sdp->origin.sess_version = g_strdup_printf ("%u", version);
  return gst_sdp_message_as_text (sdp);
}

/* Clause 8: the version grows by one if, and only if, anything has changed. */
static const gchar *
describe (OfferAnswer *offer_answer, const GstSDPMessage *layout,
    const GArray *formats)
{
  g_autoptr (GstSDPMessage) sdp = sdp_write (&(SdpContents){ offer_answer->own,
      offer_answer->session_id, layout, offer_answer->audio_index, formats,
      offer_answer->offers_to_send, offer_answer->offers_to_receive,
      offer_answer->media.bandwidth, &offer_answer->preconditions });

  if (offer_answer->times != NULL)
    gst_sdp_message_add_time (
        sdp, offer_answer->times[0], offer_answer->times[1], NULL);

  g_autofree gchar *unchanged = text_with_version (sdp, offer_answer->version);

  if (g_strcmp0 (unchanged, offer_answer->description) != 0) {
    g_free (offer_answer->description);
    offer_answer->description =
        text_with_version (sdp, ++offer_answer->version);
  }
  return offer_answer->description;
}

static void
add_to_offer (OfferAnswer *offer_answer, GArray *formats, RtpFormat usual)
{
  const RtpFormat format =
      payload_types_for_offer (&offer_answer->types, usual);

  for (guint i = 0; i < formats->len; i++) {
    if (g_array_index (formats, RtpFormat, i).payload_type ==
        format.payload_type)
      return;
  }
  g_array_append_val (formats, format);
}

/* The codec that is in use comes first, so that the far end can keep it. */
static GArray *
list_offered_formats (OfferAnswer *offer_answer)
{
  GArray *formats = g_array_new (FALSE, FALSE, sizeof (RtpFormat));

  if (offer_answer->has_media)
    add_to_offer (offer_answer, formats, offer_answer->media.sent);
  for (guint i = 0; i < offer_answer->codecs->len; i++) {
    const Codec codec = g_array_index (offer_answer->codecs, Codec, i);

    add_to_offer (offer_answer, formats,
        (RtpFormat){ (guint8) codec_table[codec].live.payload_type, codec,
            .clock_rate = codec_table[codec].clock_rate });
  }
  for (guint i = 0, n_codecs = formats->len; i < n_codecs; i++) {
    const guint rate = g_array_index (formats, RtpFormat, i).clock_rate;

    add_to_offer (offer_answer, formats,
        (RtpFormat){ rate == ECALL_SAMPLE_RATE ? NARROWBAND_EVENT_TYPE
                                               : WIDEBAND_EVENT_TYPE,
            CODEC_NOT_SPEECH, .clock_rate = rate });
  }
  return formats;
}

const gchar *
offer_answer_make_offer (OfferAnswer *offer_answer)
{
  const gchar *last = offer_answer->description;
  g_autoptr (GBytes) text =
      last != NULL ? g_bytes_new (last, strlen (last)) : NULL;
  g_autoptr (GstSDPMessage) layout =
      text != NULL ? sdp_message_new (text) : NULL;
  g_autoptr (GArray) formats = list_offered_formats (offer_answer);

  g_assert (offer_answer->state == NO_OFFER_OPEN);
  offer_answer->state = OFFER_SENT;
  offer_answer->offers_to_send = offer_answer->offers_to_receive = TRUE;
  return describe (offer_answer, layout, formats);
}

const gchar *
offer_answer_repeat_offer (OfferAnswer *offer_answer)
{
  g_assert (offer_answer->state == NO_OFFER_OPEN &&
      offer_answer->description != NULL);
  offer_answer->state = OFFER_SENT;
  return offer_answer->description;
}

/* If the SDP has a host name or the other IP version, RTP goes to the SIP
 * peer's address until the far end's own RTP shows a better one. */
static Endpoint
usable_address (const OfferAnswer *offer_answer, Endpoint given)
{
  if (endpoint_is_any (&given) ||
      endpoint_is_ipv6 (&given) != endpoint_is_ipv6 (&offer_answer->sip_peer))
    memcpy (given.host, offer_answer->sip_peer.host, sizeof given.host);
  return given;
}

static void
agree (OfferAnswer *offer_answer, const StreamChoice *choice)
{
  NegotiatedMedia *media = &offer_answer->media;
  const SdpAudio *audio = choice->audio;

  media->has_address = media->we_send = media->we_receive = FALSE;
  if (audio == NULL)
    return;
  offer_answer->has_media = TRUE;
  payload_types_learn (&offer_answer->types, audio);
  media->sent = choice->speech;
  media->sent_modes = choice->modes;
  media->bandwidth = audio->bandwidth;
  /* Clause 8.4: 0.0.0.0 is the old way to put a call on hold. */
  media->has_address = endpoint_is_ipv6 (&audio->endpoint) ||
      !endpoint_is_any (&audio->endpoint);
  if (media->has_address) {
    media->rtp = usable_address (offer_answer, audio->endpoint);
    media->rtcp = usable_address (offer_answer, audio->rtcp);
    media->is_address_guessed = !endpoint_equal (&media->rtp, &audio->endpoint);
  }
  media->we_send =
      offer_answer->offers_to_send && audio->receives && media->has_address;
  media->we_receive = offer_answer->offers_to_receive && audio->sends;
}

/* Whether the far end only sets our stream aside. If it wants another kind in
 * its place, such as fax, we refuse, so that the audio goes on. */
static gboolean
only_disables_audio (const OfferAnswer *offer_answer, const GstSDPMessage *sdp)
{
  if (!offer_answer->has_media ||
      gst_sdp_message_medias_len (sdp) <= offer_answer->audio_index)
    return FALSE;
  for (guint i = 0; i < gst_sdp_message_medias_len (sdp); i++) {
    if (gst_sdp_message_get_media (sdp, i)->port != 0)
      return FALSE;
  }

  const GstSDPMedia *ours =
      gst_sdp_message_get_media (sdp, offer_answer->audio_index);

  return g_strcmp0 (ours->media, "audio") == 0 && stream_has_plain_rtp (ours);
}

static StreamChoice *
choose (
    OfferAnswer *offer_answer, GBytes *sdp, const gchar *name, GError **error)
{
  g_autoptr (StreamChoice) choice = stream_choice_new (
      sdp, name, offer_answer->codecs, offer_answer->audio_index, error);
  Preconditions preconditions = { 0 };

  if (choice == NULL)
    return NULL;
  if (choice->audio == NULL &&
      !only_disables_audio (offer_answer, choice->sdp)) {
    g_set_error (error, SIP_REFUSAL, 488,
        "%s has no audio stream, or gives it the port 0", name);
    return NULL;
  }
  if (choice->audio != NULL && offer_answer->uses_preconditions &&
      !preconditions_read (&preconditions,
          gst_sdp_message_get_media (choice->sdp, choice->audio->index), error))
    return NULL;
  offer_answer->preconditions = preconditions;
  return g_steal_pointer (&choice);
}

gboolean
offer_answer_take_answer (
    OfferAnswer *offer_answer, GBytes *answer, GError **error)
{
  g_autoptr (StreamChoice) choice =
      choose (offer_answer, answer, "the far end's SDP", error);

  g_assert (offer_answer->state == OFFER_SENT);
  offer_answer->state = NO_OFFER_OPEN;
  if (choice == NULL)
    return FALSE;
  agree (offer_answer, choice);
  payload_types_list_received (
      &offer_answer->types, offer_answer->media.received);
  return TRUE;
}

/* The statuses are those of RFC 3311, clause 5.2. */
gboolean
offer_answer_check_no_offer_open (
    const OfferAnswer *offer_answer, GError **error)
{
  switch (offer_answer->state) {
    case OFFER_SENT:
      return SIP_REFUSE (error, 491, "our own offer has no answer yet");
    case OFFER_RECEIVED:
      return SIP_REFUSE (error, 500, "we have not yet answered its last offer");
    default:
      return TRUE;
  }
}

gboolean
offer_answer_take_offer (
    OfferAnswer *offer_answer, GBytes *offer, GError **error)
{
  if (!offer_answer_check_no_offer_open (offer_answer, error) ||
      (offer_answer->choice =
              choose (offer_answer, offer, "the offer", error)) == NULL)
    return FALSE;
  offer_answer->offer = g_bytes_ref (offer);
  offer_answer->state = OFFER_RECEIVED;
  return TRUE;
}

/* GstSDP's parser skips the t= line. */
static GStrv
read_times (GBytes *sdp)
{
  g_autoptr (GRegex) line = g_regex_new (
      "^t=(\\d{1,20} \\d{1,20})\\s", G_REGEX_RAW | G_REGEX_MULTILINE, 0, NULL);
  g_autoptr (GMatchInfo) match = NULL;
  g_autofree gchar *times =
      g_regex_match_full (line, g_bytes_get_data (sdp, NULL),
          (gssize) g_bytes_get_size (sdp), 0, 0, &match, NULL)
      ? g_match_info_fetch (match, 1)
      : NULL;

  return times != NULL ? g_strsplit (times, " ", 2) : NULL;
}

static void
add_to_answer (OfferAnswer *offer_answer, GArray *formats, RtpFormat offered)
{
  if (offered.clock_rate == 0)
    return;

  const RtpFormat format = payload_types_assign (&offer_answer->types, offered);

  g_array_append_val (formats, format);
}

/* The answer has a single codec, so that the far end need not be ready for
 * others. */
const gchar *
offer_answer_make_answer (OfferAnswer *offer_answer)
{
  const StreamChoice *choice = offer_answer->choice;
  g_autoptr (GArray) formats = g_array_new (FALSE, FALSE, sizeof (RtpFormat));

  g_assert (offer_answer->state == OFFER_RECEIVED);
  offer_answer->offers_to_send = offer_answer->offers_to_receive = TRUE;
  agree (offer_answer, choice);
  offer_answer->offers_to_send = offer_answer->media.we_send;
  offer_answer->offers_to_receive = offer_answer->media.we_receive;
  if (choice->audio != NULL)
    offer_answer->audio_index = choice->audio->index;
  add_to_answer (offer_answer, formats, choice->speech);
  add_to_answer (offer_answer, formats, choice->events);
  payload_types_list_received (
      &offer_answer->types, offer_answer->media.received);
  g_strfreev (offer_answer->times);
  offer_answer->times = read_times (offer_answer->offer);
  describe (offer_answer, choice->sdp, formats);
  offer_answer_roll_back (offer_answer);
  return offer_answer->description;
}
