/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "core/codecs.h"

#define AMR_PACKAGE "gstreamer1.0-plugins-ugly (from 1.24, -good)"
/* The two packings of AMR differ only in the first members of "live". */
#define AMR(...) \
  { \
    "AMR", 8000, 0, 160, "audio/AMR, rate=8000, channels=1", AMR_PACKAGE, \
        "amr", NULL, \
    { \
      __VA_ARGS__, "amrnbenc", "rtpamrpay", "amrnbdec" \
    } \
  }
#define AMR_WB(...) \
  { \
    "AMR-WB", 16000, 0, 160, "audio/AMR-WB, rate=16000, channels=1", \
        AMR_PACKAGE, "amr-wb", \
        "audioresample ! voamrwbenc band-mode=2 ! amrwbdec ! audioresample", \
    { \
      __VA_ARGS__, "voamrwbenc", "rtpamrpay", "amrwbdec" \
    } \
  }

const CodecInfo codec_table[N_CODECS] = {
  [CODEC_PCMA] = { "PCMA", 8000, 1, 1, "audio/x-alaw, rate=8000, channels=1",
      "gstreamer1.0-plugins-good", "alaw", "alawenc ! alawdec",
      { 1, 8, "pcma", "alawenc", "rtppcmapay", "alawdec" } },
  [CODEC_PCMU] = { "PCMU", 8000, 1, 1, "audio/x-mulaw, rate=8000, channels=1",
      "gstreamer1.0-plugins-good", "mulaw", "mulawenc ! mulawdec",
      { 2, 0, "pcmu", "mulawenc", "rtppcmupay", "mulawdec" } },
  [CODEC_G722] = { "G722", 8000, 1, 1, "audio/G722, rate=16000, channels=1",
      "gstreamer1.0-libav", "g.722", NULL,
      { 7, 9, "g722", "avenc_g722", "rtpg722pay", "avdec_g722" } },
  [CODEC_GSM] = { "GSM", 8000, 33, 160, "audio/x-gsm, rate=8000, channels=1",
      "gstreamer1.0-plugins-bad", "gsm", "gsmenc ! gsmdec",
      { 8, 3, "gsm", "gsmenc", "rtpgsmpay", "gsmdec" } },
  [CODEC_AMR_OA] = AMR (4, 99, "amr-oa"),
  [CODEC_AMR_BE] = AMR (3, 98, "amr-be"),
  [CODEC_AMR_WB_OA] = AMR_WB (6, 101, "amr-wb-oa"),
  [CODEC_AMR_WB_BE] = AMR_WB (5, 100, "amr-wb-be"),
  [CODEC_OPUS] = { "opus", 48000, 0, 0,
      "audio/x-opus, rate=48000, channels=1, channel-mapping-family=0",
      "gstreamer1.0-plugins-base", "opus",
      .simulation = "opusenc bitrate=12000 audio-type=voice ! opusdec ! "
                    "audioconvert ! audioresample" },
  [CODEC_G729] = { "G729", 8000, 10, 80, "audio/G729, rate=8000, channels=1",
      .package = "gstreamer1.0-libav" },
};
