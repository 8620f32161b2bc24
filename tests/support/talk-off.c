/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "support/talk-off.h"

#include <ecall/ecall.h>

#include "support/link.h"

#include <glib.h>
#include <glib/gstdio.h>
#include <string.h>

#define RATE ECALL_SAMPLE_RATE
#define CLIP_SECONDS 10
#define CLIP_SAMPLES (CLIP_SECONDS * RATE)
#define WAV_HEADER_BYTES 44
#define MAX_TONES 4

typedef enum {
  RECORDED_SPEECH,
  ESPEAK,
  SYNTHETIC_VOICE,
  CHORDS,
  DTMF,
  RINGING,
  FAX,
  SYNC_TONES,
  NOISE
} TalkOffSound;

typedef struct {
  double hz[MAX_TONES];
  int n_harmonics, on_samples, off_samples;
} Note;

const char *
talk_off_sound_name (int sound)
{
  static const char *const names[N_TALK_OFF_SOUNDS] = {
    "speech, codec2-examples", "speech, espeak-ng", "synthetic vowels",
    "chords", "DTMF", "ringing", "fax tones", "500 and 800 Hz", "noise"
  };

  return names[sound];
}

static Note
pick_note (TalkOffSound sound, EcallRandom *random)
{
  static const double rows[] = { 697, 770, 852, 941 },
                      columns[] = { 1209, 1336, 1477, 1633 };
  static const double fax[] = { 1100, 2100, 1650, 1850 };
  const int choice = ecall_random_int (random, 0, 3),
            length = ecall_random_int (random, 400, 4000);
  const double root = 110 * pow (2, ecall_random_int (random, 0, 24) / 12.0);

  switch (sound) {
    case CHORDS:
      return (Note){ { root, root * (choice % 2 ? 1.26 : 1.189), root * 1.498,
                         root * 2 },
        6, length, 0 };
    case DTMF:
      return (
          Note){ { rows[choice], columns[length % 4] }, 1, length / 4, 400 };
    case RINGING:
      return choice < 2 ? (Note){ { 425 }, 1, RATE, RATE }
                        : (Note){ { 440, 480 }, 1, 2 * RATE, RATE };
    case FAX:
      /* The last two frequencies are those of the 300 baud handshake. */
      return (Note){ { fax[length % 64 == 0 ? choice / 2 : 2 + choice % 2] }, 1,
        length % 64 == 0 ? length : 27, 0 };
    default:
      return (Note){ { choice % 2 ? 500 : 800 }, 1, choice < 2 ? 512 : length,
        choice < 2 ? 2688 : length };
  }
}

static void
play_notes (TalkOffSound sound, EcallRandom *random, int16_t *clip)
{
  for (int start = 0; start < CLIP_SAMPLES;) {
    const Note note = pick_note (sound, random);

    for (int n = start; n < MIN (start + note.on_samples, CLIP_SAMPLES); n++) {
      double value = 0;

      for (int i = 0; i < MAX_TONES * note.n_harmonics; i++) {
        const int harmonic = 1 + i / MAX_TONES;
        const double hz = note.hz[i % MAX_TONES] * harmonic;

        value += hz > 0 && 2 * hz < RATE
            ? sin (2 * ECALL_PI * hz * n / RATE) / harmonic
            : 0;
      }
      clip[n] = ecall_clip_sample (4000 * value);
    }
    start += note.on_samples + note.off_samples;
  }
}

/* Fills the clip by looping a WAV file from a random place. @rate is taken as
 * the file's sample rate. */
static bool
play_wav (const char *path, double rate, EcallRandom *random, int16_t *clip)
{
  g_autofree gchar *contents = NULL;
  gsize n_bytes = 0;

  if (!g_file_get_contents (path, &contents, &n_bytes, NULL) ||
      n_bytes <= WAV_HEADER_BYTES + 2)
    return false;

  const gsize n_samples = (n_bytes - WAV_HEADER_BYTES) / 2,
              start = ecall_random_next (random) % n_samples;

  for (int n = 0; n < CLIP_SAMPLES; n++)
    memcpy (&clip[n],
        contents + WAV_HEADER_BYTES +
            2 * ((start + (gsize) (n * rate / RATE)) % n_samples),
        sizeof *clip);
  return true;
}

