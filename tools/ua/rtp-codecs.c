/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "ua/rtp-codecs.h"

#include "rtp/payload.h"

#define IPV4_BYTES 20u
#define IPV6_BYTES 40u
#define UDP_AND_RTP_BYTES 20u

static const gchar *
find_missing_element (const CodecInfo *info)
{
  const gchar *const elements[] = { info->live.encoder, info->live.payloader,
    info->live.decoder };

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

static guint
count_payload_bytes (Codec codec, guint mode)
{
  const CodecInfo *info = &codec_table[codec];

  if (!codec_is_amr (codec))
    return ECALL_FRAME_SAMPLES / info->frame_samples * info->frame_bytes;

  /* The mode request and the table of contents come before the frame. */
  const guint n_header_bits = codec_is_octet_aligned (codec) ? 16 : 10;

  return (n_header_bits + (guint) amr_frame_bits (codec, (gint) mode) + 7) / 8;
}

guint
codec_bit_rate (Codec codec, guint mode, const Endpoint *address)
{
  const guint n_header_bytes = UDP_AND_RTP_BYTES +
      (endpoint_is_ipv6 (address) && !endpoint_is_any (address) ? IPV6_BYTES
                                                                : IPV4_BYTES);

  return (n_header_bytes + count_payload_bytes (codec, mode)) * 8 *
      (ECALL_SAMPLE_RATE / ECALL_FRAME_SAMPLES);
}
