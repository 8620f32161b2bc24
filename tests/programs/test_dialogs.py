# SPDX-License-Identifier: LGPL-2.1-or-later
"""The command decode, on captures that have the calls' SIP."""

import random
from dataclasses import replace
from xml.etree import ElementTree

from capture_case import CaptureCase
from captures import (CAR, PSAP, chunks, fragments, moved, stream, tcp, udp)
from common import EXAMPLE, VIN, main
from messages import (MSD, ack_part, body_of, control_part, message,
                      msd_part, request_part, sdp)

ENDS = (CAR[0], 5060), (PSAP[0], 5060)
BYTES = bytes.fromhex(EXAMPLE)
UPDATE = BYTES[:2] + b"\x10\x2a" + BYTES[4:]
# (time, whether the PSAP sends it, message)
NG_CALL = [
    (0, 0, message("INVITE", sdp(CAR), msd_part(BYTES))),
    (0.1, 1, message("INVITE", status=100)),
    (0.5, 1, message("INVITE", sdp(PSAP), ack_part(), status=200)),
    (0.6, 0, message("ACK")),
    (7, 1, message("INFO", request_part(), number=5, by_psap=True)),
    (7.1, 0, message("INFO", status=200, number=5, by_psap=True)),
    (7.25, 0, message("INFO", msd_part(UPDATE, "2@car.example"), number=2)),
    (9, 0, message("BYE", number=3)),
]
NG_EVENTS = [("ecall-msd", "INVITE", 0), ("ecall-ack", "INVITE", 500),
             ("ecall-request", "INFO", 7000), ("ecall-msd", "INFO", 7250)]


def over_udp(messages):
    return [(time, udp(ENDS[side], ENDS[not side], data))
            for time, side, data in messages]


def over_tcp(messages, seed):
    """In pieces of any size, some out of order and some twice."""
    chance, sent = random.Random(seed), [2**32 - 300] * 2
    packets = [(-1, tcp(ENDS[side], ENDS[not side], sent[side] - 1, b"", 2))
               for side in (0, 1)]
    for time, side, data in messages:
        data, pieces = b"\r\n\r\n" * bool(seed) + data, []
        while data:
            size = chance.choice((1, 7, 200, 2000)) if seed else len(data)
            pieces += [tcp(ENDS[side], ENDS[not side], sent[side],
                           data[:size])] * chance.choice((1, 1 + bool(seed)))
            sent[side] += len(data[:size])
            data = data[size:]
        chance.shuffle(pieces)
        packets += [(time, piece) for piece in pieces]
    return packets


def plain_call(name, time, offer, answer):
    return over_udp([
        (time, 0, message("INVITE", offer, call=name)),
        (time + 0.1, 1, message("INVITE", answer, status=200, call=name)),
        (time + 6, 0, message("BYE", number=2, call=name))])


