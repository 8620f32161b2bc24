# SPDX-License-Identifier: LGPL-2.1-or-later
"""What a test run leaves behind: its exit status, JUnit, report and stored
calls, and how the calls of a recording are told apart and drawn."""

import array
import json
import re
from collections import Counter
from dataclasses import replace
from xml.etree import ElementTree

from capture_case import CaptureCase
from common import EXAMPLE, ROOT, main, read_links, write_wav
from live import LiveCase, LiveTool

RATE = 8000
CAR = json.loads((ROOT / "examples/car.json").read_text())
VEHICLE = f"ecallivssrc msd={EXAMPLE} stop-when-done=false count-messages=true"
PSAP = "ecallfeedbacksrc stop-when-done=false"
SILENCE = "audiotestsrc wave=silence"
FILES = ["--junit=a.xml", "--report=a.html"]


def ivs(source, *arguments):
    return ["ivs", "--msd", EXAMPLE, "--source", source,
            "--sink=ecallpsapsink", *arguments]


def psap(source, *arguments):
    return ["psap", "--source", source, "--sink=ecallivssink", *arguments]


def silence(seconds):
    return array.array("h", bytes(2 * round(seconds * RATE)))


class Results(LiveCase, CaptureCase):
    def junit_counts(self):
        root = ElementTree.parse(self.folder / "a.xml").getroot()
        kinds = {"failure": "fail", "error": "error", "skipped": "skip"}
        return Counter(kinds[case[0].tag] if len(case) else "pass"
                       for case in root.iter("testcase"))

    def report_result(self):
        return re.search(r'Result: <span class="(\w+)"',
                         (self.folder / "a.html").read_text())[1]

    def verdicts(self, *arguments, status=0):
        return [line for line in self.json_lines(*arguments, status=status)
                if line["message"] == "ecall-verdict"]

    def test_all_outputs_agree(self):
        self.write("quiet.raw", silence(9).tobytes())
        for arguments, result in (
            (["check", "call.wav"], "pass"),
            (["check", "call.wav", "FF01"], "fail"),
            (["check", "call.wav", "gone.wav"], "error"),
            (["check", "call.wav", "quiet.raw"], "error"),
            (ivs(PSAP), "pass"),
            (ivs(SILENCE), "error"),
            (ivs(f'{PSAP} script="start*5 nack*9 silence:99000"'), "fail"),
            (ivs("filesrc location=gone.raw"), "error"),
            (psap(VEHICLE, "--calls=1"), "pass"),
            (psap(VEHICLE, "--calls=1", "--max-seconds=4"), "error"),
            (psap(f"{SILENCE} num-buffers=9", "--calls=1"), "error"),
            (psap(VEHICLE, "--calls=1", "--scenario=normal,pull"), "error"),
            (psap(f"{VEHICLE} num-buffers=400", "--calls=2"), "error"),
        ):
            with self.subTest(arguments):
                status = int(result != "pass")
                counts = Counter(line["verdict"] for line in self.verdicts(
                    *arguments, *FILES, status=status))
                self.assertEqual(self.junit_counts(), counts)
                self.assertEqual(self.report_result(), result)
                self.assertGreater(counts[result], 0)
                text = self.tool(*arguments, *FILES, status=status).stdout
                self.assertIn(
                    f"\n{counts['pass']} passed, {counts['fail']} failed,"
                    f" {counts['skip']} skipped"
                    + f", {counts['error']} error" * (counts["error"] > 0),
                    text)

    def test_no_older_result_stays(self):
        self.write("bad.json", '{"vinn": 1}')
        for arguments, status in (
            (["check", EXAMPLE, "--expect=bad.json"], 1),
            (["check", EXAMPLE, "--tables=gone.txt"], 1),
            (["check", "--no-such-option", EXAMPLE], 2),
            (["check", EXAMPLE, "--round-trip=1s"], 2),
            (["check"], 2),
            (["chek", EXAMPLE], 2),
            (["psap", "--scenario=none"], 2),
            (["psap", "--listen=127.0.0.1:x"], 1),
            (["ivs", "sip:a@127.0.0.1", "--msd=gone.json"], 1),
        ):
            with self.subTest(arguments):
                self.tool("check", EXAMPLE, *FILES)
                self.tool(*arguments, "--junit", "a.xml", "--report=a.html",
                          status=status)
                self.assertEqual(self.junit_counts(), {"error": 1})
                self.assertEqual(self.report_result(), "error")

    def test_a_run_with_no_call(self):
        for stop in ("kill", "terminate"):
            self.tool("check", EXAMPLE, *FILES)
            process = self.psap(*FILES).process
            getattr(process, stop)()
            self.assertNotEqual(process.wait(), 0)
            self.assertEqual(self.junit_counts(), {"error": 1})
            self.assertEqual(self.report_result(), "error")

    def test_stopping_is_an_error_only_before_the_last_call(self):
        for options, status in (([], 0), (["--calls=2"], 1)):
            point = self.psap("--junit=a.xml", *options)
            self.ivs(f"sip:a@{point.address}", "--linger=0").finish()
            point.wait("verdict")
            point.finish(status, interrupt=True)
            self.assertEqual(self.junit_counts()["error"], status)

    def test_a_file_that_cannot_be_written_fails_the_other(self):
        self.tool("check", EXAMPLE, "--junit=a.xml", "--report=/dev/full",
                  status=1)
        self.assertEqual(self.junit_counts()["error"], 1)
        self.tool("check", EXAMPLE, "--junit=/dev/full", "--report=a.html",
                  status=1)
        self.assertEqual(self.report_result(), "error")

    def test_a_pipe_gets_one_result(self):
        text = self.tool("check", EXAMPLE, "--report=/dev/stdout",
                         "--junit=/dev/full", status=1).stdout
        self.assertEqual(re.findall(r'Result: <span class="(\w+)"', text),
                         ["error"])
        text = self.tool("check", EXAMPLE, "--junit=/dev/stdout",
                         "--report=/dev/full", status=1).stdout
        self.assertEqual(text.count("<?xml"), 1)

    def test_the_two_files_must_differ(self):
        self.assertIn("the same file", self.refusal(
            "check", EXAMPLE, "--junit=a.xml", "--report=./a.xml", status=2))

    def test_a_recording_is_not_taken_for_the_report(self):
        before = (self.folder / "call.wav").read_bytes()
        self.tool("check", "--report", "call.wav", status=2)
        self.assertIn("neither XML nor HTML",
                      self.refusal("check", "--report", "call.wav", "up.raw"))
        self.assertEqual((self.folder / "call.wav").read_bytes(), before)
        self.write("low.raw", b"<\0" * 400)
        self.assertIn("neither XML nor HTML",
                      self.refusal("check", "--report", "low.raw", "up.raw"))
        for _ in range(2):
            self.tool("check", EXAMPLE, "--report=page", "--junit=cases")

    def test_a_stored_call_keeps_how_it_was_judged(self):
        def judged(*arguments, status):
            return [(line.get("scenario"), line["rule"], line["detail"])
                    for line in self.verdicts(*arguments, status=status)]

        self.write("truth", '{"heading": 13, "occupants": 9}')
        live = judged(*psap(VEHICLE, "--scenario=no-start,endless-nack"),
                      "--expect=truth", "--round-trip=700", "--store=calls",
                      status=1)
        self.assertEqual(judged("check", "calls", *FILES, status=1), live)
        self.assertIn("NACK ×12", (self.folder / "a.html").read_text())
        self.tool("check", "calls", "--expect", self.write("none", "{}"))

        folder = max((self.folder / "calls").iterdir())
        (folder / "ending.json").unlink()
        self.tool("decode", folder)

    def test_a_damaged_stored_call_is_an_error(self):
        def without_line(number):
            return lambda data: b"".join(
                line for at, line in enumerate(data.splitlines(True))
                if at != number)

        def renamed(key):
            return lambda data: data.replace(b'"%s"' % key, b'"x"')

        point = self.psap("--junit=a.xml", "--calls=1", "--store=calls")
        self.ivs(f"sip:a@{point.address}", "--linger=0").finish()
        point.finish()
        [folder] = (self.folder / "calls").iterdir()
        for name, change, cause in (
            ("events.jsonl", lambda data: data[:-20], "damaged"),
            ("events.jsonl", without_line(1), "lines, but"),
            ("sip.txt", lambda data: b"", "0 messages, but"),
            ("sip.txt", lambda data: data[:data.rindex(b"# ")], "messages, b"),
            ("ending.json", renamed(b"audio-time"), "missing"),
            ("ending.json", renamed(b"ended-at"), "missing"),
            ("ending.json", renamed(b"far-rtp"), "missing"),
            ("ending.json", None, "not stored to its end"),
            ("call.json", renamed(b"side"), "missing"),
            ("call.json", None, "call.json"),
        ):
            with self.subTest(name, cause=cause):
                whole = (folder / name).read_bytes()
                (folder / name).unlink()
                if change:
                    (folder / name).write_bytes(change(whole))
                result = self.tool("check", "calls", "--junit=a.xml", status=1)
                (folder / name).write_bytes(whole)
                self.assertIn(cause, result.stderr)
                self.assertEqual(self.junit_counts(), {"error": 1})
        # The audio of a judged call is only plotted.
        (folder / "audio.wav").unlink()
        self.assertIn("audio.wav", self.tool("check", "calls", *FILES).stderr)

    def test_nothing_in_a_store_is_passed_over_in_silence(self):
        self.tool(*psap(VEHICLE, "--scenario=normal", "--store=calls"))
        self.assertEqual(self.tool("check", "calls").stderr, "")
        self.write("calls/other.wav", "")
        (self.folder / "calls/loop").symlink_to(".")
        self.assertRegex(self.tool("check", "calls").stderr,
                         "2 files .* not read, such as calls/loop")
        self.tool(*psap(SILENCE, "--scenario=normal", "--store=calls/a/b"),
                  status=1)
        self.tool("check", "calls", status=1)

    def test_a_repeat_in_place_of_our_own_msd(self):
        self.tool(*ivs(PSAP, "--junit=a.xml", "--store=calls"))
        [events] = self.folder.glob("calls/*/events.jsonl")
        events.write_text(events.read_text().replace(
            '"ecall-msd"', '"ecall-repeat"').replace('"msd":', '"x":'))
        self.tool("check", "calls", status=1)

    def save(self, *channels):
        write_wav(self.folder / "a.wav", *channels)
        return "a.wav"

    def call_with(self, *arguments, **changes):
        self.record("--msd", self.write("m", json.dumps({**CAR, **changes})),
                    *arguments)
        return self.uplink, self.downlink

    def test_calls_in_one_recording_are_told_apart(self):
        pull = "--mode=pull"
        first, pulled = self.call_with(), self.call_with(pull)
        second = {"message-id": 2}
        for calls, pause, n_calls, failing in (
            ([first, first, first], 0, 3, []),
            ([first, self.call_with(timestamp=9)], 30, 2, []),
            ([pulled, self.call_with(pull, timestamp=9)], 12, 2, []),
            ([pulled, pulled], 12, 1, ["resend"]),
            ([first, self.call_with(pull, timestamp=9)], 12, 1, ["resend"]),
            ([first, self.call_with(pull, vin="1" * 17)], 12, 2, []),
            ([first, self.call_with(**second)], 30, 1, []),
            ([first, self.call_with(pull, **second)], 30, 1, []),
            ([first, pulled], 30, 1, ["resend"]),
            ([pulled, pulled], 2, 1, ["resend"]),
            ([first, self.call_with(timestamp=9, **second)], 2, 1, ["resend"]),
        ):
            with self.subTest(pause=pause, n_calls=n_calls, failing=failing):
                lines = self.verdicts("check", self.save(*(
                    sum((call[link] + silence(pause) for call in calls),
                        silence(0)) for link in range(2))),
                    status=len(failing))
                self.assertEqual(lines[-1]["number"], n_calls)
                self.assertEqual([line["rule"] for line in lines
                                  if line["verdict"] == "fail"], failing)

    def test_any_number_of_channels(self):
        quiet = silence(len(self.uplink) / RATE)
        for n_quiet in (1, 5, 7):
            self.assertEqual(
                {(line["side"], line["channel"]) for line in self.json_lines(
                    "decode", self.save(
                        self.downlink, *[quiet] * n_quiet, self.uplink))},
                {("ivs", 1), ("psap", n_quiet + 2)})

    def test_vehicles_on_different_channels_are_told_apart(self):
        first, _ = self.call_with()
        second, _ = self.call_with(timestamp=9)
        lines = self.verdicts("check", self.save(first, second))
        self.assertEqual(lines[-1]["number"], 2)

    def test_calls_on_sound_devices_are_told_apart(self):
        self.write("two.raw", ((self.uplink + silence(12)) * 2).tobytes())
        tool = LiveTool(self, *psap(
            "filesrc location=two.raw blocksize=320 ! rawaudioparse"
            " sample-rate=8000 num-channels=1", "--junit=a.xml"))
        tool.finish()
        self.assertEqual(len(tool.find("verdict", rule="msd-received")), 2)

    def stored_links(self, script, scenario):
        self.tool(*ivs(f'{PSAP} script="{script} silence:99000"'),
                  f"--scenario={scenario}", "--store=calls", status=1)
        return read_links(*self.folder.glob("calls/*/audio.wav"))

    def test_a_late_recording_with_no_msd_is_not_green(self):
        up, down = (link[4 * RATE:] for link in self.stored_links(
            "start*5 nack*30 ack*5", "never-completes"))
        for channels in ((up, down), (up, down, up, down)):
            lines = self.verdicts("check", self.save(*channels), status=1)
            self.assertEqual(
                [(line["number"], line["rule"]) for line in lines
                 if line["verdict"] == "error"], [(1, "call")])
        self.assertIn("but not the sync frame", self.tool(
            "decode", "a.wav", status=1).stdout)

    def test_mono_saved_as_stereo_has_no_echo(self):
        _, down = self.stored_links("start*5 nack*8 hlack:0*2 ack*3", "normal")
        lines = self.verdicts(
            "check", self.save(*[silence(2) + down] * 2), status=1)
        self.assertEqual([line["rule"] for line in lines
                          if line["verdict"] == "fail"], ["feedback-order"])

    def test_an_echo_is_reported_once(self):
        late = silence(0.3) + self.downlink
        self.save(array.array("h", [
            own + far // 32 for own, far in zip(self.uplink, late)]),
            self.downlink)
        self.assertEqual(
            {(line["side"], line["channel"])
             for line in self.json_lines("decode", "a.wav")},
            {("psap", 1), ("ivs", 2)})
        [line] = [line for line in self.verdicts("check", "a.wav")
                  if line["rule"] == "ivs-stops"]
        self.assertEqual(line["verdict"], "pass")

    def test_each_call_is_drawn_over_its_own_time(self):
        first = self.alaw() + self.alaw("down.raw")
        later = [replace(packet, time=packet.time + 3600, ssrc=packet.ssrc + 9,
                         source=(packet.source[0], packet.source[1] + 10),
                         target=(packet.target[0], packet.target[1] + 10))
                 for packet in first]
        self.save(*(link + silence(300) + link
                    for link in (self.uplink, self.downlink)))
        self.tool("check", self.capture(first, later), "a.wav", *FILES)
        page = (self.folder / "a.html").read_text()
        overview = page[:page.index("<section")]
        self.assertEqual(overview.count('<td class="pass">'), 4)
        self.assertEqual(page.count("skipped rules</summary>"), 4)
        self.assertRegex(page, r">360\d s<")
        widths = re.findall(
            r'width="([\d.]+)" height="20"[^>]*><title>START', page)
        self.assertEqual([float(width) > 150 for width in widths], [True] * 4)
        waveforms = re.findall(r'<polygon fill="#55708c".*?"/>', page)
        self.assertEqual(len(waveforms), 8)
        for points in waveforms:
            self.assertGreater(len(set(re.findall(r",(\d+) ", points))), 5)


if __name__ == "__main__":
    main()
