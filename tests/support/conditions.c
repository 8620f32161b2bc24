/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "support/conditions.h"

const Condition standard_conditions[N_STANDARD_CONDITIONS] = {
  { "no codec", .codec = CODEC_NONE },
  { "GSM full rate", .codec = CODEC_GSM },
  { "AMR 12.2", .codec = CODEC_AMR_122 },
  { "AMR 10.2", .codec = CODEC_AMR_102 },
  { "AMR 7.95", .codec = CODEC_AMR_795 },
  { "AMR 7.4", .codec = CODEC_AMR_74 },
  { "AMR 6.7", .codec = CODEC_AMR_67 },
  { "AMR 5.9", .codec = CODEC_AMR_59 },
  { "AMR 5.15", .codec = CODEC_AMR_515 },
  { "AMR 4.75", .codec = CODEC_AMR_475 },
  { "AMR 12.2, 15 % lost", CODEC_AMR_122, .frame_loss = 0.15 },
  { "AMR 7.4, 10 % lost", CODEC_AMR_74, .frame_loss = 0.1 },
  { "AMR 4.75, 10 % lost", CODEC_AMR_475, .frame_loss = 0.1 },
  { "AMR 12.2 then GSM", CODEC_AMR_122, .second_codec = CODEC_GSM },
  { "AMR 5.9 twice", CODEC_AMR_59, .second_codec = CODEC_AMR_59 },
};

const Condition unseen_conditions[N_UNSEEN_CONDITIONS] = {
  { "AMR-WB 12.65", .codec = CODEC_AMR_WB_1265 },
  { "AMR-WB 8.85", .codec = CODEC_AMR_WB_885 },
  { "Opus 12 kbit/s", .codec = CODEC_OPUS_12 },
  { "noise", CODEC_NONE, .noise = true },
  { "noise, AMR 7.4", CODEC_AMR_74, .noise = true },
  { "band limit", CODEC_NONE, .band_limit = true },
  { "AMR 7.4, band limit", CODEC_AMR_74, .band_limit = true },
  { "noise, AMR 5.9, band limit", CODEC_AMR_59, .noise = true,
      .band_limit = true },
};

CallConfig
condition_call (const Condition *condition, size_t n_bytes, uint32_t seed)
{
  CallConfig config = call_config (condition->codec, n_bytes, seed);

  config.uplink.second_codec = condition->second_codec;
  config.uplink.frame_loss = condition->frame_loss;
  if (condition->noise)
    config.uplink.before.noise_rms = SIGNAL_RMS * ecall_from_db (-10);
  if (condition->band_limit)
    distortion_limit_band (&config.uplink.after, 300, 3400);
  return config;
}
