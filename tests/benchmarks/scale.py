#!/usr/bin/python3
# SPDX-License-Identifier: LGPL-2.1-or-later
"""Time and memory against the number of calls and the length of the audio.

Usage: scale.py BUILD-DIRECTORY
"""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

AMR = "amrnbenc ! amrnbdec"


def measure(name: str, command: list[str], expected: str, count: int) -> None:
    """Print a row for a command that must print the text that many times."""
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as child:
        found = sum(expected in line for line in child.stdout or ())
        usage = os.wait4(child.pid, 0)[2]
        child.returncode = 0
    if found != count:
        sys.exit(f"{name}: {found} times {expected}, not {count}")
    seconds = usage.ru_utime + usage.ru_stime
    print(f"| {name} | {seconds:.2f} | {usage.ru_maxrss / 1024:.0f} |")


def measure_calls(n_calls: int) -> None:
    description = " ".join(
        f"ecallivssrc call={call} msd={call:04X} ! {AMR} "
        f"! ecallpsapsink call={call} ecallfeedbacksrc call={call} ! {AMR} "
        f"! ecallivssink call={call}"
        for call in range(n_calls)
    )
    measure(
        f"{n_calls} calls through AMR in one pipeline",
        ["gst-launch-1.0", "-m", *description.split()],
        "transfer-time",
        n_calls,
    )


def measure_idling(minutes: int) -> None:
    """One transfer, and then both sides stay on the line."""
    stay = f"stop-when-done=false num-buffers={3000 * minutes}"
    description = (
        f"ecallivssrc msd=01 {stay} ! ecallpsapsink "
        f"ecallfeedbacksrc {stay} ! tee name=down ! ecallivssink "
        "down. ! queue ! ecallvoicegate ! fakesink async=false"
    )
    measure(
        f"a call that stays up for {minutes} minutes",
        ["gst-launch-1.0", "-m", *description.split()],
        "result=(string)ok",
        2,
    )


def measure_recording(tool: str, folder: Path, minutes: int) -> None:
    """One transfer a minute, with noise between."""
    minute, recording = folder / "minute.raw", folder / "long.raw"
    subprocess.run(
        "gst-launch-1.0 -q ecallivssrc msd=01 mode=blind redundancy-versions=2"
        f" stop-when-done=false num-buffers=3000 ! ecallline noise=-40 ! {AMR}"
        " ! filesink".split() + [f"location={minute}"],
        check=True,
    )
    with recording.open("wb") as output:
        for _ in range(minutes):
            output.write(minute.read_bytes())
    measure(
        f"decode, {minutes} minutes",
        [tool, "decode", "--json", str(recording)],
        "transfer-time",
        minutes,
    )


def measure_capture(tool: str, folder: Path, calls: int, gap: float) -> None:
    """Two-way calls in A-law that start that many seconds apart."""
    writer = Path(__file__).parents[1] / "programs/many_calls.py"
    capture = str(folder / "calls.pcap")
    subprocess.run(
        [sys.executable, "-B", writer, tool, str(calls), str(gap), capture],
        check=True,
    )
    measure(
        f"decode, a capture of {calls} calls "
        + ("in turn" if gap > 1 else "at once"),
        [tool, "decode", "--json", capture],
        "transfer-time",
        calls,
    )


def main() -> None:
    build = Path(sys.argv[1]).resolve()
    os.environ["GST_PLUGIN_PATH"] = str(build / "gst/ecall")
    # The first run fills the registry, which is not ours to count.
    subprocess.check_output(["gst-inspect-1.0", "ecall"])
    print("\n## Scale\n\n| Work | CPU seconds | Peak MB |\n|---|---|---|")
    for n_calls in (50, 500):
        measure_calls(n_calls)
    for minutes in (6, 60):
        measure_idling(minutes)
    with tempfile.TemporaryDirectory() as folder:
        tool = str(build / "tools/gst-ecall-1.0")
        for minutes in (6, 60):
            measure_recording(tool, Path(folder), minutes)
        for calls, gap in ((100, 8), (1000, 8), (1000, 0.001)):
            measure_capture(tool, Path(folder), calls, gap)


if __name__ == "__main__":
    main()
