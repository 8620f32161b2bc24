#!/usr/bin/python3
# SPDX-License-Identifier: LGPL-2.1-or-later
"""The delay that a bin adds to speech, and its memory over many calls.

Usage: bins.py BUILD-DIRECTORY [delay|memory]
"""

import array
import os
import statistics
import sys
import time
from pathlib import Path

import gi

gi.require_version("Gst", "1.0")
from gi.repository import GObject, Gst  # noqa: E402

CLICK_SECONDS = 0.233
DELAY_SECONDS = 20
CLOCK_SPEED = 20
REPORTED_CALLS = (10, 100, 500, 1000)


def audio(rate: int, channels: int) -> str:
    return f"audio/x-raw,format=S16LE,rate={rate},channels={channels}"


def watch_clicks(pad: Gst.Pad, rate: int, channels: int) -> list[float]:
    """When each click would sound if its buffer were played as it passes."""
    times: list[float] = []

    def on_buffer(_pad: Gst.Pad, info: Gst.PadProbeInfo) -> Gst.PadProbeReturn:
        now, buffer = time.monotonic(), info.get_buffer()
        samples = array.array("h", buffer.extract_dup(0, buffer.get_size()))
        if max(samples) > 8000 and (
                not times or now > times[-1] + CLICK_SECONDS / 2):
            first = next(i for i, each in enumerate(samples) if each > 8000)
            times.append(now + first // channels / rate)
        return Gst.PadProbeReturn.OK

    pad.add_probe(Gst.PadProbeType.BUFFER, on_buffer)
    return times


def measure_delay(path: str, buffer_samples: int, into: tuple[int, int],
                  out_of: tuple[int, int]) -> None:
    """The formats are a rate and a number of channels."""
    pipeline = Gst.parse_launch(
        "ecallivs name=bin msd=01 mode=pull tables=lab audiotestsrc"
        f" is-live=true samplesperbuffer={buffer_samples} wave=ticks freq=1000"
        f" sine-periods-per-tick=1 tick-interval={int(CLICK_SECONDS * 1e9)}"
        f" ! {audio(*into)} ! bin.{path}_sink"
        f" bin.{path}_src ! {audio(*out_of)} ! fakesink async=false")
    element = pipeline.get_by_name("bin")
    given = watch_clicks(element.get_static_pad(f"{path}_sink"), *into)
    passed = watch_clicks(element.get_static_pad(f"{path}_src"), *out_of)
    pipeline.set_state(Gst.State.PLAYING)
    time.sleep(DELAY_SECONDS)
    pipeline.set_state(Gst.State.NULL)
    delays = sorted(
        1000 * min((later - each for each in given), key=abs)
        for later in passed)
    if len(delays) < len(given) - 2:
        sys.exit(f"{len(delays)} of {len(given)} clicks came through")
    print(f"| {'Microphone' if path == 'send' else 'Network'},"
          f" {1000 * buffer_samples / into[0]:.0f} ms buffers"
          f" | {into[0] / 1000:g} to {out_of[0] / 1000:g} kHz"
          f" | {statistics.median(delays):.0f} | {delays[-1]:.0f} |")


def measure_delays() -> None:
    print("| Speech from | Rates | Median ms | Longest ms |")
    print("|---|---|---|---|")
    for buffer_samples, network_rate in (
            (480, 8000), (480, 16000), (480, 48000), (960, 8000),
            (1024, 8000)):
        measure_delay("send", buffer_samples, (48000, 2), (network_rate, 1))
    measure_delay("recv", 160, (8000, 1), (48000, 2))


def resident_megabytes() -> float:
    pages = int(Path("/proc/self/statm").read_text().split()[1])
    return pages * os.sysconf("SC_PAGE_SIZE") / 2**20


def make_call(pipeline: Gst.Pipeline, number: int) -> None:
    ivs, psap = pipeline.get_by_name("ivs"), pipeline.get_by_name("psap")
    latitude, received = number / 16, None
    position = Gst.Structure.new_empty("msd")
    position.set_value("latitude", latitude)
    ivs.emit("update-msd", position)
    psap.emit("begin-call")
    ivs.emit("begin-call")
    while True:
        message = pipeline.get_bus().timed_pop(60 * Gst.SECOND)
        if message is None or message.type == Gst.MessageType.ERROR:
            sys.exit(f"call {number} has failed")
        if message.has_name("ecall-msd") and message.src != ivs:
            received = message.get_structure().get_value("latitude")
        if message.has_name("ecall-done") and message.src == ivs:
            break
    if received != latitude:
        sys.exit(f"call {number} gave the latitude {received}")
    ivs.emit("end-call")
    psap.emit("end-call")


def measure_memory() -> None:
    amr, car = "amrnbenc ! amrnbdec", audio(48000, 2)
    pipeline = Gst.parse_launch(
        "ecallivs name=ivs auto-begin=false msd-fields=msd tables=lab"
        f" audiotestsrc is-live=true ! {car} ! ivs.send_sink"
        f" ivs.recv_src ! {car} ! fakesink async=false"
        f" ivs.send_src ! {amr} ! ecallpsapsink"
        " ecallfeedbacksrc name=psap is-live=true stop-when-done=false"
        f" acks=0 t4=0 tables=lab ! {amr} ! ivs.recv_sink")
    clock = GObject.new(Gst.SystemClock)
    now = clock.get_internal_time()
    clock.set_calibration(now, now, CLOCK_SPEED, 1)
    pipeline.use_clock(clock)
    pipeline.set_state(Gst.State.PLAYING)
    print("| Calls | Resident MB |\n|---|---|")
    for number in range(1, REPORTED_CALLS[-1] + 1):
        make_call(pipeline, number)
        if number in REPORTED_CALLS:
            print(f"| {number} | {resident_megabytes():.1f} |", flush=True)
    pipeline.set_state(Gst.State.NULL)


def main() -> None:
    build = Path(sys.argv[1]).resolve()
    os.environ["GST_PLUGIN_PATH"] = str(build / "gst/ecall")
    Gst.init(None)
    print("\n## The bins")
    for name, measure in (("delay", measure_delays),
                          ("memory", measure_memory)):
        if sys.argv[2:] in ([], [name]):
            print()
            measure()


if __name__ == "__main__":
    main()
