# SPDX-License-Identifier: LGPL-2.1-or-later
"""The commands call and campaign, and usage errors."""

import csv
import wave
from xml.etree import ElementTree

from common import EXAMPLE, Case, main


class Call(Case):
    def test_works_with_no_arguments(self):
        output = self.tool("call").stdout
        self.assertIn("ECALLEXAMPLE02020", output)
        self.assertIn("mlat=52.221230&mlon=5.238700", output)
        self.assertEqual(output.count("done, ok"), 2)

    def test_channels(self):
        for channel in ("none", "mulaw+gsm", "amr-wb", "opus", "alaw,invert",
                        "AMR-4.75, frame-loss=0.1,delay=300,slip=-99"):
            with self.subTest(channel):
                [msd] = self.received_msds("call", "-c", channel)
                self.assertEqual(msd["msd"], EXAMPLE.ljust(280, "0"))

    def test_mode_and_modulation(self):
        lines = self.json_lines(
            "call", "--mode=pull", "--modulation=robust", "--msd", "ab")
        self.assertNotIn("ecall-push", [line["message"] for line in lines])
        self.assertEqual(
            {line["modulation"] for line in lines if "msd" in line},
            {"robust"})

    def test_acks(self):
        for acks, seconds in (("0", "5.70"), ("2", "6.50"), ("5", "7.70")):
            self.assertIn(f"Nobody could talk for {seconds} s",
                          self.tool("call", "--acks", acks).stdout)
        self.assertEqual(
            [(line["side"], line["muted-time"])
             for line in self.json_lines("call", "--acks=0")
             if line["message"] == "ecall-done"],
            [("ivs", 4_600_000_000), ("psap", 4_800_000_000)])

    def test_dead_line_fails(self):
        output = self.tool("call", "-c", "none,gain=-120", status=1).stdout
        self.assertIn("No MSD", output)
        self.assertIn("timeout, T4", output)

    def test_record_and_plot(self):
        self.tool("call", "--record", "c.wav", "--plot", "c.svg")
        with wave.open(str(self.folder / "c.wav")) as recording:
            self.assertEqual(recording.getparams()[:3], (2, 2, 8000))
        texts = list(ElementTree.parse(self.folder / "c.svg").getroot()
                     .itertext())
        self.assertIn("ACK \u00d75", texts)
        self.assertIn("no/c.wav", self.refusal("call", "-r", "no/c.wav"))

    def test_wrong_usage(self):
        for *arguments, cause in (
            ("ring", "unknown command"),
            ("call", "--loud", "--loud"),
            ("call", "-c", "amr-9", "unknown codec"),
            ("call", "-c", "", "unknown codec"),
            ("call", "-c", "gsm ! filesink location=x", "unknown codec"),
            ("call", "-c", "gsm,frame-loss=0.1", "AMR-NB"),
            ("call", "-c", "none,name=x", "no setting"),
            ("call", "-c", "amr-7.4,frame-loss=15", "0.15 is 15 %"),
            ("call", "-c", "none,slip-time=-1", "out of range"),
            ("call", "-c", 'none,delay="1"', "out of range"),
            ("call", "--mode", "blind", "push or pull"),
            ("call", "--acks=-1", "--acks is 0 to"),
            ("campaign", "--acks=many", "--acks is 0 to"),
            ("call", "-c", "none,jitter-step=31", "out of range"),
            ("campaign", "-n", "0", "--calls"),
            ("decode", "name a recording"),
            ("decode", "--format", "x", "a.raw", "--format"),
            ("msd", "decode", "expected"),
            ("tables", "expected"),
        ):
            with self.subTest(arguments):
                self.assertIn(cause, self.refusal(*arguments, status=2))

    def test_help_has_examples(self):
        for command in ([], ["call"], ["decode"], ["msd"], ["campaign"],
                        ["tables"]):
            self.assertIn("Examples:", self.tool(*command, "--help").stdout)


class Campaign(Case):
    ARGUMENTS = ("campaign", "-n", "6", "-c", "amr-5.9,frame-loss=0.1")

    def test_seed_alone_decides(self):
        first = self.json_lines(*self.ARGUMENTS, "--jobs=1")
        self.assertEqual(self.json_lines(*self.ARGUMENTS, "--jobs=5"), first)
        self.assertNotEqual(self.json_lines(*self.ARGUMENTS, "-s", "1"), first)

    def test_acks_show_the_muted_time(self):
        [plain], [brief], [usual] = (
            self.json_lines("campaign", "-n", "3", "-c", "gsm", *acks)
            for acks in ([], ["--acks=0"], ["--acks=5"]))
        self.assertAlmostEqual(usual.pop("mean-muted-seconds") - 2,
                               brief.pop("mean-muted-seconds"))
        self.assertEqual([brief, usual], [plain, plain])

    def test_csv(self):
        self.tool(*self.ARGUMENTS, "-c", "none,gain=-120", "--csv", "r.csv")
        good, dead = csv.DictReader(
            (self.folder / "r.csv").read_text().splitlines())
        self.assertEqual(good["channel"], "amr-5.9,frame-loss=0.1")
        self.assertEqual((good["delivered"], dead["delivered"]), ("6", "0"))
        self.assertTrue(
            1.29 < float(good["mean_seconds"]) <= float(good["p95_seconds"]))
        self.assertEqual(dead["mean_seconds"], "")


if __name__ == "__main__":
    main()
