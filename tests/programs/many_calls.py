# SPDX-License-Identifier: LGPL-2.1-or-later
"""Writes a capture for the benchmark.

Usage: many_calls.py TOOL CALLS SECONDS-APART FILE
"""

import heapq
import subprocess
import sys
from dataclasses import replace

from captures import CAR, PSAP, chunks, framed, pcap, stream

tool, calls, gap, path = sys.argv[1:]
subprocess.run([tool, "call", "-r", path], check=True, capture_output=True)
stereo = subprocess.check_output(
    ["gst-launch-1.0", "-q", "filesrc", f"location={path}",
     *"! wavparse ! alawenc ! fdsink".split()])
directions = [stream(chunks(stereo[side::2], 160), 8) for side in (0, 1)]


def packets_of(call):
    car = (CAR[0], 10000 + 2 * call)
    for up, down in zip(*directions):
        time = up.time + call * float(gap)
        yield replace(up, time=time, ssrc=call, source=car)
        yield replace(down, time=time, ssrc=call, source=PSAP, target=car)


with open(path, "wb") as output:
    header = pcap([])
    output.write(header)
    for packet in heapq.merge(*map(packets_of, range(int(calls))),
                              key=lambda packet: packet.time):
        output.write(pcap(framed([packet]))[len(header):])
