# SPDX-License-Identifier: LGPL-2.1-or-later
"""Runs the built programs. The working directory is the build directory."""

import array
import json
import os
import random
import subprocess
import tempfile
import unittest
import wave
from pathlib import Path

BUILD = Path.cwd()
ROOT = Path(__file__).resolve().parents[2]
TOOL = BUILD / "tools/gst-ecall-1.0"
VIN = "ECALLEXAMPLE02020"
EXAMPLE = (
    "0324101A01C614A2873C52ABA870010010089AF166285C59A4C86408FE29C16C01054010F"
    "010"
)


def plugin_environment():
    return dict(
        os.environ,
        GST_PLUGIN_PATH_1_0=str(BUILD / "gst/ecall"),
        GST_REGISTRY_1_0=str(BUILD / "tests/registry-with-plugin.bin"),
        PATH=f"{TOOL.parent}{os.pathsep}{os.environ['PATH']}",
    )


def with_extra_plugins():
    """An environment that has G.722 and G.729 too."""
    folder = os.environ["GST_PLUGIN_SYSTEM_PATH_1_0"]
    return dict(
        os.environ,
        GST_PLUGIN_SYSTEM_PATH_1_0=f"{folder}:{folder}-extra",
        GST_REGISTRY_1_0=str(BUILD / "tests/registry-with-extra.bin"),
    )


def made_up_tables(seed=1):
    chance = random.Random(seed)
    versions = []
    for version in range(8):
        bits = list(range(1148)) if version % 2 == 0 else []
        bits += chance.sample(range(1148, 3456), 1380 - len(bits))
        versions += chance.sample(bits, 1380)
    return {
        "scramblingSeq": [chance.randrange(2) for _ in range(1148)],
        "interleaverSeq": chance.sample(range(1148), 1148),
        "redVerIndex": versions,
    }


def table_file(arrays):
    return "".join(f"const short {name}[] = {{ {str(values)[1:-1]} }};\n"
                   for name, values in arrays.items())


class Case(unittest.TestCase):
    def setUp(self):
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.folder = Path(folder.name)

    def run_program(self, *command, status=0, **options):
        result = subprocess.run(
            command, cwd=self.folder, capture_output=True, timeout=200,
            encoding="utf-8", errors="replace", **options)
        self.assertEqual(
            result.returncode, status, result.stdout[-2000:] + result.stderr)
        for trouble in ("Sanitizer", "CRITICAL", "runtime error"):
            self.assertNotIn(trouble, result.stderr)
        return result

    def tool(self, *arguments, **options):
        return self.run_program(TOOL, *arguments, **options)

    def json_lines(self, *arguments, **options):
        output = self.tool(*arguments, "--json", **options).stdout
        return [json.loads(line) for line in output.split("\n") if line]

    def refusal(self, *arguments, status=1, **options):
        return self.tool(*arguments, status=status, **options).stderr

    def launch(self, description, **options):
        self.run_program(
            "gst-launch-1.0", "-q", *description.split(), **options)

    def write(self, name, contents):
        data = contents.encode() if isinstance(contents, str) else contents
        (self.folder / name).write_bytes(data)
        return name

    def write_tables(self, name, **changes):
        return self.write(name, table_file({**made_up_tables(), **changes}))

    def vector(self, name):
        path = Path(os.environ.get("ECALL_VECTORS", ".")) / name
        if not path.exists():
            self.skipTest(f"{name} is not in ECALL_VECTORS")
        return path

    def received_msds(self, *arguments, **options):
        return [
            line for line in self.json_lines(*arguments, **options)
            if line["message"] == "ecall-msd"
            and line["direction"] == "received"
        ]


def read_links(path):
    """Returns the uplink and the downlink of a call's WAV file."""
    with wave.open(str(path)) as recording:
        both = array.array("h", recording.readframes(recording.getnframes()))
    return both[0::2], both[1::2]


def write_wav(path, *channels):
    """The channels are arrays of samples at 8 kHz, all of one length."""
    frames = array.array("h", bytes(2 * len(channels) * len(channels[0])))
    for number, channel in enumerate(channels):
        frames[number::len(channels)] = channel
    with wave.open(str(path), "wb") as recording:
        recording.setparams((len(channels), 2, 8000, 0, "NONE", ""))
        recording.writeframes(frames.tobytes())


class RecordedCase(Case):
    """Has a call as call.wav, up.raw and down.raw."""

    def setUp(self):
        super().setUp()
        self.record()

    def record(self, *arguments):
        self.tool("call", "-c", "none", "--record", "call.wav", *arguments)
        self.uplink, self.downlink = read_links(self.folder / "call.wav")
        self.write("up.raw", self.uplink.tobytes())
        self.write("down.raw", self.downlink.tobytes())

    def convert(self, source, chain, name="coded", **options):
        self.launch(
            f"filesrc location={source} ! rawaudioparse num-channels=1"
            f" sample-rate=8000 ! {chain} ! filesink location={name}",
            **options)
        return (self.folder / name).read_bytes()

    def expect_vin(self, *arguments, **options):
        [msd] = self.received_msds("decode", *arguments, **options)
        self.assertEqual(msd["vin"], VIN)
        return msd


def main():
    unittest.main(verbosity=2)
