/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "read/capture/g711-detector.h"

#include <math.h>

#define ZERO_BITS 1.0f
#define MAX_BITS 14.0f
#define G722_BITS 7.8f
#define G722_SILENCE 0xFA
#define G722_UNUSED_BITS 60.0f
/* G.711 cannot spread over more values without those that G.722 lacks. */
#define G722_PROVING_VALUES 180
/* Near silence is cheap in more than one, and tells little. */
#define QUIET_BITS 6.0
#define QUIET_WEIGHT 0.01

/* As a Laplacian sample, at the level of the last few. */
static gfloat
g711_bits (Format law, guint8 byte, gfloat *level)
{
  const gboolean is_alaw = law == FORMAT_PCMA;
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
companding_add (Companding *companding, const guint8 *bytes, gsize n_bytes)
{
  gdouble costs[FORMAT_G722 + 1] = { 0 };

  for (gsize i = 0; i < n_bytes; i++) {
    for (Format law = 0; law < FORMAT_G722; law++)
      costs[law] += g711_bits (law, bytes[i], &companding->levels[law]);
    costs[FORMAT_G722] += g722_bits (bytes[i]);
    companding->n_values += !companding->seen[bytes[i]];
    companding->n_unused_values +=
        !companding->seen[bytes[i]] && is_unused_in_g722 (bytes[i]);
    companding->seen[bytes[i]] = TRUE;
  }

  const gboolean quiet =
      MIN (MIN (costs[0], costs[1]), costs[2]) < QUIET_BITS * (gdouble) n_bytes;

  for (Format format = 0; format <= FORMAT_G722; format++)
    companding->costs[format] += costs[format] * (quiet ? QUIET_WEIGHT : 1);
}

Format
companding_guess (const Companding *companding)
{
  Format best = 0;

  /* A sender may fill in with a few such, as with zeros. */
  if (companding->n_values >= G722_PROVING_VALUES &&
      companding->n_unused_values <= 2)
    return FORMAT_G722;

  for (Format format = 1; format <= FORMAT_G722; format++)
    best = companding->costs[format] < companding->costs[best] ? format : best;
  return best;
}
