# SPDX-License-Identifier: LGPL-2.1-or-later
"""The command decode, on recordings as people bring them."""

import array
import os
import wave
from xml.etree import ElementTree

import captures
from common import Case, main

VIN = "ECALLEXAMPLE02020"
CONVERT = "audioconvert ! audioresample"


class Decode(Case):
    def setUp(self):
        super().setUp()
        self.tool("call", "-c", "none", "--record", "call.wav")
        with wave.open(str(self.folder / "call.wav")) as recording:
            both = array.array("h", recording.readframes(10**6))
        self.uplink, self.downlink = both[0::2], both[1::2]
        self.write("up.raw", self.uplink.tobytes())
        self.write("down.raw", self.downlink.tobytes())

    def convert(self, source, chain, name):
        self.launch(f"filesrc location={source} ! rawaudioparse num-channels=1"
                    f" sample-rate=8000 ! {chain} ! filesink location={name}")
        return (self.folder / name).read_bytes()

    def expect_vin(self, *arguments):
        [msd] = self.received_msds("decode", *arguments)
        self.assertEqual(msd["vin"], VIN)
        return msd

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

    def test_any_file_name(self):
        name = os.fsdecode(b'-a ! b="<&\x1f\\%s\xff\xc3\xa9.wav')
        (self.folder / "call.wav").rename(self.folder / name)
        output = self.tool("decode", "--json", "--plot=p.svg", "--", name)
        self.assertIn('"file":"-a ! b=\\"<&\\u001f\\\\%s\ufffd\u00e9.wav"',
                      output.stdout)
        texts = ElementTree.parse(self.folder / "p.svg").getroot().itertext()
        self.assertIn('-a ! b="<&?\\%s\ufffd\u00e9.wav', list(texts))

    def test_captures(self):
        for payload_type, encoder, split in (
            (8, "alawenc", lambda data: captures.chunks(data, 160)),
            (0, "mulawenc", lambda data: captures.chunks(data, 160)),
            (3, "gsmenc", lambda data: captures.chunks(data, 33)),
            (96, "amrnbenc", lambda data: captures.amr_payloads(data, True)),
            (102, "amrnbenc", lambda data: captures.amr_payloads(data, False)),
        ):
            with self.subTest(payload_type):
                data = captures.pcap(*(
                    captures.stream(split(self.convert(raw, encoder, "coded")),
                                    payload_type, port, payload_type > 8)
                    for raw, port in (("up.raw", 5004), ("down.raw", 5006))))
                self.write("call.pcap", data[:-7])
                self.assertLess(
                    self.expect_vin("call.pcap")["transfer-time"], 2e9)
                self.assertIn("ACK x", self.tool("decode", "call.pcap").stdout)
        self.write("none.pcap", captures.pcap())
        self.assertIn("no RTP", self.refusal("decode", "none.pcap"))

    def test_wideband_in_pcapng(self):
        frames = self.convert(
            "up.raw", "audioresample ! voamrwbenc band-mode=2", "coded")
        payloads = [b"\xf0" + frame for frame in captures.chunks(frames, 33)]
        self.expect_vin(self.write("c", captures.pcapng_of_any_interface(
            captures.stream(payloads, 104, 5004, False, 320))))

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
                      ".: Is a directory", "text.wav: no audio"):
            self.assertIn(cause, result.stderr)
        self.assertIn(VIN, result.stdout)


if __name__ == "__main__":
    main()
