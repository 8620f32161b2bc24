# SPDX-License-Identifier: LGPL-2.1-or-later
"""The command decode, on recordings as people bring them."""

import array
import gzip
import os
import struct
import wave
from xml.etree import ElementTree

from common import TOOL, VIN, RecordedCase, main, with_extra_plugins

CONVERT = "audioconvert ! audioresample"


class Decode(RecordedCase):
    def test_formats(self):
        for name, chain in {
            "a.wav": "audio/x-raw,rate=44100,format=S24LE,channels=2 ! wavenc",
            "b.wav": "audio/x-raw,rate=96000,format=F32LE ! wavenc",
            "c.wav": "audio/x-raw,rate=11025,format=U8 ! wavenc",
            "d.wav": "alawenc ! wavenc",
            "e.wav": "mulawenc ! wavenc",
            "f.gsm": "gsmenc",
            "g.flac": "flacenc",
            "h.ogg": "vorbisenc ! oggmux",
            "i.opus": "opusenc ! oggmux",
            "j.mp3": "audio/x-raw,rate=22050 ! lamemp3enc",
            "k.PCM": "audio/x-raw,rate=8000",
        }.items():
            with self.subTest(name):
                data = self.convert("up.raw", f"{CONVERT} ! {chain}", name)
                self.write(name, data[:len(data) * 4 // 5 | 1])
                self.expect_vin(name)

    def test_amr_au_and_headerless(self):
        frames = self.convert("up.raw", "amrnbenc", "frames")
        self.expect_vin(self.write("a.amr", b"#!AMR\n" + frames))
        alaw = self.convert("up.raw", "alawenc", "trunk")
        self.expect_vin("--format=alaw", "trunk")
        header = b"".join(n.to_bytes(4, "big")
                          for n in (24, len(alaw), 27, 8000, 1))
        self.expect_vin(self.write("a.au", b".snd" + header + alaw))
        self.convert("up.raw", f"{CONVERT} ! audio/x-raw,rate=16000,"
                     "channels=2,format=S16BE", "wide.raw")
        self.expect_vin("--rate=16000", "--channels=2", "--format=s16be",
                        "wide.raw")

    def test_any_channel(self):
        frames = array.array("h", bytes(10 * len(self.uplink)))
        frames[3::5], frames[0::5] = self.uplink, self.downlink
        with wave.open(str(self.folder / "five.wav"), "wb") as recording:
            recording.setparams((5, 2, 8000, 0, "NONE", ""))
            recording.writeframes(frames.tobytes())
        lines = self.json_lines("decode", "five.wav")
        self.assertEqual({(line["side"], line["channel"]) for line in lines},
                         {("ivs", 1), ("psap", 4)})

    def test_both_directions_mixed_to_mono(self):
        mixed = array.array("h", (
            (up + down) // 2 for up, down in zip(self.uplink, self.downlink)))
        self.expect_vin(self.write("mixed.raw", mixed.tobytes()))

    def test_header_that_was_never_finished(self):
        data = bytearray((self.folder / "call.wav").read_bytes())
        data[4:8] = data[40:44] = bytes(4)
        self.expect_vin(self.write("crashed.wav", bytes(data)))

    def test_header_shorter_than_the_audio(self):
        tag = b"cue " + struct.pack("<I", 4) + bytes(4)
        for chain in ("identity", "alawenc"):
            whole = self.convert("up.raw", f"{chain} ! wavenc", "a.wav")
            clean = self.json_lines("decode", "a.wav")
            at = whole.index(b"data") + 4
            for length in (0, 1001, 16000):
                with self.subTest(chain=chain, length=length):
                    data = bytearray(whole)
                    data[4:8] = struct.pack("<I", at + length - 4)
                    data[at:at + 4] = struct.pack("<I", length)
                    self.write("a.wav", bytes(data))
                    self.assertEqual(
                        self.json_lines("decode", "a.wav"), clean)
        self.assertIn("gives 16000", self.tool("decode", "a.wav").stderr)
        size = struct.pack("<I", len(whole) + len(tag) - 8)
        self.write("a.wav", whole[:4] + size + whole[8:] + tag)
        self.assertEqual(self.tool("decode", "a.wav").stderr, "")

    def test_suffixes_of_telephone_exchanges(self):
        extra = with_extra_plugins()
        for name, chain in {
            "a.sln": "identity", "a.ALAW": "alawenc", "a.ul": "mulawenc",
            "a.sln16": "audioresample ! audio/x-raw,rate=16000",
            "a.sln44": "audioresample ! audio/x-raw,rate=44100",
            "a.g722": "audioresample ! avenc_g722",
        }.items():
            with self.subTest(name):
                self.convert("up.raw", chain, name, env=extra)
                self.expect_vin(name, env=extra)
        self.assertIn("gstreamer1.0-libav", self.refusal("decode", "a.g722"))

    def test_gzip_and_pipes(self):
        for name, chain in {
            "a.wav": "wavenc", "a.flac": "flacenc", "a.alaw": "alawenc",
            "a.mov": "qtmux",
        }.items():
            with self.subTest(name):
                data = self.convert("up.raw", chain, name)
                self.expect_vin(self.write(
                    name + ".gz",
                    gzip.compress(data[:999]) + gzip.compress(data[999:])))
                raw = "--format=alaw" * (name == "a.alaw")
                for feed, path in ((name, "-"), (name + ".gz", "/dev/stdin")):
                    self.assertIn(VIN, self.run_program(
                        "sh", "-c", f'cat {feed} | "$0" decode {raw} {path}',
                        TOOL).stdout)
        packed = gzip.compress(self.uplink.tobytes())
        result = self.tool("decode", self.write("a.raw.gz", packed[:-9]))
        self.assertIn("gzip data is cut short", result.stderr)
        self.assertIn("--format", self.refusal("decode", "-", input="?" * 9))
        self.assertIn("xz", self.refusal(
            "decode", self.write("a.xz", b"\xfd7zXZ" + bytes(99))))

    def test_every_track(self):
        def track(name, chain):
            return (f" filesrc location={name} ! rawaudioparse num-channels=1"
                    f" sample-rate=8000 ! {chain} ! queue ! mux.")

        self.launch(
            "matroskamux name=mux ! filesink location=a.mka"
            + track("down.raw", "audioconvert ! audio/x-raw,channels=2")
            + track("down.raw", "audioresample ! avenc_g722")
            + track("up.raw", "flacenc"), env=with_extra_plugins())
        self.assertEqual(self.expect_vin("a.mka")["channel"], 3)
        self.assertRegex(self.tool("decode", "a.mka").stderr,
                         "audio/G722 was not read")

    def test_chained_ogg(self):
        chain = "audioconvert ! vorbisenc ! oggmux"
        parts = [self.convert(raw, chain) for raw in ("down.raw", "up.raw")]
        msd = self.expect_vin(self.write("a.ogg", b"".join(parts)))
        self.assertEqual(msd["channel"], 1)

    def test_any_file_name(self):
        name = os.fsdecode(b'-a ! b="<&\x1f\\%s\xff\xc3\xa9.wav')
        (self.folder / "call.wav").rename(self.folder / name)
        output = self.tool("decode", "--json", "--plot=p.svg", "--", name)
        self.assertIn('"file":"-a ! b=\\"<&\\u001f\\\\%s\ufffd\u00e9.wav"',
                      output.stdout)
        texts = ElementTree.parse(self.folder / "p.svg").getroot().itertext()
        self.assertIn('-a ! b="<&?\\%s\ufffd\u00e9.wav', list(texts))

    def test_says_how_far_the_call_got(self):
        silence = array.array("h", bytes(80000))
        for audio, cause in (
            (silence, "No eCall modem signal"),
            (self.uplink[:16000], "no START"),
            (self.downlink[:22000], "asked for the MSD"),
            (self.downlink, "uplink with the MSD is not in"),
            (self.uplink[:23000], "cut short"),
            (self.uplink[:23000] + silence, "sync was lost"),
        ):
            with self.subTest(cause):
                self.write("part.raw", audio.tobytes())
                result = self.tool("decode", "part.raw", status=1)
                self.assertIn(cause, result.stdout)

    def test_bad_files_do_not_stop_the_others(self):
        result = self.tool(
            "decode", "gone.wav", self.write("empty.wav", ""), ".",
            self.write("text.wav", "not audio\n" * 99), "call.wav", status=1)
        for cause in ("gone.wav: No such file", "empty.wav: the file is empty",
                      "is no stored call", "text.wav: no audio"):
            self.assertIn(cause, result.stderr)
        self.assertIn(VIN, result.stdout)


if __name__ == "__main__":
    main()
