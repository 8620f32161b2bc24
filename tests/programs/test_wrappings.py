# SPDX-License-Identifier: LGPL-2.1-or-later
"""The command decode, on captures from every kind of link and tunnel."""

import gzip
import struct

from capture_case import CaptureCase
from captures import (ethernet, fragments, framed, ip, pcap, pcapng, typed,
                      udp)
from common import TOOL, VIN, main, with_extra_plugins

A, B = ("198.51.100.1", 50000), ("198.51.100.2", 0)
A6, B6 = ("2001:db8::1", 40000), ("2001:db8::2", 40002)
VLAN = b"\x81\x00\x00\x05"
TAGS = b"\x91\x00\x00\x01\x88\xa8\x00\x02" + VLAN * 3
LABELS = b"\x88\x47\x00\x01\x00\x40\x00\x02\x01\x40"


def wire(packet):
    return ethernet(typed(packet))


def tunnel(port, body):
    return udp(A, (B[0], port), body)


def gre(flags, body):
    return wire(ip(A, B, 47, struct.pack("!H", flags) + body))


def gtp(flags, body):
    return tunnel(2152, struct.pack("!BBHI", flags, 255, len(body), 7) + body)


def vxlan(packet):
    return tunnel(4789, b"\x08\0\0\0\0\0\x07\0" + wire(packet))


def ipv6_with_options(packet):
    return ip(A6, B6, 60, b"\x11\x00\x01\x04" + bytes(4) + packet[20:])


ON_ETHERNET = {
    "tags": lambda p: ethernet(TAGS + typed(p)),
    "SNAP": lambda p: ethernet(
        struct.pack("!H", 8 + len(p)) + b"\xaa\xaa\x03\0\0\0" + typed(p)),
    "PPPoE": lambda p: ethernet(VLAN + struct.pack(
        "!HHHHH", 0x8864, 0x1100, 1, 2 + len(p), 0x21) + p),
    "MPLS": lambda p: ethernet(LABELS + p),
    "pseudowire": lambda p: ethernet(LABELS + bytes(4) + wire(p)),
    "GRE": lambda p: gre(0, typed(p)),
    "GRE with a key": lambda p: gre(0xB000, b"\x65\x58" + bytes(12) + wire(p)),
    "ERSPAN I": lambda p: gre(0, b"\x88\xbe" + wire(p)),
    "ERSPAN II": lambda p: gre(
        0x1000, b"\x88\xbe" + bytes(4) + b"\x10" + bytes(7) + wire(p)),
    "ERSPAN III": lambda p: gre(0x1000, b"\x22\xeb" + bytes(4) + b"\x20"
                                + bytes(10) + b"\x01" + bytes(8) + wire(p)),
    "VXLAN": lambda p: wire(vxlan(p)),
    "Geneve": lambda p: wire(tunnel(6081, b"\0\0\x65\x58\0\0\1\0" + wire(p))),
    "GTP-U": lambda p: wire(gtp(0x30, p)),
    "GTP-U of 5G": lambda p: wire(gtp(0x34, b"\0\0\0\x85\x01\x10\x05\0" + p)),
    "L2TP": lambda p: wire(tunnel(1701, b"\0\2\0\1\0\1\xff\x03\0\x21" + p)),
    "TZSP": lambda p: wire(tunnel(37008, b"\1\0\0\1\1" + wire(p))),
    "IP in IP": lambda p: wire(ip(A, B, 4, p)),
    "IPv6 in IP": lambda p: wire(ip(A, B, 41, ipv6_with_options(p))),
    "all at once": lambda p: gre(0, typed(vxlan(gtp(0x30, ip(A6, B6, 4, p))))),
    "trailer": lambda p: wire(p) + bytes(4),
}
LINKS = {
    0: lambda p: struct.pack("<I", 2) + p,
    9: lambda p: b"\xff\x03\x00\x21" + p,
    101: lambda p: p,
    104: lambda p: b"\x0f\x00" + typed(p),
    113: lambda p: struct.pack("!HHH8x", 0, 1, 6) + TAGS + typed(p),
    276: lambda p: struct.pack("!H2xIHBB8x", 0x8100, 1, 1, 0, 6)
    + b"\0\5" + typed(p),
}


class Wrappings(CaptureCase):
    def setUp(self):
        super().setUp()
        self.packets = self.alaw()
        self.clean = self.expect_vin(self.capture(self.packets))

    def wrapped(self, wrap):
        return [(packet.time, wrap(packet.ip())) for packet in self.packets]

    def test_links_and_tunnels(self):
        kinds = [(name, 1, wrap) for name, wrap in ON_ETHERNET.items()]
        kinds += [(link, link, wrap) for link, wrap in LINKS.items()]
        for name, link, wrap in kinds:
            with self.subTest(name):
                self.write("a.pcap", pcap(self.wrapped(wrap), link))
                self.assertEqual(self.expect_vin("a.pcap"), self.clean)
        self.write("all", pcapng(
            [(link, 6, self.wrapped(wrap)[n:n + 1])
             for n, (_, link, wrap) in enumerate(kinds)]))
        self.assertEqual(
            self.tshark("all", "rtp.seq"),
            [[str(packet.sequence)] for packet in self.packets[:len(kinds)]])

    def test_fragments(self):
        for name, wrap in {"IPv4": vxlan, "IPv6": ipv6_with_options}.items():
            with self.subTest(name):
                parts = [(p.time, part) for n, p in enumerate(self.packets)
                         for part in fragments(wrap(p.ip()), 64, n)]
                self.assertEqual(
                    self.expect_vin(self.capture(parts)), self.clean)
                self.assertEqual(self.tool("decode", "a.pcap").stderr, "")
                self.assertEqual(len(self.tshark("a.pcap", where="rtp")),
                                 len(self.packets))
                self.assertIn("fragments whose other parts", self.tool(
                    "decode", self.capture(parts[1:])).stderr)

    def test_interfaces_that_differ(self):
        for order in "<>":
            data = pcapng([(1, 9, self.wrapped(wire)[0::2]),
                           (113, 3, self.wrapped(LINKS[113])[1::2]),
                           (101, 6, self.wrapped(LINKS[101]))], order)
            self.expect_like(self.clean, self.write("a", data))
        self.write("a", pcapng([(101, 6, [])]) + data)
        self.expect_like(self.clean, "a")

    def test_cut_gzipped_or_piped(self):
        frames = framed(self.packets)
        for data in (pcap(frames), pcapng([(1, 6, frames)])):
            self.write("a", data[:-7])
            self.assertIn(f"breaks off after {len(frames) - 1} packets",
                          self.tool("decode", "a").stderr)
            self.write("a.gz", gzip.compress(data))
            for name in ("a", "a.gz"):
                self.expect_like(self.clean, name)
                self.assertIn(VIN, self.run_program(
                    "sh", "-c", f'cat {name} | "$0" decode -', TOOL).stdout)

    def test_recordings_of_another_maker(self):
        for path in sorted(self.vector("../recordings").iterdir()):
            with self.subTest(path.name):
                if "snaplen" in path.name:
                    self.assertIn("cut short", self.refusal("decode", path))
                    continue
                msd = self.expect_vin(path, env=with_extra_plugins())
                self.assertAlmostEqual(msd["stream-time"], 3.39e9, delta=2e7)


if __name__ == "__main__":
    main()
