# SPDX-License-Identifier: LGPL-2.1-or-later
"""tables install and tables show, on the files of made-up modems."""

import gzip
import io
import json
import os
import random
import struct
import tarfile
import wave

from common import EXAMPLE, Case, made_up_tables, main, table_file
from model import (ACK, ASSUMED, PULSE, PUSH, Modem, pcm, random_conventions,
                   zipped)

AMR = "amrnbenc band-mode={} ! amrnbdec"
CODECS = [AMR.format("MR122"), AMR.format("MR74"), AMR.format("MR59"),
          "gsmenc ! gsmdec"]
FOREIGN = Modem(
    {**random_conventions(1), "fast-zeros": 14, "feedback-zeros": 4})
MSDS = [random.Random(seed).randbytes(140) for seed in range(4)]
SEEDS = range(int(os.environ.get("ECALL_TEST_SEEDS", 6)))


class Install(Case):
    def setUp(self):
        super().setUp()
        self.home = dict(os.environ, XDG_DATA_HOME=str(self.folder / "data"))
        self.installed = self.folder / "data/gst-ecall/profile.txt"

    def install(self, *paths):
        """The value and source of each convention, and the other lines."""
        lines = self.json_lines("tables", "install", *paths, env=self.home)
        rows = [line for line in lines if "convention" in line]
        return ({row["convention"]: row["value"] for row in rows},
                {row["convention"]: row["source"] for row in rows},
                [line for line in lines if "convention" not in line])

    def refused(self, *paths):
        message = self.refusal("tables", "install", *paths, env=self.home)
        self.assertFalse(self.installed.exists())
        return message

    def through(self, codec, samples):
        self.write("in.raw", pcm([0] * 333 + samples + [0] * 400))
        self.launch("filesrc location=in.raw ! rawaudioparse sample-rate=8000 "
                    f"num-channels=1 ! {codec} ! filesink location=out.raw")
        data = (self.folder / "out.raw").read_bytes()
        return struct.unpack(f"<{len(data) // 2}h", data)

    def rom(self, modem=FOREIGN, **changes):
        return self.write("rom.c", table_file({**modem.arrays(), **changes}))

    def decoded(self, name, *options):
        return [(bytes.fromhex(line["msd"]), line["tables"]) for line in
                self.received_msds("decode", name, *options, env=self.home)]

    def hlack_values(self, name, *options):
        lines = self.json_lines(
            "decode", name, *options, env=self.home, status=1)
        return [line["value"] for line in lines if "value" in line]

    def test_independent_archives(self):
        truth = json.loads(self.vector("foreign.json").read_text())
        values, _, lines = self.install(self.vector("foreign-vectors.zip"),
                                        self.vector("foreign-code.zip"))

        def either(key, unset, is_set):
            return is_set if truth[key] else unset

        self.assertEqual(values, Modem({
            "crc-polynomial": int(truth["crc_polynomial"], 16),
            "byte-bit-order": either(
                "byte_lsb_first", "msb-first", "lsb-first"),
            "symbol-bit-order": either(
                "symbol_lsb_first", "msb-first", "lsb-first"),
            "interleaver-direction": either(
                "interleaver_inverse", "forward", "inverse"),
            "encoder-feedback": either(
                "polynomials_swapped", "1+D2+D3", "1+D+D3"),
            "buffer-order": truth["after_block"],
            "fast-zeros": truth["fast_lead"],
            "robust-zeros": truth["robust_lead"],
            "feedback-zeros": truth["feedback_lead"],
            "hlack-zeros": truth["hlack_zeros"],
            "hlack-sign": either(
                "hlack_words_negated", "positive", "negative"),
        }).values())
        self.assertEqual([line["msd"].lower() for line in lines
                          if "msd" in line], truth["msds"])

    def download(self, modem, chance):
        """Writes two archives that leave much open. Returns the recordings."""
        arrays = {
            name if chance.random() < 0.7 else f"table{index}": values
            for index, (name, values) in enumerate(modem.arrays().items())
            if index < 3 or chance.random() < 0.5
        }
        sounds = {
            f"{index}.pcm": self.through(
                chance.choice(CODECS),
                modem.uplink(msd, "robust" if index == 2 else "fast", 4))
            for index, msd in enumerate(MSDS)
        }
        sounds["down.pcm"] = self.through(CODECS[0], modem.downlink())
        files = {name: pcm(samples, chance.random() < 0.5)
                 for name, samples in sounds.items()}
        files["list.txt"] = "\r\n".join(msd.hex(" ") for msd in MSDS)
        self.write("code.zip", zipped(
            {"source.zip": zipped({"a/rom.c": table_file(arrays)})}))
        self.write("vectors.zip", zipped({"inner.zip": zipped(files)}))
        return sounds

    def test_random_profiles(self):
        for seed in SEEDS:
            with self.subTest(seed=seed):
                modem = Modem(random_conventions(seed), made_up_tables(seed))
                sounds = self.download(modem, random.Random(seed))
                values, _, lines = self.install("vectors.zip", "code.zip")
                self.assertEqual(values, modem.values())
                self.assertEqual(lines[-1]["decoding"], len(sounds))
                self.assertEqual(
                    self.decoded(self.write("a.pcm", pcm(sounds["2.pcm"]))),
                    [(MSDS[2], str(self.installed))])
                for modulation in ("fast", "robust"):
                    events = self.json_lines(
                        "call", "--modulation", modulation, env=self.home)
                    self.assertEqual([line["result"] for line in events
                                      if "result" in line], ["ok", "ok"])

    def test_transmitters_follow_every_line(self):
        modem = Modem({**random_conventions(2), "hlack-order": "lower-first",
                       "fast-pulse": [-900, 6000, 14000, 8000, -1200],
                       "feedback-preamble": [22000, -9000, 3000]})
        values, _, _ = self.install(self.write("mine.txt", modem.profile()))
        self.assertEqual(values, modem.values())
        for kind in ("fast", "robust"):
            self.tool("call", "-c", "none", "--modulation", kind, "-m",
                      MSDS[0].hex(), "-r", "call.wav", env=self.home)
            with wave.open(str(self.folder / "call.wav")) as call:
                frames = memoryview(call.readframes(10 ** 6)).cast("h")
            for sent, channel in (
                (modem.message(PUSH), 0), (modem.uplink(MSDS[0], kind, 1), 0),
                (modem.message(ACK) + modem.hlack(0), 1),
            ):
                self.assertTrue(pcm(sent) in frames[channel::2].tobytes())
        self.write("down.pcm", pcm(modem.downlink(9)))
        self.assertEqual(self.hlack_values("down.pcm"), [9] * 4)

    def test_source_alone(self):
        values, sources, _ = self.install(self.rom())
        from_file = {name for name in values if sources[name] == "file"}
        self.assertEqual(from_file, {
            "crc-polynomial", "fast-pulse", "fast-zeros", "robust-pulse",
            "robust-zeros", "feedback-pulse", "feedback-zeros"})
        for name, value in values.items():
            self.assertEqual(
                value, (FOREIGN if name in from_file else Modem())
                .values()[name])
        result = self.tool("tables", "install", "-o", "p.txt",
                           self.write_tables("bare.c"))
        self.assertIn("no array crcPolynomial", result.stderr)
        self.assertIn("byte-bit-order is assumed", result.stderr)
        self.assertIn("fast-zeros = 3  # assumed",
                      (self.folder / "p.txt").read_text())

    def test_clean_recordings_give_waveforms(self):
        modem = Modem({**FOREIGN.conventions,
                       "crc-polynomial": ASSUMED["crc-polynomial"],
                       "fast-pulse": [-sample for sample in PULSE],
                       "feedback-pulse": [-700, 7000, 16000, 7000, -700],
                       "feedback-preamble": [22000, -9000, 3000]})
        example = bytes.fromhex(EXAMPLE)
        inverted = [-sample for sample in modem.downlink()]
        values, sources, lines = self.install(
            self.write_tables("bare.c"),
            self.write("up.pcm", pcm(modem.uplink(example, versions=6))),
            self.write("robust", pcm(modem.uplink(example, "robust"), True)),
            self.write("down.raw", pcm(inverted)))
        self.assertEqual(values, modem.values())
        self.assertEqual(
            [name for name in sources if sources[name] != "recordings"],
            ["hlack-order"])
        self.assertEqual([line["correlation"] for line in lines
                          if "correlation" in line], [1, 1, 1])

    def test_polynomial_in_rising_order(self):
        rom = self.rom(crcPolynomial=FOREIGN.arrays()["crcPolynomial"][::-1])
        values, sources, _ = self.install(
            rom, self.write("up.pcm", pcm(FOREIGN.uplink(MSDS[0]))))
        self.assertEqual(
            (values["crc-polynomial"], sources["crc-polynomial"]),
            (FOREIGN.values()["crc-polynomial"], "recordings"))
        self.assertEqual(sources["byte-bit-order"], "assumed")

    def test_lists_of_msds(self):
        modem = Modem({"byte-bit-order": "lsb-first"})
        msd = MSDS[0]
        paths = self.rom(modem), self.write("a.pcm", pcm(modem.uplink(msd)))
        for listing in (
            msd, f"case 1;{msd.hex().upper()};ok".encode("utf-16"),
            ",\n".join(map(hex, msd)), " ".join(map(str, msd)), repr(
                "".join(f"\\x{byte:02x}" for byte in msd)),
        ):
            with self.subTest(listing[:20]):
                values, _, _ = self.install(
                    *paths, self.write("list", listing))
                self.assertEqual(values["byte-bit-order"], "lsb-first")

    def test_folders_and_other_packings(self):
        sound = io.BytesIO()
        with wave.open(sound, "wb") as recording:
            recording.setparams((1, 2, 8000, 0, "NONE", ""))
            recording.writeframes(pcm(FOREIGN.uplink(MSDS[0])))
        (self.folder / "all/deep").mkdir(parents=True)
        (self.folder / "all/circle").symlink_to(".")
        self.write("all/deep/rom.c.gz",
                   gzip.compress(table_file(FOREIGN.arrays()).encode()))
        self.write("all/\x1b[2J.doc", bytes(range(256)) * 4)
        with tarfile.open(self.folder / "all/more.tar.xz", "w:xz") as more:
            more.add(self.folder / self.write("a.wav", sound.getvalue()), "a")
        _, _, lines = self.install("all", self.rom())
        self.assertEqual(
            [line["passed-over"] for line in lines if "reason" in line],
            ["all/?[2J.doc", "all/circle"])
        self.assertEqual(
            [line["msd"] is not None for line in lines if "msd" in line],
            [True])

    def test_first_stage_that_differs(self):
        other = made_up_tables(99)
        sound = FOREIGN.uplink(MSDS[0])
        self.write("down.pcm", pcm(FOREIGN.downlink()))
        for samples in (sound, self.through(CODECS[2], sound)):
            self.write("up.pcm", pcm(samples))
            for table, stage in (("redVerIndex", "parity 1"),
                                 ("interleaverSeq", "parity 2"),
                                 ("scramblingSeq", "CRC")):
                message = self.refused(
                    self.rom(**{table: other[table]}), "up.pcm", "down.pcm")
                self.assertIn(f"differs is {stage}.", message)
                self.assertIn(table, message)
        for samples, stage in (([0] * 9000, "sync"), (sound[:6000], "length")):
            self.assertIn(f"differs is {stage}.", self.refused(
                self.rom(), self.write("up.pcm", pcm(samples))))

    def test_what_is_missing_or_past_a_limit(self):
        arrays = FOREIGN.arrays()
        del arrays["interleaverSeq"], arrays["redVerIndex"]
        nested = b"text"
        for _ in range(6):
            nested = zipped({"a.zip": nested})
        whole = zipped({"rom.c": table_file(FOREIGN.arrays())})
        huge = bytearray(whole)
        for mark, place in ((b"PK\3\4", 22), (b"PK\1\2", 24)):
            struct.pack_into("<I", huge, huge.rindex(mark) + place, 1 << 30)
        for contents, cause in (
            (table_file(arrays), "no array interleaverSeq (a permutation of "
             "1148), redVerIndex"),
            (pcm(FOREIGN.downlink()), "no array scramblingSeq"),
            (nested, "nested too deeply: the limit is 5"),
            (whole[:-100], "cut short"),
            (bytes(huge), "the limit is 128 MB"),
            (zipped({str(name): "" for name in range(10001)}),
             "the limit is 10000"),
            (zipped({"a.c": table_file(made_up_tables(1)),
                     "b.c": table_file(made_up_tables(2))}),
             "a.c: scramblingSeq is defined again on line 1 of in/b.c"),
        ):
            with self.subTest(cause):
                self.assertIn(cause, self.refused(self.write("in", contents)))
        self.assertIn("No such file", self.refused("nothing.zip"))

    def test_which_profile_is_in_force(self):
        def shown(*options, **variables):
            line = self.json_lines(
                "tables", "show", *options, env={**self.home, **variables})[0]
            return line["tables"], line["reason"]

        self.assertEqual(shown(), ("lab", "fallback"))
        self.install(self.rom())
        first = self.installed.read_text()
        self.assertEqual(shown(), (str(self.installed), "installed"))
        self.assertEqual(
            shown(XDG_DATA_HOME="/none",
                  XDG_DATA_DIRS=f"/none:{self.folder}/data"), shown())
        self.assertEqual(
            shown(GST_ECALL_TABLES="rom.c"), ("rom.c", "environment"))
        self.assertEqual(
            shown("-t", "lab", GST_ECALL_TABLES="rom.c"), ("lab", "option"))

        self.install(self.write_tables("other.c"))
        self.assertEqual(
            self.installed.with_suffix(".txt.old").read_text(), first)
        self.installed.write_text(first[:-10])
        self.assertIn("profile.txt: the file ends",
                      self.refusal("tables", "show", env=self.home))

    def test_stored_recordings_still_open(self):
        self.tool("call", "-m", MSDS[0].hex(), "-r", "lab.wav")
        self.tool("call", "-m", MSDS[1].hex(), "-r", "tables-alone.wav", "-t",
                  self.write_tables("bare.c"))
        self.write("down.pcm", pcm(Modem().downlink(9)))
        self.install(self.rom())
        self.installed.write_text(
            self.installed.read_text().replace("upper-first", "lower-first"))
        self.assertEqual(self.decoded("lab.wav"), [(MSDS[0], "lab")])
        self.assertEqual(self.hlack_values("down.pcm"), [9] * 4)
        self.assertEqual(self.decoded("tables-alone.wav", "-t", "rom.c"),
                         [(MSDS[1], "rom.c")])

    def test_timeline_without_a_profile(self):
        modem = Modem({**FOREIGN.conventions, "feedback-zeros": 5})
        sound = modem.message(PUSH) * 3 + modem.downlink() + modem.uplink(b"1")
        self.write("call.pcm", pcm(self.through(CODECS[0], sound)))
        lines = self.json_lines("decode", "call.pcm", status=1)
        self.assertEqual(
            [line["message"][6:] for line in lines
             if line["message"] != "ecall-sync-lost"],
            ["push"] * 3 + ["sync"] + ["start"] * 4 + ["nack"] * 2
            + ["ack"] * 3 + ["hlack"] * 4 + ["sync"])


if __name__ == "__main__":
    main()
