# SPDX-License-Identifier: LGPL-2.1-or-later
"""Writes RTP captures for the tests."""

import random
import struct

AMR_122_BITS = 244
AMR_122_BYTES = 32


def chunks(data, size):
    return [data[at:at + size] for at in range(0, len(data) - size + 1, size)]


def amr_payloads(frames, octet_aligned):
    """From AMR 12.2 frames in the storage format."""
    for frame in chunks(frames, AMR_122_BYTES):
        if octet_aligned:
            yield b"\xf0" + frame
        else:
            speech = int.from_bytes(frame[1:], "big") >> 4
            bits = (0xF << 6 | frame[0] >> 2) << AMR_122_BITS | speech
            yield (bits << 2).to_bytes(32, "big")


def stream(payloads, payload_type, port, ipv6, ticks=160):
    """(time, Ethernet frame), with loss, jitter, duplicates and a wrap."""
    chance = random.Random(port)
    for number, payload in enumerate(payloads):
        rtp = struct.pack(
            "!BBHII", 0x80, payload_type, (65500 + number) % 2**16,
            (2**32 - 20000 + ticks * number) % 2**32, port) + payload
        udp = struct.pack("!HHHH", port, port, 8 + len(rtp), 0) + rtp
        if ipv6:
            packet = b"\x81\x00\x00\x05\x86\xdd" + struct.pack(
                "!IHBB32x", 6 << 28, len(udp), 17, 64) + udp
        else:
            packet = b"\x08\x00" + struct.pack(
                "!BxHIBB10x", 0x45, 20 + len(udp), 0, 64, 17) + udp
        for _ in range(chance.choices((0, 1, 2), (2, 96, 2))[0]):
            yield 0.02 * number + chance.uniform(0, 0.05), bytes(12) + packet


def pcap(*streams):
    data = struct.pack("<IHHiIII", 0xA1B2C3D4, 2, 4, 0, 0, 65535, 1)
    for time, frame in sorted(item for each in streams for item in each):
        data += struct.pack("<IIII", 1700000000 + int(time),
                            int(time % 1 * 1e6), len(frame), len(frame))
        data += frame
    return data


def pcapng_of_any_interface(packets):
    """With Linux's cooked header in place of Ethernet's."""
    def block(kind, body):
        body += bytes(-len(body) % 4)
        length = struct.pack("<I", len(body) + 12)
        return struct.pack("<I", kind) + length + body + length

    data = block(0x0A0D0D0A, struct.pack("<IHHq", 0x1A2B3C4D, 1, 0, -1))
    data += block(1, struct.pack("<HHI", 113, 0, 65535))
    for time, frame in sorted(packets):
        frame = bytes(2) + frame
        data += block(6, struct.pack(
            "<5I", 0, 0, int(time * 1e6), len(frame), len(frame)) + frame)
    return data
