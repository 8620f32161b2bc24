# SPDX-License-Identifier: LGPL-2.1-or-later
"""The command decode, on RTP as gateways and networks deliver it."""

import ctypes
import random
import re
from dataclasses import replace

from capture_case import CaptureCase
from captures import (CAR, PSAP, amr_frames, amr_payload, chunks, framed,
                      jittered, moved, pcap, stream, udp)
from common import main, with_extra_plugins

# The packet that is half-way through the MSD.
MIDDLE = 135


def g729(samples):
    library = ctypes.CDLL("libbcg729.so.0")
    library.initBcg729EncoderChannel.restype = ctypes.c_void_p
    encoder = ctypes.c_void_p(library.initBcg729EncoderChannel(0))
    frame, data = ctypes.create_string_buffer(10), b""
    for chunk in chunks(samples, 160):
        library.bcg729Encoder(
            encoder, chunk, frame, ctypes.create_string_buffer(1))
        data += frame.raw
    return data


class Flows(CaptureCase):
    def payloads(self, codec):
        """Returns them, the static payload type, and the ticks of each."""
        def coded(chain, size):
            return chunks(
                self.convert("up.raw", chain, env=with_extra_plugins()), size)

        if codec.startswith("AMR "):
            _, mode, packing = codec.split()
            frames = amr_frames(
                self.convert("up.raw", f"amrnbenc band-mode={mode}"))
            return [amr_payload([frame], packing == "octets")
                    for frame in frames], 97, 160
        return {
            "PCMA": lambda: (coded("alawenc", 160), 8, 160),
            "PCMU": lambda: (coded("mulawenc", 160), 0, 160),
            "GSM": lambda: (coded("gsmenc", 33), 3, 160),
            "G722": lambda: (coded("audioresample ! avenc_g722", 160), 9, 160),
            "G729": lambda: (chunks(g729(self.uplink.tobytes()), 20), 18, 160),
            "opus": lambda: (coded(
                "opusenc bitrate-type=cbr bitrate=24000", 60), 111, 960),
            "AMR-WB": lambda: ([b"\xf0" + frame for frame in coded(
                "audioresample ! voamrwbenc band-mode=2", 33)], 104, 320),
        }[codec]()

    def test_codecs_on_any_payload_type(self):
        # Low rates need more of the signal than a clean line waits for.
        self.record("--channel=none,delay=600")
        extra = with_extra_plugins()
        for codec in ("PCMA", "PCMU", "GSM", "G722", "G729", "opus", "AMR-WB",
                      "AMR 7 octets", "AMR 7 bits", "AMR 0 octets",
                      "AMR 4 bits"):
            payloads, static, ticks = self.payloads(codec)
            for kind in {static, 111}:
                with self.subTest(codec=codec, kind=kind):
                    self.capture(jittered(stream(payloads, kind, ticks), 1))
                    result = self.tool("decode", "a.pcap", env=extra)
                    self.assertRegex(
                        result.stdout,
                        f"40002, {codec.split()[0]}( .by its content.)?\n")
                    self.assertEqual(result.stderr, "")

    def test_a_lost_packet_is_lost_time(self):
        extra = with_extra_plugins()
        for codec in ("PCMA", "G722", "opus", "AMR-WB", "AMR 7 bits"):
            with self.subTest(codec):
                packets = stream(*self.payloads(codec))
                clean = self.expect_vin(self.capture(packets), env=extra)
                self.capture([packet for number, packet in enumerate(packets)
                              if number % 20 != 7 or number > 90])
                self.assertAlmostEqual(
                    self.expect_vin("a.pcap", env=extra)["stream-time"],
                    clean["stream-time"], delta=1e7)
                self.assertIn("0.10 s missing", self.tool(
                    "decode", "a.pcap", env=extra).stdout)

    def test_padding_is_not_audio(self):
        for codec in ("PCMA", "AMR 7 bits"):
            with self.subTest(codec):
                packets = stream(*self.payloads(codec))
                clean = self.expect_vin(self.capture(packets))
                self.capture([replace(packet, n_padding=1 + number % 7)
                              for number, packet in enumerate(packets)])
                self.assertEqual(self.expect_vin("a.pcap"), clean)

    def test_padded_rtp_on_the_port_of_esp(self):
        self.expect_vin(self.capture([
            replace(packet, n_padding=4, target=(PSAP[0], 4500))
            for packet in self.alaw()]))

    def test_changes_in_the_middle_of_the_msd(self):
        packets = self.alaw()
        clean = self.expect_vin(self.capture(packets))
        head, tail = packets[:MIDDLE], packets[MIDDLE:]
        mulaw = stream(*self.payloads("PCMU"))[MIDDLE:]
        new_source = moved(tail, ssrc=5, sequence=9999, stamp=123456789)
        tones = [replace(tail[0], kind=101, payload=bytes(4), sequence=n)
                 for n in range(tail[0].sequence, tail[0].sequence + 3)]
        for name, rest in {
            "SSRC": moved(tail, ssrc=5),
            "all three": new_source,
            "there and back": new_source[:5] + tail[5:],
            "both for a moment": tail[:6] + new_source,
            "codec": mulaw,
            "payload type": moved(tail, kind=100),
            "stamps far back": moved(tail, stamp=-40000),
            "stamps a packet back": moved(tail, stamp=-160),
            "stamps a little on": moved(tail, stamp=800),
            "stamps far on": moved(tail, stamp=2**31 - 999),
            "stamps wobble": [replace(p, stamp=p.stamp + p.sequence % 3 * 8)
                              for p in tail],
            "numbers back": moved(tail, sequence=-20),
            "numbers on": moved(tail, sequence=500),
            "both start again": moved(
                tail, sequence=-MIDDLE, stamp=-160 * MIDDLE),
            "both on": moved(tail, sequence=900, stamp=900 * 160),
            "port": [replace(p, source=(CAR[0], 7000)) for p in tail],
            "clock of the capture": moved(tail, time=3),
            "key tones": tones + moved(tail, sequence=3),
        }.items():
            for jitter in (0, 0.015):
                with self.subTest(name, jitter=jitter):
                    self.expect_like(clean, self.capture(
                        jittered(head + rest, 2, jitter)))

    def test_changes_at_random(self):
        packets = self.alaw()
        clean = self.expect_vin(self.capture(packets))
        for seed in range(12):
            chance, changed = random.Random(seed), packets
            for at in chance.sample(range(20, 200, 25), 4):
                changed = changed[:at] + moved(changed[at:], **chance.choice((
                    {"ssrc": at}, {"stamp": chance.randrange(2**32)},
                    {"ssrc": at, "sequence": chance.randrange(4000, 60000),
                     "stamp": chance.randrange(2**32)})))
            with self.subTest(seed):
                self.expect_like(
                    clean, self.capture(jittered(changed, seed, 0.04)))

    def test_wideband_takes_over(self):
        narrow = stream(*self.payloads("AMR 7 bits"))
        wide = stream(self.payloads("AMR-WB")[0], 97, 320)
        self.expect_vin(self.capture(narrow[:MIDDLE], wide[MIDDLE:]))

    def test_silence_that_is_not_sent(self):
        packets = self.alaw()
        clean = self.expect_vin(self.capture(packets))
        sent = [p for p in packets if set(p.payload) != {0xD5}]
        sent = [replace(p, sequence=n) for n, p in enumerate(sent)]
        self.expect_like(clean, self.capture(jittered(sent, 3, 0.008)))
        self.expect_like(clean, self.capture(
            [replace(p, time=n * 1e-6) for n, p in enumerate(sent)]))

    def test_amr_redundancy(self):
        frames = list(amr_frames(self.convert("up.raw", "amrnbenc")))
        clean = self.expect_vin(
            self.capture(stream(*self.payloads("AMR 7 bits"))))
        for name, pick in {
            "the last": lambda n: frames[max(n - 1, 0):n + 1],
            "the last three": lambda n: frames[max(n - 3, 0):n + 1],
            "an older one": lambda n: ([frames[n - 2], b"\x7c"] * (n >= 2)
                                       + [frames[n]]),
        }.items():
            for octets in (False, True):
                packets = [
                    replace(p, payload=amr_payload(pick(n), octets),
                            stamp=p.stamp - 160 * (len(pick(n)) - 1))
                    for n, p in enumerate(stream(frames, 97)) if n % 5 != 4]
                with self.subTest(name, octets=octets):
                    self.expect_like(clean, self.capture(packets))
                    self.assertNotIn(
                        "missing", self.tool("decode", "a.pcap").stdout)

    def test_two_streams_side_by_side(self):
        self.capture(self.alaw(), self.alaw("down.raw", source=CAR,
                                            target=PSAP))
        self.assertEqual(
            {(line["side"], line["channel"])
             for line in self.json_lines("decode", "a.pcap")},
            {("psap", 1), ("ivs", 2)})

    def test_a_relay_is_one_call(self):
        packets, relay = self.alaw(), ("192.0.2.9", 5000)
        down = self.alaw("down.raw")
        self.expect_vin(self.capture(
            [replace(p, target=relay) for p in packets],
            [replace(p, source=relay) for p in moved(packets, time=0.001)],
            [replace(p, target=relay) for p in down],
            [replace(p, source=relay) for p in moved(down, time=0.001)]))
        self.assertIn("the same signal as channel 1",
                      self.tool("decode", "a.pcap").stdout)

    def test_hold(self):
        packets = self.alaw()
        other = stream([b"\xd5" * 160] * 6000, 8, source=("192.0.2.7", 9))
        self.capture(packets[:20], moved(packets[20:], time=110), other)
        self.assertAlmostEqual(
            self.expect_vin("a.pcap")["stream-time"], 113.4e9, delta=1e8)
        self.assertNotIn("channel 3", self.tool("decode", "a.pcap").stdout)

    def test_many_calls(self):
        up, down = self.alaw()[95:175], self.alaw("down.raw")[95:105]
        packets = []
        for call in range(150):
            car = (CAR[0], 10000 + 2 * call)
            packets += [replace(p, source=car, time=p.time + call // 75 * 60)
                        for p in up[:10 if call == 80 else None]]
            packets += [replace(p, target=car, time=p.time + call // 75 * 60)
                        for p in down]
        self.assertEqual(
            len(self.received_msds("decode", self.capture(packets))), 149)
        text = self.tool("decode", "a.pcap").stdout
        self.assertEqual(len(re.findall("^Call ", text, re.M)), 150)
        self.assertEqual(text.count("No MSD"), 1)

    def test_what_is_not_read_is_named(self):
        packets, chance = self.alaw(), random.Random(1)

        def scrambled(size, kind):
            return pcap(framed(
                replace(packet, payload=chance.randbytes(size), kind=kind)
                for packet in packets))

        for data, cause in (
            (scrambled(170, 8), "RTP packets were not read: .* SRTP"),
            (scrambled(43, 97), "payload type 97: .*unknown codec, or SRTP"),
            (scrambled(24, 4), "unknown codec G723"),
            (scrambled(160, 9), "G722 is installed. Install gstreamer1.0-lib"),
            (scrambled(30, 3), "not valid GSM"),
            (pcap(framed(packets), snap=96), "cut short at capture"),
            (pcap(framed(packets), snap=50), "cut short at capture"),
            (pcap(framed(packets), snap=30), "cut short at capture"),
            (pcap(framed(packets), link=127), "link type, such as 127"),
            (pcap(framed([(0, udp(CAR, (PSAP[0], 4500), b"spi!" * 9))])),
             "1 of the packets, from number 1 on, .* ESP"),
            # Towards a host behind a NAT, only the source has ESP's port.
            (pcap(framed([(0, udp((PSAP[0], 4500), CAR, b"spi!" * 9))])),
             "1 of the packets, from number 1 on, .* ESP"),
        ):
            with self.subTest(cause):
                result = self.tool(
                    "decode", self.write("a.pcap", data), status=1)
                self.assertRegex(result.stderr, cause)
                self.assertNotRegex(
                    result.stdout + result.stderr, "tables|no RTP")

    def test_other_traffic_is_counted(self):
        chance = random.Random(1)
        noise = [(n / 99, udp((CAR[0], n % 50), (PSAP[0], 53),
                              chance.randbytes(40))) for n in range(400)]
        self.assertIn("no RTP", self.refusal("decode", self.capture(noise)))
        self.assertIn("no RTP", self.refusal("decode", self.capture()))
        result = self.tool("decode", self.capture(noise, self.alaw()))
        counts = re.findall(r"\d+", result.stdout.splitlines()[-1])
        self.assertEqual((sum(map(int, counts)), result.stderr), (400, ""))

    def test_tables_are_blamed_only_for_whole_audio(self):
        for tables, kept, cause in (
            ("other.c", range(999), "code tables differ"),
            ("other.c", {*range(999)} - {*range(125, 160, 3)}, "0.24 s of"),
            ("lab", {*range(999)} - {*range(125, 200)}, "is missing"),
            ("lab", range(MIDDLE), "cut short"),
        ):
            with self.subTest(cause):
                self.write_tables("other.c")
                self.record("--tables", tables)
                up = [p for n, p in enumerate(self.alaw()) if n in kept]
                text = self.tool("decode", self.capture(
                    up, self.alaw("down.raw")), status=1).stdout
                self.assertIn(cause, text)
                self.assertEqual("tables" in text, "tables" in cause)


if __name__ == "__main__":
    main()