class Dialogs(CaptureCase):
    def expect_ng_call(self, packets):
        lines = self.json_lines("decode", self.capture(packets))
        self.assertEqual(
            [(line["message"], line["method"], line["stream-time"] // 10**6)
             for line in lines], NG_EVENTS)
        self.assertEqual([lines[0]["msd"], lines[0]["vin"], lines[0]["via"],
                          lines[1]["received"], lines[3]["message-id"]],
                         [EXAMPLE, VIN, "sip", True, 2])
        self.assertEqual(self.tool("decode", "a.pcap").stderr, "")

    def test_over_udp(self):
        repeats = [(time + 0.01, *rest) for time, *rest in NG_CALL]
        self.expect_ng_call(over_udp(NG_CALL + repeats))
        self.expect_ng_call([
            (time, part) for n, (time, packet) in enumerate(over_udp(NG_CALL))
            for part in fragments(packet, 400, n)])
        rows = self.tshark("a.pcap", "sip.CSeq.method",
                           "mime_multipart.header.content-type", where="sip")
        self.assertEqual(len(rows), len(NG_CALL))
        self.assertEqual(
            rows[0], ["INVITE", f"application/sdp,application/{MSD}"])

    def test_fragments_of_other_hosts_with_the_same_id(self):
        other = ("192.0.2.7", 5060)
        routes = {"one": ENDS, "two": (other, ENDS[1]),
                  "six": (ENDS[0], other)}
        in_turn = zip(*(
            fragments(udp(*ends, message(
                "INVITE", msd_part(BYTES), call=name)), 200, 1)
            for name, ends in routes.items()))
        self.capture([(0, part) for parts in in_turn for part in parts])
        self.assertCountEqual(
            [(msd["call"], msd["msd"])
             for msd in self.received_msds("decode", "a.pcap")],
            [(name, EXAMPLE) for name in routes])

    def test_over_tcp(self):
        for seed in range(6, -1, -1):
            with self.subTest(seed):
                self.expect_ng_call(over_tcp(NG_CALL, seed))
        self.assertEqual(
            len(self.tshark("a.pcap", where="sip.CSeq")), len(NG_CALL))

    def test_compact_length_over_tcp(self):
        for name in (b"l: ", b"L : "):
            with self.subTest(name):
                self.expect_ng_call(over_tcp(
                    [(time, side, data.replace(b"Content-Length: ", name))
                     for time, side, data in NG_CALL], 1))

    def test_hole_in_tcp(self):
        packets = over_tcp(NG_CALL, 0)
        del packets[5]
        self.assertEqual(
            len(self.received_msds("decode", self.capture(packets))), 2)
        self.assertIn("segments are missing",
                      self.tool("decode", "a.pcap").stderr)

    def test_both_routes_on_one_timeline(self):
        self.capture(over_udp(NG_CALL), self.alaw(start=1),
                     self.alaw("down.raw", start=1))
        self.assertEqual(
            [(msd["call"], msd["via"], round(msd["stream-time"] / 1e8))
             for msd in self.received_msds("decode", "a.pcap")],
            [("one", "sip", 0), ("one", "in-band", 44), ("one", "sip", 72)])
        text = self.tool("decode", "--plot=a.svg", "a.pcap").stdout
        self.assertRegex(text, "(?s)Call-ID one.*MSD in INVITE.*ack in the "
                         "200 to INVITE, received.*START.*MSD in INFO")
        self.assertIn("SIP", ElementTree.parse(
            self.folder / "a.svg").getroot().itertext())
        lines = self.tool("decode", "--json", "a.pcap").stdout
        self.assertEqual(self.tool("msd", "encode", "-", input=lines).stdout,
                         UPDATE.hex().upper() + "\n")

    def test_calls_that_share_ports(self):
        up, other = self.alaw(), (PSAP[0], 41000)
        self.capture(
            plain_call("first", 0, sdp(CAR), sdp(PSAP)),
            plain_call("beside", 0.2, sdp(CAR), sdp(other)),
            plain_call("later", 7, sdp(CAR), sdp(PSAP)),
            plain_call("mute", 20, sdp(CAR), sdp(PSAP)),
            moved(up, time=0.5), moved(up, time=7.5),
            [replace(p, target=other) for p in moved(up, time=0.6)])
        self.assertEqual(
            [msd["call"] for msd in self.received_msds("decode", "a.pcap")],
            ["first", "beside", "later"])
        self.assertRegex(self.tool("decode", "--json", "a.pcap").stderr,
                         "^Call 4, mute: No MSD.*no audio")

    def test_media_moves(self):
        up, other = self.alaw(start=0.5), ("192.0.2.5", 6000)
        clean = self.expect_vin(self.capture(up))
        self.expect_like(clean, self.capture(
            plain_call("one", 0, sdp(CAR), sdp(PSAP)),
            over_udp([(3, 0, message("INVITE", sdp(other), number=2))]),
            up[:135], [replace(p, source=other, ssrc=9) for p in up[135:]]))

    def test_sdp_says_what_the_audio_is(self):
        amr = [b"\xf0" + frame for frame in chunks(
            self.convert("up.raw", "amrnbenc"), 32)]
        alaw = self.alaw(start=0.5)
        for packets, media, status, expected in (
            (moved(alaw, kind=92), ("100", "rtpmap:100 pcma/8000"), 0,
             "40002, PCMA\n"),
            (stream(amr, 97, start=0.5), ("97", "rtpmap:97 AMR/8000"), 0,
             "40002, AMR\n"),
            (moved(alaw, kind=92), ("100", "rtpmap:100 EVS/16000"), 1,
             "unknown codec EVS"),
            (stream(amr, 97, start=0.5),
             ("97", "rtpmap:97 AMR/8000", "fmtp:97 crc=1"), 1, "with CRCs"),
            (alaw, ("8",), 1, "the SDP says that they are encrypted"),
        ):
            with self.subTest(expected):
                profile = "RTP/SAVP" if "encrypted" in expected else "RTP/AVP"
                result = self.tool("decode", self.capture(packets, plain_call(
                    "one", 0, sdp(CAR, *media, profile=profile),
                    sdp(PSAP, *media, profile=profile))), status=status)
                self.assertIn(expected, result.stdout + result.stderr)

    def test_parts_with_bare_line_feeds(self):
        """The MSD ends in a CR, which is then no part of a line's end."""
        data = BYTES + b"\r"
        _, body = body_of([sdp(CAR), msd_part(b"MSD BYTES")])
        body = body.replace(b"\r\n", b"\n").replace(b"MSD BYTES", data)
        invite = message(
            "INVITE", ("multipart/mixed;boundary=next", None, body))
        msd = self.expect_vin(self.capture(over_udp([(0, 0, invite)])))
        self.assertEqual(msd["msd"], data.hex().upper())

    def test_messages_that_depart_from_the_rfc(self):
        invite = message("INVITE", msd_part(BYTES))
        entity = '<!DOCTYPE a [<!ENTITY b SYSTEM "file:///etc/passwd">]>'
        for data, status, expected in (
            (message("INVITE", (f"application/{MSD}", None, EXAMPLE.encode())),
             0, "no Call-Info.*hex text"),
            (message("INVITE", msd_part(BYTES[:BYTES.index(0)])), 0,
             "msd-error .*truncated"),
            (message("INVITE", msd_part(b"")), 0, "msd-error"),
            (invite.replace(b"--next--", b"--nexx--"), 1, "closing boundary"),
            (invite[:-30], 1, "SIP is malformed"),
            (message("INFO", control_part("<ack ref='&b;'/>", prolog=entity),
                     msd_part(BYTES)), 0, "has a DTD"),
            (message("INVITE", control_part("<ack")), 1, "not well-formed"),
            (message("INVITE", msd_part(BYTES, "a\x1b[2J")), 0, VIN),
        ):
            with self.subTest(expected):
                result = self.tool("decode", self.capture(
                    over_udp([(0, 0, data)])), status=status)
                self.assertRegex(result.stdout + result.stderr, expected)
                self.assertNotIn("\x1b", result.stdout + result.stderr)


if __name__ == "__main__":
    main()
