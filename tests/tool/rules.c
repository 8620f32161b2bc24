/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Each rule and scenario on call logs that are written out as text, so that a
 * limit can be tried from both sides.
 *
 * A log is a list of steps between semicolons, each a word and its numbers:
 *
 *   push, start, nack, ack, hlack or clear-down   TIME COUNT
 *   fast or robust (a sync frame, and fragments)  TIME LAST-TIME
 *   msd                                           TIME ID
 *   audio, uplink or downlink (the span)          START END
 *   stall                                         TIME SECONDS
 *   hold, timeout (of our own T7)                 TIME
 *   planned, hung-up or cut (a live call's end)   TIME
 *   round-trip                                    MS
 *   lossy, mixed, echo, unread, as-ivs (we are the vehicle), rtp,
 *   lost (audio is missing) */
#include <gst/check/gstcheck.h>

#include "checks/verdicts.h"

#define EXAMPLE_MSD \
  "0324101A01C614A2873C52ABA870010010089AF166285C59A4C86408FE29C16C01054010F0" \
  "10"

/* The round trip in these is 0.2 s. */
#define ASKED "audio 0 60; push 0.4 5; start 1.4 5;"
#define SENT_UNTIL(end) ASKED "fast 2.66 " #end "; msd 3.8 1; nack 3.4 2;"
/* The second ACK is at 4.6 s. */
#define ACKED_UNTIL(end) SENT_UNTIL (end) "ack 4.2 5; hlack 6.2 5;"
#define RIGHT ACKED_UNTIL (4.8)
/* The third START is at 9 s. */
#define RESTART_ASKED ASKED "msd 3.8 1; nack 3.4 12; start 8.2 5; nack 10.2 42;"
#define EARLY_RESTART SENT_UNTIL (8) "nack 4.2 7; start 7 5; fast 8.26 12;"
#define OWN_MSD "as-ivs; push 0.4 5; start 1.4 5; fast 2.5 0; msd 2.5 1;"

typedef struct {
  /* For a scenario this is its name after "scenario ". */
  const gchar *rule, *verdict, *log;
  /* The detail must have this, unless it is NULL. */
  const gchar *detail;
} Case;

#define CASE(rule, verdict, log) \
  { \
    rule, verdict, log, NULL \
  }

static const Case cases[] = {
  CASE ("push-length", "pass", "audio 0 9; push 0.4 5"),
  CASE ("push-length", "fail", "audio 0 9; push 0.4 6"),
  CASE ("push-length", "fail", "audio 0 40; push 0.4 5; push 20 6"),
  CASE ("push-length", "fail", "audio 0 9; push 0.4 2; push 2 2"),
  CASE ("push-length", "fail", "audio 0 9; push 0.4 6; fast 2.7 5; msd 3.9 1"),
  CASE ("push-length", "skip", "audio 0 2.1; push 0.4 5"),
  CASE ("push-length", "skip", "audio 0 9; push 0.4 2; mixed"),
  CASE ("push-length", "fail", "audio 0 9; push 0.4 6; mixed"),
  CASE ("push-length", "pass", "audio 0 9; push 0.4 5; push 2.2 1"),
  CASE ("push-length", "pass", "audio 0 9; push 0.4 5; fast 2.4 5; push 3.2 1"),
  CASE ("push-length", "pass", "audio 0 9; push 0.4 5; push 2.8 1; fast 3.2 5"),

  { "ivs-stops", "pass", RIGHT, "a measured round trip of 0.20 s" },
  CASE ("ivs-stops", "pass", ACKED_UNTIL (5.3)),
  { "ivs-stops", "fail", ACKED_UNTIL (5.8), "give --lossy-line" },
  CASE ("ivs-stops", "skip", ACKED_UNTIL (5.8) "lossy"),
  CASE ("ivs-stops", "skip", ACKED_UNTIL (5.8) "round-trip 200; mixed"),
  CASE ("ivs-stops", "fail", ACKED_UNTIL (6.2) "round-trip 200; mixed"),
  { "ivs-stops", "error", ACKED_UNTIL (5.8) "lost", "audio is missing" },
  { "ivs-stops", "pass", ACKED_UNTIL (5.8) "round-trip 700", "the given" },
  CASE ("ivs-stops", "fail", ACKED_UNTIL (5.8) "stall 4 0.2; planned 12"),
  { "ivs-stops", "error", ACKED_UNTIL (5.8) "stall 4 0.4; planned 12", "late" },
  { "ivs-stops", "error", ACKED_UNTIL (5.8) "hold 4; planned 12", "on hold" },
  CASE ("ivs-stops", "fail", ACKED_UNTIL (12) "start 12.2 5; fast 13.46 15"),
  CASE ("ivs-stops", "fail", RIGHT "start 12.2 5; fast 13.46 19; ack 15 5"),
  CASE ("ivs-stops", "skip", RIGHT "uplink 0 5.2"),
  CASE ("ivs-stops", "pass", RIGHT "fast 7.2 9.5; mixed"),
  CASE ("ivs-stops", "error", RIGHT "uplink 0 5.2; cut 5.2"),
  CASE ("ivs-stops", "skip", SENT_UNTIL (9) "ack 4.2 1; hlack 4.6 1"),
  { "ivs-stops", "pass",
      "audio 0 30; push 0.4 5; start 1.4 9; fast 4.26 8; nack 5 2; ack 5.8 5",
      "round trip of 1.80 s" },
  { "ivs-stops", "pass",
      "audio 1.2 30; start 1.7 5; fast 2.76 6; nack 3.7 1; ack 4.1 5",
      "an assumed round trip of 2.00 s" },
  CASE ("ivs-stops", "pass", SENT_UNTIL (23.7) "nack 4.2 50"),
  CASE ("ivs-stops", "skip", "audio 0 40; fast 1.2 21; nack 1 60"),
  CASE ("ivs-stops", "pass", "uplink 0 40; push 0.4 5; fast 2.66 22"),
  CASE ("ivs-stops", "skip",
      "uplink 0 40; push 0.4 5; fast 2.66 9.2; robust 9.46 29"),
  CASE ("ivs-stops", "skip",
      RESTART_ASKED "fast 2.66 9.2; robust 9.46 29; mixed"),
  CASE ("ivs-stops", "error", SENT_UNTIL (22.4) "fast 24 24.5; echo"),
  CASE ("ivs-stops", "fail", SENT_UNTIL (27) "echo"),
  CASE ("ivs-stops", "fail", SENT_UNTIL (24.5) "nack 4.2 60; lossy"),
  CASE ("ivs-stops", "fail", RESTART_ASKED "fast 2.66 9.2; robust 9.46 25"),
  CASE ("ivs-stops", "skip",
      RESTART_ASKED "fast 2.66 9.2; robust 9.46 25; lossy"),
  CASE ("ivs-stops", "pass",
      SENT_UNTIL (22.4) "nack 4.2 44; start 22 5; fast 23.26 26; ack 25.4 5"),
  { "ivs-stops", "fail", SENT_UNTIL (6) "nack 4.2 30; fast 12 15",
      "silent for" },
  CASE ("ivs-stops", "fail", SENT_UNTIL (6) "nack 4.2 30"),
  CASE ("ivs-stops", "skip", SENT_UNTIL (6) "nack 4.2 30; uplink 0 8"),
  { "ivs-stops", "fail", RIGHT "fast 9 20; ack 10.4 5", "wait for a START" },
  CASE ("ivs-stops", "pass", RIGHT "start 8.2 5; fast 9.46 11; ack 11 5"),

  CASE ("restart", "pass", RESTART_ASKED "fast 2.66 9.2; robust 9.46 22"),
  CASE ("restart", "pass", RESTART_ASKED "fast 2.66 9.6; robust 9.9 22"),
  CASE ("restart", "fail", RESTART_ASKED "fast 2.66 9.7; robust 10.1 22"),
  CASE ("restart", "fail", RESTART_ASKED "fast 2.66 9.2; fast 9.46 22"),
  CASE ("restart", "skip", RESTART_ASKED "fast 2.66 9.2; fast 9.46 22; lossy"),
  { "restart", "fail", RESTART_ASKED "fast 2.66 22", "no sync frame" },
  CASE ("restart", "fail", RESTART_ASKED "fast 2.66 8"),
  CASE ("restart", "skip", RESTART_ASKED "fast 2.66 22; mixed"),
  CASE ("restart", "error", RESTART_ASKED "fast 2.66 22; unread"),
  CASE ("restart", "error", RESTART_ASKED "fast 2.66 22; echo"),
  CASE ("restart", "skip", RESTART_ASKED "fast 2.66 10; uplink 0 10"),
  CASE ("restart", "pass", EARLY_RESTART),
  CASE ("restart", "skip", EARLY_RESTART "mixed"),
  CASE ("restart", "skip", EARLY_RESTART "echo"),
  CASE ("restart", "error", RESTART_ASKED "fast 2.66 9.2; fast 9.46 22; echo"),
  CASE ("restart", "skip",
      RESTART_ASKED "fast 2.66 3.1; fast 7 9.2; fast 9.46 22"),
  CASE ("restart", "skip", EARLY_RESTART "downlink 3 60"),
  CASE ("restart", "skip",
      "audio 0 30; nack 0.4 12; fast 0.3 6; start 5.2 5; fast 6.46 18"),
  CASE ("restart", "skip", SENT_UNTIL (22.4) "nack 4.2 45; start 22.2 6"),
  CASE ("restart", "skip", SENT_UNTIL (8) "nack 4.2 9; start 30 3"),

  CASE ("feedback-order", "pass", RIGHT),
  CASE ("feedback-order", "skip", RIGHT "mixed"),
  CASE ("feedback-order", "skip", SENT_UNTIL (9) "hlack 4.2 5; ack 7 2; echo"),
  CASE ("feedback-order", "fail", SENT_UNTIL (4.8) "hlack 4.2 2; ack 5 2"),
  CASE (
      "feedback-order", "skip", SENT_UNTIL (4.8) "hlack 4.2 2; ack 5 2; lossy"),
  CASE ("feedback-order", "skip",
      SENT_UNTIL (4) "fast 4.3 6; hlack 4.2 2; ack 5 2"),
  CASE ("feedback-order", "pass",
      ASKED "start 3.4 2; fast 2.66 4; fast 4.3 6; hlack 4.2 2; ack 5 2"),
  CASE ("feedback-order", "pass", SENT_UNTIL (9) "hlack 4.2 5; ack 7 2"),
  CASE ("feedback-order", "fail", "downlink 0 9; start 2 5; ack 4 2; nack 5 2"),
  CASE ("feedback-order", "skip", "downlink 0 9; start 2 6; ack 5 2; nack 6 2"),
  CASE ("feedback-order", "skip", "audio 0 9; start 0.4 5; hlack 4 2; ack 5 2"),
  CASE ("feedback-order", "fail",
      "audio 0 30; start 0.4 5; hlack 4 2; ack 5 2; start 12 5; hlack 16 2; "
      "ack 17 2"),
  CASE ("feedback-order", "fail", "audio 0 9; push 1.5 5; nack 3 3; ack 5 5"),
  CASE ("feedback-order", "pass", "audio 0 9; nack 1.8 3; ack 3 5"),
  CASE ("feedback-order", "skip", "as-ivs; clear-down 6 5; planned 12"),

  CASE ("msd-received", "pass", RIGHT),
  CASE ("msd-received", "error", "audio 0 30"),
  CASE ("msd-received", "error", "audio 0 30; push 0.4 5"),
  CASE ("msd-received", "fail", ASKED "start 3.4 45"),
  CASE ("msd-received", "skip", ASKED "start 3.4 45; lossy"),
  CASE ("call", "error", ASKED "start 3.4 45; lossy"),
  CASE ("call", "error", "audio 0 30; push 0.4 5; unread"),
  CASE ("call", "error", ASKED "fast 2.66 3.5; uplink 0 3.5"),
  CASE ("call", "error", ASKED "fast 2.66 4.8; nack 3.4 2; ack 4.2 5"),
  CASE ("call", "none", "downlink 0 9; start 1.4 5; nack 3.4 2; ack 4.2 5"),
  CASE ("call", "error", OWN_MSD "nack 3.4 40; planned 25; lossy"),
  { "msd-received", "fail", ASKED "fast 2.66 3.5; nack 3.4 5; start 5.4 40",
      "breaks off" },
  { "msd-received", "error", ASKED "fast 2.66 22; nack 3.4 45", "no CRC" },
  CASE ("msd-received", "error", "audio 0 9; nack 0.4 3; start 1.6 5"),
  CASE ("msd-received", "fail", ASKED "hung-up 3"),
  CASE ("call", "error", RIGHT "stall 9 2; planned 12"),
  CASE ("call", "none", RIGHT "stall 9 1; planned 12"),

  CASE ("start-answered", "pass", RIGHT),
  CASE ("start-answered", "error", RIGHT "start 12 5; nack 14 2; ack 14.8 5"),
  CASE ("start-answered", "error", RIGHT "start 12 4; hung-up 13.5"),
  CASE ("start-answered", "fail", RIGHT "start 12 50"),
  CASE ("start-answered", "fail",
      ASKED "start 3.4 45; start 30 5; fast 31.26 33; msd 32.5 1"),
  CASE ("start-answered", "pass", RIGHT "start 12 4; uplink 0 13.5"),

  CASE ("resend", "pass", RIGHT "start 12 5; fast 13.26 15; msd 14.5 2"),
  CASE ("resend", "fail", RIGHT "start 12 5; fast 13.26 15; msd 14.5 3"),
  CASE ("resend", "fail", RIGHT "start 12 5; fast 13.26 15; msd 14.5 1"),
  CASE ("resend", "skip", RIGHT "start 12 5; fast 13.26 15; msd 14.5 1; lossy"),
  CASE ("resend", "skip",
      RIGHT "start 12 5; fast 13.26 15; ack 14 5; start 22 5; fast 23.26 25; "
            "msd 24.5 3"),
  CASE ("resend", "skip",
      SENT_UNTIL (22) "start 30 5; fast 31.26 33; msd 32.5 1"),
  CASE ("resend", "fail", ASKED "fast 2.66 4.8; msd 3.8 2"),
  CASE ("resend", "skip", "audio 0 9; start 1.4 5; fast 2.66 4.8; msd 3.8 2"),

  CASE ("scenario normal", "pass", RIGHT "planned 12"),
  CASE ("scenario normal", "fail", RIGHT "hung-up 9"),
  CASE ("scenario normal", "error", RIGHT "cut 9"),
  CASE ("scenario normal", "error", RIGHT "stall 9 2; planned 12"),
  CASE ("scenario pull", "fail", "rtp; start 0.4 50; planned 24"),
  CASE ("scenario pull", "error", "rtp; start 0.4 5; cut 2"),
  CASE ("scenario pull", "pass",
      "start 0.4 5; fast 0.3 0; fast 1.5 4; planned 9"),
  CASE ("scenario pull", "fail", "start 0.4 5; fast 1.2 4; planned 9"),
  CASE ("scenario pull", "error",
      "start 0.4 5; fast 1.56 4; planned 9; round-trip 1300"),
  CASE ("scenario pull", "pass",
      "start 0.4 5; fast 1.56 4; planned 9; round-trip 800"),
  CASE ("scenario no-start", "pass", "push 0.4 21; planned 16"),
  CASE ("scenario no-start", "fail", "push 0.4 22; planned 16"),
  CASE ("scenario no-start", "pass", "start 11 5; fast 12.26 14; planned 26"),
  CASE ("scenario no-hlack", "pass", SENT_UNTIL (4.8) "ack 4.2 5; planned 13"),
  CASE ("scenario no-hlack", "fail",
      SENT_UNTIL (4.8) "ack 4.2 5; fast 10 12; planned 19"),
  CASE ("scenario no-hlack", "fail",
      SENT_UNTIL (4.8) "ack 4.2 5; push 10 5; planned 19"),
  CASE ("scenario endless-nack", "pass",
      RESTART_ASKED "fast 2.66 21.5; planned 30"),
  CASE ("scenario endless-nack", "fail",
      RESTART_ASKED "fast 2.66 20.5; planned 30"),
  CASE ("scenario endless-nack", "fail",
      RESTART_ASKED "fast 2.66 10; fast 14 22; planned 30"),
  CASE ("scenario endless-nack", "error", RESTART_ASKED "fast 2.66 9; cut 9"),
  CASE ("scenario resend", "pass",
      RIGHT "start 9 5; fast 10.26 12; msd 11.5 2; planned 20"),
  CASE ("scenario resend", "fail",
      RIGHT "fast 8.6 12; start 9 5; msd 9.8 2; planned 20"),
  CASE ("scenario resend", "error", RIGHT "cut 8"),
  CASE ("scenario clear-down", "pass",
      SENT_UNTIL (4.8) "clear-down 6.2 2; hung-up 6.7"),
  CASE ("scenario clear-down", "pass",
      SENT_UNTIL (4.8) "clear-down 6.2 5; hung-up 10.7"),
  CASE ("scenario clear-down", "fail",
      SENT_UNTIL (4.8) "clear-down 6.2 5; hung-up 10.9"),
  CASE ("scenario clear-down", "fail",
      SENT_UNTIL (4.8) "clear-down 6.2 2; hung-up 6.5"),

  CASE ("scenario normal", "pass", OWN_MSD "nack 3.4 2; ack 4.2 5; planned 12"),
  CASE ("scenario normal", "fail", OWN_MSD "ack 3.4 5; planned 12"),
  CASE ("scenario normal", "pass", OWN_MSD "ack 4.6 5; planned 12"),
  CASE ("scenario normal", "fail",
      OWN_MSD "nack 2.6 1; ack 3 5; planned 12; lossy"),
  CASE ("scenario normal", "fail", OWN_MSD "nack 3.4 40; planned 25"),
  CASE ("scenario normal", "error", OWN_MSD "nack 3.4 4; cut 5"),
  CASE ("scenario normal", "error",
      OWN_MSD "nack 3.4 40; clear-down 19.4 2; hung-up 20"),
  CASE ("scenario normal", "fail", OWN_MSD "nack 3.4 2; ack 4.2 1; planned 12"),
  CASE ("scenario normal", "fail",
      OWN_MSD "nack 3.4 2; ack 4.2 1; ack 6.6 1; planned 12"),
  CASE ("scenario normal", "error",
      OWN_MSD "nack 3.4 2; hlack 4.2 1; clear-down 4.6 2; hung-up 5.1"),
  CASE ("scenario normal", "error",
      OWN_MSD "nack 3.4 2; ack 4.2 1; clear-down 7 2; hung-up 7.5"),
  CASE ("scenario normal", "pass",
      OWN_MSD "nack 3.4 2; ack 4.2 2; clear-down 5 2; hung-up 5.5"),
  CASE ("scenario normal", "fail", "as-ivs; push 0.4 5; ack 1.4 5; planned 9"),
  CASE ("scenario normal", "fail", "as-ivs; rtp; push 0.4 5; planned 12"),
  CASE ("msd-acknowledged", "fail",
      OWN_MSD "nack 3.4 2; ack 4.2 5; start 12 5; fast 13.1 0; msd 13.1 2; "
              "timeout 33; cut 34"),
  CASE ("scenario silent", "pass", "as-ivs; rtp; planned 7"),
  CASE ("scenario silent", "fail", "as-ivs; rtp; hung-up 6"),
  CASE ("scenario silent", "pass", "as-ivs; start 0.4 53; planned 25"),
  CASE ("scenario silent", "fail", "as-ivs; start 0.4 54; planned 25"),
  CASE ("scenario never-completes", "pass", OWN_MSD "nack 3.4 45; planned 25"),
  CASE (
      "scenario never-completes", "error", OWN_MSD "start 3.4 45; planned 25"),
  CASE ("scenario never-completes", "fail", OWN_MSD "nack 3.4 60; planned 40"),
  CASE ("scenario bad-msd", "error", "as-ivs; rtp; push 0.4 5; planned 10"),
};

typedef struct {
  CallLog *log;
  Criteria criteria;
} Builder;

static void
add_event (Builder *builder, const gchar *name, const gchar *fields,
    gboolean is_uplink, gdouble seconds)
{
  const gboolean at_ivs = builder->criteria.party == PARTY_PSAP;
  g_autofree gchar *text = g_strdup_printf (
      "ecall-%s, side=%s, direction=%s, stream-time=(guint64)%.0f%s", name,
      at_ivs ? "ivs" : "psap", at_ivs == is_uplink ? "sent" : "received",
      seconds * GST_SECOND, fields);

  call_log_add (
      builder->log, event_new (gst_structure_from_string (text, NULL)));
}

static gboolean
add_messages (Builder *builder, const gchar *word, gdouble first, gdouble count)
{
  static const gchar *const names[] = { "push", "start", "nack", "ack", "hlack",
    NULL };
  const gboolean clears = g_str_equal (word, "clear-down");

  if (!clears && !g_strv_contains (names, word))
    return FALSE;
  for (gint i = 0; i < (gint) count; i++)
    add_event (builder, clears ? "hlack" : word,
        clears ? ", value=(uint)2" : "", g_str_equal (word, "push"),
        first + MESSAGE_SECONDS * i);
  return TRUE;
}

static void
add_signal (Builder *builder, gboolean is_robust, gdouble sync, gdouble last)
{
  const gdouble first = sync + (is_robust ? 0.7 : 0.4),
                spacing = is_robust ? 0.78 : 0.44;

  add_event (builder, "sync",
      is_robust ? ", modulation=robust" : ", modulation=fast", TRUE, sync);
  for (gint i = 0; first + spacing * i <= last; i++)
    call_log_add (
        builder->log, event_new_plain (EVENT_FRAGMENT, first + spacing * i));
}

static void
add_msd (Builder *builder, gdouble seconds, gdouble id)
{
  gchar hex[2 * ECALL_MSD_BYTES + 1];
  EcallBytes bytes;
  EcallMsd msd;

  ecall_hex_parse (&bytes, EXAMPLE_MSD, strlen (EXAMPLE_MSD), NULL);
  ecall_msd_decode (&msd, bytes.bytes, bytes.n_bytes, NULL, NULL);
  msd.message_id = (guint8) id;
  ecall_msd_encode (&msd, &bytes, NULL);
  ecall_hex_format (bytes.bytes, bytes.n_bytes, hex);

  g_autofree gchar *fields = g_strdup_printf (
      ", transfer-time=(guint64)1400000000, msd=(string)%s", hex);

  add_event (builder, "msd", fields, TRUE, seconds);
}

static gboolean
end_live_call (Builder *builder, const gchar *word, gdouble seconds)
{
  CallLog *log = builder->log;
  const Ending ending = g_str_equal (word, "planned") ? ENDING_PLANNED
      : g_str_equal (word, "hung-up")                 ? ENDING_BY_FAR_END
      : g_str_equal (word, "cut")                     ? ENDING_CUT_SHORT
                                                      : ENDING_UNKNOWN;

  if (ending == ENDING_UNKNOWN)
    return FALSE;
  if (builder->criteria.party == PARTY_BOTH)
    builder->criteria.party = PARTY_VEHICLE;
  log->live_test =
      NEW (LiveTest, .at_psap = builder->criteria.party == PARTY_VEHICLE);
  log->live.ending = ending;
  log->live.end_reason = g_strdup (word);
  log->live.connected_seconds = 0;
  log->live.end_seconds = seconds;
  for (Link link = UPLINK; link <= DOWNLINK; link++) {
    log->audio[link].start = 0;
    log->audio[link].end = seconds;
  }
  return TRUE;
}

static gboolean
set_span (CallLog *log, const gchar *word, gdouble start, gdouble end)
{
  gboolean is_known = FALSE;

  for (Link link = UPLINK; link <= DOWNLINK; link++) {
    if (!g_str_equal (word, "audio") &&
        !g_str_equal (word, link == UPLINK ? "uplink" : "downlink"))
      continue;
    log->audio[link].start = start;
    log->audio[link].end = end;
    is_known = TRUE;
  }
  return is_known;
}

static gboolean
set_flag (Builder *builder, const gchar *word)
{
  const struct {
    const gchar *word;
    gboolean *flag;
  } flags[] = { { "lossy", &builder->criteria.is_lossy },
    { "mixed", &builder->log->is_mixed },
    { "unread", &builder->log->has_unread },
    { "rtp", &builder->log->live.has_far_rtp } };

  for (gsize i = 0; i < G_N_ELEMENTS (flags); i++) {
    if (g_str_equal (word, flags[i].word))
      return *flags[i].flag = TRUE;
  }
  return FALSE;
}

static void
take_step (Builder *builder, const gchar *word, gdouble a, gdouble b)
{
  CallLog *log = builder->log;

  if (g_str_equal (word, "fast") || g_str_equal (word, "robust")) {
    add_signal (builder, g_str_equal (word, "robust"), a, b);
  } else if (g_str_equal (word, "msd")) {
    add_msd (builder, a, b);
  } else if (g_str_equal (word, "timeout")) {
    add_event (builder, "done", ", result=timeout", TRUE, a);
  } else if (g_str_equal (word, "stall")) {
    log->live.stalled_at = a;
    log->live.stall_seconds = b;
  } else if (g_str_equal (word, "hold")) {
    log->live.held_at = a;
  } else if (g_str_equal (word, "round-trip")) {
    builder->criteria.round_trip_ms = (gint) a;
  } else if (g_str_equal (word, "as-ivs")) {
    builder->criteria.party = PARTY_PSAP;
  } else if (g_str_equal (word, "echo")) {
    log->has_echo = TRUE;
  } else if (g_str_equal (word, "lost")) {
    ((AudioChannel *) log->channels->pdata[0])->n_lost = ECALL_SAMPLE_RATE;
  } else {
    fail_unless (add_messages (builder, word, a, b) ||
            end_live_call (builder, word, a) || set_span (log, word, a, b) ||
            set_flag (builder, word),
        "unknown step %s", word);
  }
}

static void
build (Builder *builder, const gchar *text)
{
  g_auto (GStrv) steps = g_strsplit (text, ";", -1);

  call_log_add_both_links (builder->log, FALSE);
  for (gchar **step = steps; *step != NULL; step++) {
    gchar *word = g_strstrip (*step), *rest = word + strcspn (word, " ");
    gchar *word_end = rest;
    const gdouble a = g_ascii_strtod (rest, &rest),
                  b = g_ascii_strtod (rest, NULL);

    *word_end = '\0';
    if (*word != '\0')
      take_step (builder, word, a, b);
  }
  call_log_sort (builder->log);
}

GST_START_TEST (test_verdict)
{
  const Case *row = &cases[__i__];
  g_auto (GStrv) names = g_strsplit (row->rule, " ", 2);
  g_autoptr (CallLog) log = call_log_new ();
  Expectation nothing;
  Builder builder = { log, { &nothing, PARTY_BOTH, .round_trip_ms = -1 } };
  const gchar *verdict = "none", *detail = "";

  expectation_load (&nothing, NULL, NULL);
  build (&builder, row->log);
  if (names[1] != NULL)
    builder.criteria.scenario =
        scenario_find (names[1], log->live_test->at_psap);

  g_autoptr (GArray) verdicts = check_call (log, &builder.criteria);

  for (guint i = 0; i < verdicts->len; i++) {
    const Verdict *one = &g_array_index (verdicts, Verdict, i);

    fail_unless (one->finding.detail != NULL, "%s has no detail", one->rule);
    if (g_str_equal (one->rule, names[0])) {
      verdict = outcome_name (one->finding.outcome);
      detail = one->finding.detail;
    }
  }
  fail_unless (g_str_equal (verdict, row->verdict) &&
          (row->detail == NULL || strstr (detail, row->detail) != NULL),
      "%s on \"%s\" is %s: %s", row->rule, row->log, verdict, detail);
  expectation_clear (&nothing);
}
GST_END_TEST

static Suite *
rules_suite (void)
{
  Suite *suite = suite_create ("rules");
  TCase *tcase = tcase_create ("rules");

  suite_add_tcase (suite, tcase);
  tcase_add_loop_test (tcase, test_verdict, 0, G_N_ELEMENTS (cases));
  return suite;
}

GST_CHECK_MAIN (rules)
