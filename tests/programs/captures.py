# SPDX-License-Identifier: LGPL-2.1-or-later
"""Writes captures for the tests."""

import ipaddress
import random
import struct
from dataclasses import dataclass, replace

CAR, PSAP = ("192.0.2.1", 40000), ("192.0.2.2", 40002)
AMR_BITS = {32: 244, 13: 95, 20: 148, 6: 39, 1: 0}
AMR_BYTES = {7: 32, 0: 13, 4: 20, 8: 6, 15: 1}


@dataclass
class Rtp:
    time: float
    payload: bytes
    kind: int
    sequence: int
    stamp: int
    ssrc: int
    source: tuple = CAR
    target: tuple = PSAP
    n_padding: int = 0

    def bytes(self):
        return padded(struct.pack(
            "!BBHII", 0x80, self.kind, self.sequence % 2**16,
            self.stamp % 2**32, self.ssrc) + self.payload, self.n_padding)

    def ip(self):
        return udp(self.source, self.target, self.bytes())


def padded(packet, n_bytes):
    """RFC 3550, clause 5.1: a flag, and a last byte that counts them all."""
    if not n_bytes:
        return packet
    return bytes([packet[0] | 0x20, *packet[1:], *bytes(n_bytes - 1), n_bytes])


def chunks(data, size):
    return [data[at:at + size] for at in range(0, len(data) - size + 1, size)]


def stream(payloads, kind, ticks=160, start=0.0, ssrc=1, **route):
    """Both counters wrap on the way."""
    return [Rtp(start + 0.02 * number, payload, kind, 65400 + number,
                2**32 - 20000 + ticks * number, ssrc, **route)
            for number, payload in enumerate(payloads)]


def moved(packets, **steps):
    return [replace(packet, **{name: getattr(packet, name) + step
                               for name, step in steps.items()})
            for packet in packets]


def jittered(packets, seed, most=0.05):
    """Also out of order, and some twice."""
    chance = random.Random(seed)
    return [replace(packet, time=packet.time + chance.uniform(0, most))
            for packet in packets for _ in range(1 + (chance.random() < 0.05))]


def amr_frames(data):
    while data:
        size = AMR_BYTES[data[0] >> 3]
        yield data[:size]
        data = data[size:]


def amr_payload(frames, octet_aligned):
    """RFC 4867, from frames in the storage format."""
    entries = [frame[0] | 0x80 for frame in frames[:-1]] + [frames[-1][0]]
    if octet_aligned:
        return bytes([0xF0, *entries]) + b"".join(f[1:] for f in frames)
    bits = "1111" + "".join(f"{entry:08b}"[:6] for entry in entries)
    for frame in frames:
        bits += "".join(f"{b:08b}" for b in frame[1:])[:AMR_BITS[len(frame)]]
    bits += "0" * (-len(bits) % 8)
    return int(bits, 2).to_bytes(len(bits) // 8, "big")


def ip(source, target, protocol, body, fragment=0, number=0):
    hosts = [ipaddress.ip_address(end[0]).packed for end in (source, target)]
    if len(hosts[0]) == 16:
        header = struct.pack("!IHBB", 6 << 28, len(body), protocol, 64)
    else:
        header = struct.pack("!BxHHHBB2x", 0x45, 20 + len(body), number,
                             fragment, 64, protocol)
    return header + hosts[0] + hosts[1] + body


def udp(source, target, body):
    return ip(source, target, 17, struct.pack(
        "!HHH2x", source[1], target[1], 8 + len(body)) + body)


def tcp(source, target, sequence, body, flags=0x18):
    return ip(source, target, 6, struct.pack(
        "!HHI4xBBH4x", source[1], target[1], sequence % 2**32, 0x50, flags,
        65535) + body)


def fragments(packet, size, number):
    """The last comes first."""
    is_ipv6 = packet[0] >> 4 == 6
    hosts = chunks(packet[8:40], 16) if is_ipv6 else chunks(packet[12:20], 4)
    ends = [(host,) for host in hosts]
    body = packet[40 if is_ipv6 else 20:]
    for at in reversed(range(0, len(body), size)):
        more, part = at + size < len(body), body[at:at + size]
        if is_ipv6:
            yield ip(*ends, 44, struct.pack(
                "!BxHI", packet[6], at | more, number) + part)
        else:
            yield ip(*ends, packet[9], part, at // 8 | more << 13, number)


def typed(packet):
    return (b"\x86\xdd" if packet[0] >> 4 == 6 else b"\x08\x00") + packet


def ethernet(typed_packet):
    return bytes([2, 0, 0, 0, 0, 1, 2, 0, 0, 0, 0, 2]) + typed_packet


def framed(packets):
    """(time, Ethernet frame) in order, from Rtp or (time, IP packet)."""
    timed = ((item.time, item.ip()) if isinstance(item, Rtp) else item
             for item in packets)
    return [(time, ethernet(typed(packet)))
            for time, packet in sorted(timed, key=lambda item: item[0])]


def pcap(frames, link=1, snap=262144):
    return struct.pack("<IHHiIII", 0xA1B2C3D4, 2, 4, 0, 0, snap, link) + (
        b"".join(
            struct.pack("<IIII", *divmod(round((time + 1.7e9) * 1e6), 10**6),
                        min(snap, len(frame)), len(frame)) + frame[:snap]
            for time, frame in frames))


def pcapng(interfaces, order="<"):
    """From (link type, decimals of a second, frames) for each."""
    def block(kind, body):
        body += bytes(-len(body) % 4)
        length = struct.pack(order + "I", len(body) + 12)
        return struct.pack(order + "I", kind) + length + body + length

    data = block(
        0x0A0D0D0A, struct.pack(order + "IHHq", 0x1A2B3C4D, 1, 0, -1))
    packets = []
    for index, (link, decimals, frames) in enumerate(interfaces):
        data += block(1, struct.pack(
            order + "HHIHHB7x", link, 0, 0, 9, 1, decimals))
        packets += [(time, block(6, struct.pack(
            order + "5I", index,
            *divmod(round((time + 1e6) * 10**decimals), 2**32),
            len(frame), len(frame)) + frame)) for time, frame in frames]
    return data + block(4, bytes(4)) + b"".join(p for _, p in sorted(packets))
