/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "ua/stream-choice.h"

#include "ua/amr-modes.h"
#include "ua/payload-types.h"
#include "ua/rtp-codecs.h"
#include "ua/sip-refusal.h"

/* Many SDPs give 64 kbit/s for G.711, and so leave out the packets' headers. */
#define BARE_G711_BIT_RATE 64000
#define MAX_NAMED_FORMATS 8

static gboolean
is_ours (const GArray *codecs, Codec codec)
{
  for (guint i = 0; i < codecs->len; i++) {
    if (g_array_index (codecs, Codec, i) == codec)
      return TRUE;
  }
  return FALSE;
}

/* Returns those of the format's modes that fit b=AS. A codec that has no modes
 * counts as having the mode 0. */
static guint
modes_that_fit (const RtpFormat *format, const SdpAudio *audio)
{
  const gint limit = audio->bandwidth.session;
  guint modes = codec_is_amr (format->codec)
      ? amr_modes_of (format->codec, format->mode_set)
      : 1;

  if (limit <= 0 || limit >= BARE_G711_BIT_RATE)
    return modes;
  for (gint mode = -1; (mode = g_bit_nth_lsf (modes, mode)) >= 0;) {
    if (codec_bit_rate (format->codec, (guint) mode, &audio->endpoint) >
        (guint) limit)
      modes &= ~(1u << mode);
  }
  return modes;
}

static RtpFormat
find_events (const SdpAudio *audio, guint clock_rate)
{
  for (guint i = 0; i < audio->formats->len; i++) {
    const RtpFormat format =
        rtp_format_of (&g_array_index (audio->formats, SdpFormat, i));

    if (format.codec == CODEC_NOT_SPEECH && format.clock_rate == clock_rate)
      return format;
  }
  return (RtpFormat){ 0 };
}

/* If nothing fits b=AS, an emergency call is still better than none. So the
 * first format is then taken, in its lowest mode. */
static gboolean
choose_format (
    StreamChoice *choice, const SdpAudio *audio, const GArray *codecs)
{
  const GstSDPMedia *media =
      gst_sdp_message_get_media (choice->sdp, audio->index);

  for (guint i = 0; i < audio->formats->len; i++) {
    const SdpFormat *listed = &g_array_index (audio->formats, SdpFormat, i);

    if (!is_ours (codecs, listed->codec))
      continue;

    RtpFormat format = rtp_format_of (listed);

    format.mode_set = amr_read_mode_set (media, listed);

    const guint modes = modes_that_fit (&format, audio);

    if (modes == 0 && choice->audio != NULL)
      continue;
    choice->audio = audio;
    choice->speech = format;
    choice->events = find_events (audio, format.clock_rate);
    choice->modes = modes != 0
        ? modes
        : 1u << amr_highest_mode (
              amr_modes_of (format.codec, format.mode_set), 0);
    if (modes != 0)
      break;
  }
  return choice->audio != NULL;
}

gboolean
stream_has_plain_rtp (const GstSDPMedia *media)
{
  return text_matches (media->proto, "^RTP/AVPF?$");
}

static const GstSDPMedia *
media_of (const StreamChoice *choice, const SdpAudio *audio)
{
  return gst_sdp_message_get_media (choice->sdp, audio->index);
}

static gboolean
refuse_codecs (const SdpAudio *audio, const gchar *name, GError **error)
{
  g_autoptr (GString) list = g_string_new (NULL);

  for (guint i = 0; i < MIN (audio->formats->len, MAX_NAMED_FORMATS); i++) {
    const SdpFormat *format = &g_array_index (audio->formats, SdpFormat, i);

    if (format->codec != CODEC_NOT_SPEECH && format->name[0] != '\0')
      g_string_append_printf (
          list, "%s%s", list->len > 0 ? ", " : "; it has ", format->name);
  }
  return SIP_REFUSE (
      error, 488, "%s has none of our codecs%s", name, list->str);
}

static gboolean
choose_stream (StreamChoice *choice, const gchar *name, const GArray *codecs,
    guint usual_index, GError **error)
{
  const SdpAudio *plain = NULL;

  for (gint takes_any = FALSE; takes_any <= TRUE; takes_any++) {
    for (guint i = 0; i < choice->streams->len; i++) {
      const SdpAudio *audio = choice->streams->pdata[i];

      if ((!takes_any && audio->index != usual_index) ||
          !stream_has_plain_rtp (media_of (choice, audio)))
        continue;
      plain = audio;
      if (choose_format (choice, audio, codecs))
        return TRUE;
    }
  }
  if (plain != NULL)
    return refuse_codecs (plain, name, error);
  if (gst_sdp_message_medias_len (choice->sdp) == 0)
    return SIP_REFUSE (error, 488, "%s has no m= line that can be read", name);
  if (choice->streams->len == 0)
    return TRUE;

  const gchar *profile = media_of (choice, choice->streams->pdata[0])->proto;

  return SIP_REFUSE (error, 488,
      "%s has its audio in \"%.30s\", and we have only RTP/AVP", name,
      profile != NULL ? profile : "");
}

StreamChoice *
stream_choice_new (GBytes *text, const gchar *name, const GArray *codecs,
    guint usual_index, GError **error)
{
  g_autoptr (StreamChoice) choice =
      NEW (StreamChoice, .sdp = sdp_message_new (text));

  choice->streams = sdp_find_audio (choice->sdp);
  return choose_stream (choice, name, codecs, usual_index, error)
      ? g_steal_pointer (&choice)
      : NULL;
}

void
stream_choice_free (StreamChoice *choice)
{
  g_ptr_array_unref (choice->streams);
  gst_sdp_message_free (choice->sdp);
  g_free (choice);
}
