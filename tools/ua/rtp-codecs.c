/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "ua/rtp-codecs.h"

#define FIRST_DYNAMIC_TYPE 96

/* In the order of our preference. */
static const struct {
  Codec codec;
  const gchar *name, *family;
  /* Encoder, payloader, depayloader, decoder. */
  const gchar *elements[4];
} rtp_codecs[] = {
  { CODEC_PCMA, "pcma", "alaw",
      { "alawenc", "rtppcmapay", "rtppcmadepay", "alawdec" } },
  { CODEC_PCMU, "pcmu", "mulaw",
      { "mulawenc", "rtppcmupay", "rtppcmudepay", "mulawdec" } },
  { CODEC_AMR_BE, "amr-be", "amr",
      { "amrnbenc", "rtpamrpay", "rtpamrdepay", "amrnbdec" } },
  { CODEC_AMR_OA, "amr-oa", "amr",
      { "amrnbenc", "rtpamrpay", "rtpamrdepay", "amrnbdec" } },
  { CODEC_AMR_WB_BE, "amr-wb-be", "amr-wb",
      { "voamrwbenc", "rtpamrpay", "rtpamrdepay", "amrwbdec" } },
  { CODEC_AMR_WB_OA, "amr-wb-oa", "amr-wb",
      { "voamrwbenc", "rtpamrpay", "rtpamrdepay", "amrwbdec" } },
  { CODEC_G722, "g722", "g.722",
      { "avenc_g722", "rtpg722pay", "rtpg722depay", "avdec_g722" } },
  { CODEC_GSM, "gsm", "gsm",
      { "gsmenc", "rtpgsmpay", "rtpgsmdepay", "gsmdec" } },
};

static gsize
row_of (Codec codec)
{
  gsize row = 0;

  while (row + 1 < G_N_ELEMENTS (rtp_codecs) && rtp_codecs[row].codec != codec)
    row++;
  return row;
}

static const gchar *
find_missing (gsize row)
{
  for (gsize i = 0; i < G_N_ELEMENTS (rtp_codecs[row].elements); i++) {
    if (!gst_registry_check_feature_version (
            gst_registry_get (), rtp_codecs[row].elements[i], 1, 0, 0))
      return rtp_codecs[row].elements[i];
  }
  return NULL;
}

static gboolean
add_named (GArray *chosen, const gchar *name, guint *taken, GError **error)
{
  gboolean known = FALSE;

  for (gsize row = 0; row < G_N_ELEMENTS (rtp_codecs); row++) {
    if (g_ascii_strcasecmp (name, rtp_codecs[row].name) != 0 &&
        g_ascii_strcasecmp (name, rtp_codecs[row].family) != 0)
      continue;
    if (find_missing (row) != NULL)
      return gst_ecall_refuse (error,
          "the codec %s needs the element %s, which is not installed", name,
          find_missing (row));
    if (!((*taken >> row) & 1))
      g_array_append_val (chosen, rtp_codecs[row].codec);
    *taken |= 1u << row;
    known = TRUE;
  }
  return known ||
      gst_ecall_refuse (error, "unknown codec \"%s\"; use " CODEC_NAMES, name);
}

GArray *
codecs_choose (const gchar *names, GError **error)
{
  g_autoptr (GArray) chosen = g_array_new (FALSE, FALSE, sizeof (Codec));
  g_auto (GStrv) list = g_strsplit (names != NULL ? names : "", ",", -1);
  guint taken = 0;

  for (gsize row = 0; list[0] == NULL && row < G_N_ELEMENTS (rtp_codecs);
       row++) {
    if (find_missing (row) == NULL)
      g_array_append_val (chosen, rtp_codecs[row].codec);
  }
  for (gchar **name = list; *name != NULL; name++) {
    if (!add_named (chosen, g_strstrip (*name), &taken, error))
      return NULL;
  }
  if (chosen->len > 0)
    return g_steal_pointer (&chosen);
  gst_ecall_refuse (
      error, "no RTP codec is installed; gstreamer1.0-plugins-good has some");
  return NULL;
}

guint8
codec_payload_type (Codec codec)
{
  return (guint8) (codec_table[codec].static_type >= 0
          ? (gsize) codec_table[codec].static_type
          : FIRST_DYNAMIC_TYPE + row_of (codec));
}

gchar *
codec_describe_sender (Codec codec, guint payload_type, guint amr_mode)
{
  const gchar *const *elements = rtp_codecs[row_of (codec)].elements;
  g_autofree gchar *mode = codec_is_amr (codec)
      ? g_strdup_printf ("band-mode=%u", amr_mode)
      : g_strdup ("");

  return g_strdup_printf (
      "%s %s ! %s pt=%u min-ptime=20000000 max-ptime=20000000", elements[0],
      mode, elements[1], payload_type);
}

/* Stamps go by RTP's clock alone, so that a stall is never taken for a hole. */
gchar *
codec_describe_receiver (Codec codec, guint payload_type)
{
  const gchar *const *elements = rtp_codecs[row_of (codec)].elements;

  return g_strdup_printf ("capsfilter caps=\"application/x-rtp, media=audio, "
                          "clock-rate=%u, encoding-name=%s, payload=%u%s\" "
                          "! rtpjitterbuffer mode=none latency=80 ! %s ! %s",
      codec_table[codec].clock_rate, codec_table[codec].name, payload_type,
      codec_is_amr (codec) ? ", octet-align=(string)1" : "", elements[2],
      elements[3]);
}
