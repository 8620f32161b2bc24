# SPDX-License-Identifier: LGPL-2.1-or-later
"""One psap under many calls: in-band at once, and NG eCalls in turn.

Usage: answering.py BUILD-DIRECTORY
"""

import json
import os
import re
import subprocess
import sys
import tempfile
import time
from pathlib import Path

HOST = "127.0.0.1"
VEHICLE = Path(__file__).parents[1] / "programs/peers/vehicle.xml"
EXAMPLE = Path(__file__).parents[2] / "examples/car.json"


class Psap:
    def __init__(self, tool: str, folder: Path, n_calls: int) -> None:
        self.log = folder / "events"
        with self.log.open("w") as log:
            self.process = subprocess.Popen(
                [tool, "psap", f"--listen={HOST}:0", "--json",
                 f"--calls={n_calls}"],
                stdin=subprocess.DEVNULL, stdout=log,
                stderr=subprocess.DEVNULL)
        while "\n" not in (text := self.log.read_text()):
            time.sleep(0.05)
        self.port = int(json.loads(text)["address"].split(":")[1])

    def finish(self, name: str, expected: dict[str, str] | int) -> None:
        """Print a row, if each call, or that many, gave the right MSD."""
        usage = os.wait4(self.process.pid, 0)[2]
        self.process.returncode = 0
        events = map(json.loads, self.log.read_text().splitlines())
        got = {event["call"]: event["msd"] for event in events
               if event["message"] == "ecall-msd"}
        if expected not in (got, len(got)):
            sys.exit(f"{name}: {len(got)} MSDs, or a wrong one")
        seconds = usage.ru_utime + usage.ru_stime
        print(f"| {name} | {seconds:.2f} | {usage.ru_maxrss / 1024:.0f} |")


def measure_in_band(tool: str, folder: Path, n_calls: int) -> None:
    """Each vehicle is an ivs of its own, on the same cores."""
    psap = Psap(tool, folder, n_calls)
    msds = [os.urandom(140).hex().upper() for _ in range(n_calls)]
    cars = [
        subprocess.Popen(
            [tool, "ivs", f"sip:a@{HOST}:{psap.port}", "--via=in-band",
             "--json", "--msd", msd],
            stdin=subprocess.DEVNULL, stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL, text=True)
        for msd in msds
    ]
    calls = [json.loads(car.communicate()[0].split("\n")[0])["call"]
             for car in cars]
    states = re.findall(r'"state":"(begun|ended)"', psap.log.read_text())
    if "ended" in states[:n_calls]:
        sys.exit("the calls were not all up at once")
    psap.finish(f"psap, {n_calls} in-band calls at once, in PCMA",
                dict(zip(calls, msds)))


def measure_next_generation(tool: str, folder: Path, n_calls: int) -> None:
    psap = Psap(tool, folder, n_calls)
    (folder / "msd.bin").write_bytes(bytes.fromhex(subprocess.check_output(
        [tool, "msd", "encode", EXAMPLE], text=True)))
    subprocess.run(
        ["sipp", "-sf", VEHICLE, f"{HOST}:{psap.port}", "-i", HOST, "-ci",
         HOST, "-mi", HOST, "-bind_local", "-nostdin", "-r", "40",
         "-m", str(n_calls)],
        cwd=folder, check=True, capture_output=True)
    psap.finish(f"psap, {n_calls} NG calls from SIPp, 40 a second", n_calls)


def main() -> None:
    tool = str(Path(sys.argv[1]).resolve() / "tools/gst-ecall-1.0")
    print("\n## Live calls\n")
    print("| Work | CPU seconds | Peak MB |\n|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        measure_in_band(tool, Path(folder), 100)
        for n_calls in (2000, 5000):
            measure_next_generation(tool, Path(folder), n_calls)


if __name__ == "__main__":
    main()
