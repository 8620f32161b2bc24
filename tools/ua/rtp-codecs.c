/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "ua/rtp-codecs.h"

#define FIRST_DYNAMIC_TYPE 96

/* In the order of our preference. */
static const struct {
  Format format;
  const gchar *name, *family;
  /* Encoder, payloader, depayloader, decoder. */
  const gchar *elements[4];
} codecs[] = {
  { FORMAT_PCMA, "pcma", "alaw",
      { "alawenc", "rtppcmapay", "rtppcmadepay", "alawdec" } },
  { FORMAT_PCMU, "pcmu", "mulaw",
      { "mulawenc", "rtppcmupay", "rtppcmudepay", "mulawdec" } },
  { FORMAT_AMR_BITS, "amr-be", "amr",
      { "amrnbenc", "rtpamrpay", "rtpamrdepay", "amrnbdec" } },
  { FORMAT_AMR_OCTETS, "amr-oa", "amr",
      { "amrnbenc", "rtpamrpay", "rtpamrdepay", "amrnbdec" } },
  { FORMAT_AMR_WB_BITS, "amr-wb-be", "amr-wb",
      { "voamrwbenc", "rtpamrpay", "rtpamrdepay", "amrwbdec" } },
  { FORMAT_AMR_WB_OCTETS, "amr-wb-oa", "amr-wb",
      { "voamrwbenc", "rtpamrpay", "rtpamrdepay", "amrwbdec" } },
  { FORMAT_G722, "g722", "g.722",
      { "avenc_g722", "rtpg722pay", "rtpg722depay", "avdec_g722" } },
  { FORMAT_GSM, "gsm", "gsm",
      { "gsmenc", "rtpgsmpay", "rtpgsmdepay", "gsmdec" } },
};

static gsize
row_of (Format format)
{
  gsize row = 0;

  while (row + 1 < G_N_ELEMENTS (codecs) && codecs[row].format != format)
    row++;
  return row;
}

static const gchar *
find_missing (gsize row)
{
  for (gsize i = 0; i < G_N_ELEMENTS (codecs[row].elements); i++) {
    if (!gst_registry_check_feature_version (
            gst_registry_get (), codecs[row].elements[i], 1, 0, 0))
      return codecs[row].elements[i];
  }
  return NULL;
}

static gboolean
add_named (GArray *chosen, const gchar *name, guint *taken, GError **error)
{
  gboolean known = FALSE;

  for (gsize row = 0; row < G_N_ELEMENTS (codecs); row++) {
    if (g_ascii_strcasecmp (name, codecs[row].name) != 0 &&
        g_ascii_strcasecmp (name, codecs[row].family) != 0)
      continue;
    if (find_missing (row) != NULL)
      return gst_ecall_refuse (error,
          "the codec %s needs the element %s, which is not installed", name,
          find_missing (row));
    if (!((*taken >> row) & 1))
      g_array_append_val (chosen, codecs[row].format);
    *taken |= 1u << row;
    known = TRUE;
  }
  return known ||
      gst_ecall_refuse (error, "unknown codec \"%s\"; use " CODEC_NAMES, name);
}

GArray *
codecs_choose (const gchar *names, GError **error)
{
  g_autoptr (GArray) chosen = g_array_new (FALSE, FALSE, sizeof (Format));
  g_auto (GStrv) list = g_strsplit (names != NULL ? names : "", ",", -1);
  guint taken = 0;

  for (gsize row = 0; list[0] == NULL && row < G_N_ELEMENTS (codecs); row++) {
    if (find_missing (row) == NULL)
      g_array_append_val (chosen, codecs[row].format);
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
codec_payload_type (Format format)
{
  return (guint8) (formats[format].static_type >= 0
          ? (gsize) formats[format].static_type
          : FIRST_DYNAMIC_TYPE + row_of (format));
}

gchar *
codec_describe_sender (Format format, guint payload_type, guint amr_mode)
{
  const gchar *const *elements = codecs[row_of (format)].elements;
  g_autofree gchar *mode = format_is_amr (format)
      ? g_strdup_printf ("band-mode=%u", amr_mode)
      : g_strdup ("");

  return g_strdup_printf (
      "%s %s ! %s pt=%u min-ptime=20000000 max-ptime=20000000", elements[0],
      mode, elements[1], payload_type);
}

/* Stamps go by RTP's clock alone, so that a stall is never taken for a hole. */
gchar *
codec_describe_receiver (Format format, guint payload_type)
{
  const gchar *const *elements = codecs[row_of (format)].elements;

  return g_strdup_printf ("capsfilter caps=\"application/x-rtp, media=audio, "
                          "clock-rate=%u, encoding-name=%s, payload=%u%s\" "
                          "! rtpjitterbuffer mode=none latency=80 ! %s ! %s",
      formats[format].clock_rate, formats[format].name, payload_type,
      format_is_amr (format) ? ", octet-align=(string)1" : "", elements[2],
      elements[3]);
}