static bool
play_espeak (EcallRandom *random, int16_t *clip)
{
  g_autofree gchar *path = NULL;
  g_autofree gchar *pitch =
      g_strdup_printf ("%d", ecall_random_int (random, 0, 99));
  g_autofree gchar *text =
      g_strdup_printf ("There has been a crash near junction %u. %u people are "
                       "hurt, please send help to number %u.",
          ecall_random_next (random) % 100, ecall_random_next (random) % 9,
          ecall_random_next (random));
  const char *voice = ecall_random_chance (random, 0.5) ? "en" : "de+f3";

  g_close (g_file_open_tmp (NULL, &path, NULL), NULL);

  const char *command[] = { "espeak-ng", "-v", voice, "-p", pitch, "-w", path,
    text, NULL };
  const bool played =
      g_spawn_sync (NULL, (gchar **) command, NULL, G_SPAWN_SEARCH_PATH, NULL,
          NULL, NULL, NULL, NULL, NULL) &&
      play_wav (path, 22050, random, clip);

  g_remove (path);
  return played;
}

static bool
make_clip (TalkOffSound sound, EcallRandom *random, int16_t *clip)
{
  static const char *const recordings[] = { "/usr/share/codec2/wav/all.wav",
    "/usr/share/codec2/wav/ve9qrp.wav", "/usr/share/codec2/wav/vk5qi.wav",
    "/usr/share/codec2/wav/david4.wav" };
  const double colour = ecall_random_real (random, -0.5, 0.99);
  double noise = 0;

  memset (clip, 0, CLIP_SAMPLES * sizeof *clip);
  if (sound == RECORDED_SPEECH)
    return play_wav (recordings[ecall_random_int (random, 0, 3)],
        RATE * ecall_random_real (random, 0.85, 1.2), random, clip);
  if (sound == ESPEAK)
    return play_espeak (random, clip);
  if (sound == SYNTHETIC_VOICE)
    voice_synthesize (random, clip, CLIP_SAMPLES);
  else if (sound != NOISE)
    play_notes (sound, random, clip);
  for (int n = 0; sound == NOISE && n < CLIP_SAMPLES; n++) {
    noise = colour * noise + 2000 * ecall_random_gaussian (random);
    clip[n] = ecall_clip_sample (noise);
  }
  return true;
}

static void
count_event (const EcallEvent *event, void *n_alarms)
{
  ++*(int *) n_alarms;
}

int
talk_off_count_alarms (int sound, int n_seconds)
{
  g_autofree int16_t *clip = g_new (int16_t, CLIP_SAMPLES);
  EcallRandom random = { (uint64_t) sound };
  int n_alarms = 0;
  EcallReceiver *receivers[] = { ecall_ivs_receiver_new (
                                     count_event, &n_alarms),
    ecall_psap_receiver_new (ecall_tables_lab (), count_event, &n_alarms) };

  for (int n_clips = 0; n_clips * CLIP_SECONDS < n_seconds; n_clips++) {
    LinkConfig config = link_through (n_clips % 2
            ? (CodecType) ecall_random_int (&random, CODEC_AMR_475, CODEC_GSM)
            : CODEC_NONE);

    if (!make_clip ((TalkOffSound) sound, &random, clip)) {
      n_alarms = -1;
      break;
    }
    config.before.gain_db = ecall_random_real (&random, -30, 12);

    Link *link = link_new (&config, ecall_random_next (&random));

    for (int start = 0; start < CLIP_SAMPLES; start += ECALL_FRAME_SAMPLES) {
      int16_t received[LINK_MAX_OUTPUT];
      const size_t n_received = link_process (link, clip + start, received);

      for (int side = 0; side < 2; side++) {
        ecall_receiver_process (receivers[side], received, n_received);
        n_alarms += ecall_receiver_is_busy (receivers[side]);
      }
    }
    link_free (link);
  }
  ecall_receiver_free (receivers[0]);
  ecall_receiver_free (receivers[1]);
  return n_alarms;
}
