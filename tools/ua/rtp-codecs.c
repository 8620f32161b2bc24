/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "ua/rtp-codecs.h"

static const gchar *
find_missing_element (const CodecInfo *info)
{
  const gchar *const elements[] = { info->live.encoder, info->live.payloader,
    info->live.depayloader, info->live.decoder };

  for (gsize i = 0; i < G_N_ELEMENTS (elements); i++) {
    if (!gst_registry_check_feature_version (
            gst_registry_get (), elements[i], 1, 0, 0))
      return elements[i];
  }
  return NULL;
}

/* Adds the codecs of that @name by their rank, or for NULL all that are
 * installed. @taken has a bit for each that is in @chosen. */
static gboolean
add_named (GArray *chosen, const gchar *name, guint *taken, GError **error)
{
  gboolean known = name == NULL;

  for (guint rank = 1; rank <= N_CODECS; rank++) {
    for (Codec codec = 0; codec < N_CODECS; codec++) {
      const CodecInfo *info = &codec_table[codec];

      if (info->live.rank != rank ||
          (name != NULL && g_ascii_strcasecmp (name, info->live.name) != 0 &&
              g_ascii_strcasecmp (name, info->family) != 0))
        continue;

      const gchar *missing = find_missing_element (info);

      if (missing != NULL && name != NULL)
        return tool_usage_error (error,
            "the codec %s needs the element %s, which is not installed", name,
            missing);
      if (missing == NULL && !((*taken >> codec) & 1))
        g_array_append_val (chosen, codec);
      *taken |= 1u << codec;
      known = TRUE;
    }
  }
  return known ||
      tool_usage_error (error, "unknown codec \"%s\"; use " CODEC_NAMES, name);
}

GArray *
codecs_choose (const gchar *names, GError **error)
{
  g_autoptr (GArray) chosen = g_array_new (FALSE, FALSE, sizeof (Codec));
  g_auto (GStrv) list = g_strsplit (names != NULL ? names : "", ",", -1);
  guint taken = 0;

  if (list[0] == NULL)
    add_named (chosen, NULL, &taken, NULL);
  for (gchar **name = list; *name != NULL; name++) {
    if (!add_named (chosen, g_strstrip (*name), &taken, error))
      return NULL;
  }
  if (chosen->len > 0)
    return g_steal_pointer (&chosen);
  tool_usage_error (
      error, "no RTP codec is installed; gstreamer1.0-plugins-good has some");
  return NULL;
}

gchar *
codec_describe_sender (const NegotiatedMedia *media)
{
  const CodecInfo *info = &codec_table[media->codec];
  g_autofree gchar *mode = codec_is_amr (media->codec)
      ? g_strdup_printf ("band-mode=%u", media->amr_mode)
      : g_strdup ("");

  return g_strdup_printf ("%s %s ! %s pt=%u min-ptime=20000000 "
                          "max-ptime=20000000 ! fakesink name=rtp-out "
                          "signal-handoffs=true enable-last-sample=false",
      info->live.encoder, mode, info->live.payloader, media->payload_type);
}

gchar *
codec_describe_receiver (const NegotiatedMedia *media)
{
  const CodecInfo *info = &codec_table[media->codec];

  return g_strdup_printf (
      "udpsrc name=rtp-in close-socket=false caps=\"application/x-rtp, "
      "media=audio, clock-rate=%u, encoding-name=%s, payload=%u%s\" "
      "! rtpjitterbuffer name=jitter-buffer latency=80 ! %s ! %s",
      info->clock_rate, info->name, media->payload_type,
      codec_is_amr (media->codec) ? ", octet-align=(string)1" : "",
      info->live.depayloader, info->live.decoder);
}
