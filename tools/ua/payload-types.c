/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "ua/payload-types.h"

#include <gst/rtp/gstrtppayloads.h>

#define FIRST_DYNAMIC_TYPE 96

static gboolean
is_same_format (const RtpFormat *a, const RtpFormat *b)
{
  return a->codec == b->codec && a->clock_rate == b->clock_rate;
}

RtpFormat
rtp_format_of (const SdpFormat *format)
{
  RtpFormat result = { format->payload_type, .codec = format->codec };

  if (format->codec < N_CODECS && codec_table[format->codec].live.rank > 0)
    result.clock_rate = codec_table[format->codec].clock_rate;
  else if (text_matches (format->name, "^telephone-event/(8|16)000(/1)?$"))
    result.clock_rate =
        (guint) g_ascii_strtoull (strchr (format->name, '/') + 1, NULL, 10);
  return result;
}

void
payload_types_learn (PayloadTypes *types, const SdpAudio *audio)
{
  for (guint i = 0; i < audio->formats->len; i++) {
    const RtpFormat format =
        rtp_format_of (&g_array_index (audio->formats, SdpFormat, i));
    RtpFormat *theirs = &types->theirs[format.payload_type],
              *ours = &types->ours[format.payload_type];

    /* A far end that breaks the rule, and gives a number a new meaning, will
     * also send with it. So we follow. */
    if (theirs->clock_rate != 0 && !is_same_format (theirs, &format) &&
        is_same_format (theirs, ours))
      ours->clock_rate = 0;
    *theirs = format;
  }
}

static const RtpFormat *
find_ours (const PayloadTypes *types, const RtpFormat *format)
{
  for (guint type = 0; type < N_PAYLOAD_TYPES; type++) {
    if (is_same_format (&types->ours[type], format))
      return &types->ours[type];
  }
  return NULL;
}

/* A number that the far end does not use either is best. If all are ours
 * already, the last is used again. */
static guint8
find_free_type (const PayloadTypes *types)
{
  guint8 found = N_PAYLOAD_TYPES - 1;

  for (guint8 type = FIRST_DYNAMIC_TYPE; type < N_PAYLOAD_TYPES; type++) {
    if (types->ours[type].clock_rate != 0)
      continue;
    found = type;
    if (types->theirs[type].clock_rate == 0)
      break;
  }
  return found;
}

RtpFormat
payload_types_assign (PayloadTypes *types, RtpFormat format)
{
  const RtpFormat *holder = &types->ours[format.payload_type],
                  *earlier = find_ours (types, &format);

  if (holder->clock_rate != 0 && !is_same_format (holder, &format))
    format.payload_type =
        earlier != NULL ? earlier->payload_type : find_free_type (types);
  return types->ours[format.payload_type] = format;
}

RtpFormat
payload_types_for_offer (PayloadTypes *types, RtpFormat usual)
{
  const RtpFormat *earlier = find_ours (types, &usual);

  if (earlier != NULL)
    return *earlier;
  /* Many far ends keep one table for both directions, so we avoid their
   * numbers too. */
  if (types->theirs[usual.payload_type].clock_rate != 0 &&
      !is_same_format (&types->theirs[usual.payload_type], &usual))
    usual.payload_type = find_free_type (types);
  return payload_types_assign (types, usual);
}

void
payload_types_list_received (
    const PayloadTypes *types, RtpFormat received[N_PAYLOAD_TYPES])
{
  memcpy (received, types->ours, sizeof types->ours);
  /* Some far ends send with the number of their own SDP. */
  for (guint type = 0; type < N_PAYLOAD_TYPES; type++) {
    const RtpFormat *theirs = &types->theirs[type];

    if (received[type].clock_rate == 0 && theirs->clock_rate != 0 &&
        find_ours (types, theirs) != NULL)
      received[type] = *theirs;
  }
  /* Gateways send comfort noise unasked. */
  if (received[GST_RTP_PAYLOAD_CN].clock_rate == 0)
    received[GST_RTP_PAYLOAD_CN] = (RtpFormat){ GST_RTP_PAYLOAD_CN,
      CODEC_NOT_SPEECH, .clock_rate = ECALL_SAMPLE_RATE };
}
