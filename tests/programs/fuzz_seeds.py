# SPDX-License-Identifier: LGPL-2.1-or-later
"""Writes first inputs for the fuzz targets. Usage: fuzz_seeds.py FOLDER"""

import gzip
import struct
import sys
from pathlib import Path

from captures import (CAR, amr_payload, fragments, framed, moved, pcap,
                      pcapng, stream)
from messages import sdp
from test_dialogs import NG_CALL, over_tcp, over_udp
from test_wrappings import LINKS, ON_ETHERNET


def recordings():
    packets = stream([bytes([n]) * 10 for n in range(5)], 8, 10)
    for link, wrap in [*((1, w) for w in ON_ETHERNET.values()),
                       *LINKS.items()]:
        yield pcap([(p.time, wrap(p.ip())) for p in packets], link)
    for payload, kind, ticks in (
        (amr_payload([b"\x04" + bytes(12)] * 2, False), 97, 160),
        (b"\xf0\x14" + bytes(32), 98, 320), (b"\xd0" * 33, 3, 160),
        (b"\x08" + bytes(9), 111, 960), (b"\xd5" * 80, 100, 80),
    ):
        some = stream([payload] * 12, kind, ticks)
        yield pcapng([(1, 9, framed(some[:6] + moved(some[6:], ssrc=1)))])
    yield pcap(framed(over_udp(NG_CALL) + moved(packets, time=1)))
    yield pcap(framed(over_tcp(NG_CALL[:3], 1)))
    yield gzip.compress(pcap(framed(
        (p.time, part) for p in packets for part in fragments(p.ip(), 16, 1))))
    yield struct.pack("<4sI8sIHHIIHH4sI", b"RIFF", 40, b"WAVEfmt ", 16, 1, 1,
                      8000, 16000, 2, 16, b"data", 4) + bytes(40)


for target, seeds in (("recording", recordings()),
                      ("negotiation", [sdp(
                          CAR, "97 8", "rtpmap:97 AMR/8000", "sendonly",
                          "fmtp:97 mode-set=0,2; octet-align=0")[2]]),
                      ("sip", (data for _, _, data in NG_CALL))):
    folder = Path(sys.argv[1]) / target
    folder.mkdir(parents=True, exist_ok=True)
    for number, seed in enumerate(seeds):
        (folder / f"seed-{number}").write_bytes(seed)
