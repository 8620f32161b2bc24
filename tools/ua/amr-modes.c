/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "ua/amr-modes.h"

guint
amr_modes_of (Codec codec, guint mode_set)
{
  return mode_set != 0                                    ? mode_set
      : codec_table[codec].clock_rate > ECALL_SAMPLE_RATE ? 0x1FF
                                                          : 0xFF;
}

guint
amr_read_mode_set (const GstSDPMedia *media, const SdpFormat *format)
{
  const gchar *parameters =
      sdp_find_attribute (media, "fmtp", format->payload_type);

  if (parameters == NULL || !codec_is_amr (format->codec))
    return 0;

  g_auto (GStrv) list = g_strsplit (parameters, ";", -1);
  guint modes = 0;

  for (gchar **parameter = list; *parameter != NULL; parameter++) {
    if (!text_matches (*parameter, "^\\s*mode-set\\s*="))
      continue;
    for (const gchar *c = *parameter; *c != '\0'; c++) {
      if (g_ascii_isdigit (*c))
        modes |= 1u << (*c - '0');
    }
  }
  return modes & amr_modes_of (format->codec, 0);
}

guint
amr_highest_mode (guint modes, guint limit)
{
  const gint mode = g_bit_nth_msf (modes, (gint) limit + 1);

  return (guint) (mode >= 0 ? mode : g_bit_nth_lsf (modes, -1));
}

guint
amr_step_towards (guint modes, guint mode, guint target)
{
  if (mode == target || !(modes >> mode & 1))
    return target;
  return (guint) (target > mode ? g_bit_nth_lsf (modes, (gint) mode)
                                : g_bit_nth_msf (modes, (gint) mode));
}
