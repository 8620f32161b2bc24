/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "read/capture/g711-detector.h"

#include <math.h>

#define ZERO_BITS 1.0f
#define MAX_BITS 14.0f
#define G722_BITS 7.8f
#define G722_SILENCE 0xFA
#define G722_UNUSED_BITS 60.0f
/* G.711 that uses this many byte values would also use some that G.722 never
 * does. */
#define G722_SURE_VALUES 180
/* Near silence fits more than one codec, so it counts for little. */
#define QUIET_BITS 6.0
#define QUIET_WEIGHT 0.01

/* Returns the bits that a byte would cost as a sample with a Laplace
 * distribution, whose level follows the last few samples. */
static gfloat
g711_bits (Codec law, guint8 byte, gfloat *level)
{
  const gboolean is_alaw = law == CODEC_PCMA;
  const gint code = (byte ^ (is_alaw ? 0x55 : 0x7F)) & 0x7F,
             segment = code >> 4;
  const gint step = 8 << MAX (segment, is_alaw);
  const gfloat size = (gfloat) (!is_alaw
          ? (16 + code % 16) * step + step / 2 - 132
          : (code % 16 + (segment > 0 ? 16 : 0)) * step + step / 2);
  const gfloat bits = log2f (2 * (*level + 8) / (gfloat) step) +
      size / (*level + 8) / (gfloat) G_LN2;

  *level += (size - *level) / 4;
  return code == 0 ? ZERO_BITS : CLAMP (bits, ZERO_BITS, MAX_BITS);
}

/* G.722 never sends the four lowest codes of its lower band. */
static gboolean
is_unused_in_g722 (guint8 byte)
{
  return (byte & 0x3F) < 4;
}

static gfloat
g722_bits (guint8 byte)
{
  return is_unused_in_g722 (byte) ? G722_UNUSED_BITS
      : byte == G722_SILENCE      ? 2 * ZERO_BITS
                                  : G722_BITS;
}

void
g711_detector_add (G711Detector *detector, const guint8 *bytes, gsize n_bytes)
{
  gdouble costs[CODEC_G722 + 1] = { 0 };

  for (gsize i = 0; i < n_bytes; i++) {
    for (Codec law = 0; law < CODEC_G722; law++)
      costs[law] += g711_bits (law, bytes[i], &detector->levels[law]);
    costs[CODEC_G722] += g722_bits (bytes[i]);
    detector->n_values += !detector->seen[bytes[i]];
    detector->n_unused_values +=
        !detector->seen[bytes[i]] && is_unused_in_g722 (bytes[i]);
    detector->seen[bytes[i]] = TRUE;
  }

  const gboolean quiet =
      MIN (MIN (costs[0], costs[1]), costs[2]) < QUIET_BITS * (gdouble) n_bytes;

  for (Codec codec = 0; codec <= CODEC_G722; codec++)
    detector->costs[codec] += costs[codec] * (quiet ? QUIET_WEIGHT : 1);
}

Codec
g711_detector_guess (const G711Detector *detector)
{
  Codec best = 0;

  /* A few unused values are allowed, since a sender may fill a gap with zeros.
   */
  if (detector->n_values >= G722_SURE_VALUES && detector->n_unused_values <= 2)
    return CODEC_G722;

  for (Codec codec = 1; codec <= CODEC_G722; codec++)
    best = detector->costs[codec] < detector->costs[best] ? codec : best;
  return best;
}
