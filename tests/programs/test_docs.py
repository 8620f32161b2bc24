# SPDX-License-Identifier: LGPL-2.1-or-later
"""Runs the docs' pipelines and tool commands, each page in order."""

import json
import re
import zipfile

from common import ROOT, Case, main, plugin_environment
from model import zipped

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
PROGRAMS = ("gst-launch-1.0", "gst-ecall-1.0", "gst-inspect-1.0")


def commands_of(page):
    for block in re.findall(r"```sh\n(.*?)```", page.read_text(), re.S):
        for command in block.replace("\\\n", " ").splitlines():
            if re.sub(r"^(\w+=\S+ )*", "", command).startswith(PROGRAMS):
                yield command


def anchors_of(page):
    return [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-")
            for heading in re.findall(r"^#+ (.*)", page.read_text(), re.M)]


class Docs(Case):
    def test_commands(self):
        (self.folder / "examples").symlink_to(ROOT / "examples")
        # Stand-ins for what the reader brings.
        self.write_tables("ecall_rom.c")
        self.tool("call", "-t", "ecall_rom.c", "-r", "real-call.wav")
        for archive, name in (("26268.zip", "ecall_rom.c"),
                              ("26269.zip", "real-call.wav")):
            contents = (self.folder / name).read_bytes()
            self.write(archive, zipped({name: contents}))
        environment = dict(
            plugin_environment(), XDG_DATA_HOME=str(self.folder / "data"))

        commands = [each for page in PAGES for each in commands_of(page)]
        self.assertGreater(len(commands), 15)
        for command in commands:
            with self.subTest(command):
                output = self.run_program(
                    "bash", "-o", "pipefail", "-c", command,
                    env=environment).stdout
                if " -m " in command and "ecallpsapsink" in command:
                    self.assertRegex(output, "ecall-msd.*received")

    def test_the_call_in_two_terminals(self):
        (self.folder / "examples").symlink_to(ROOT / "examples")
        blocks = re.findall(r"```console\n\$ (.*?)\n(.*?)```",
                            PAGES[0].read_text(), re.S)
        [(psap, _), (ivs, _)] = blocks
        self.run_program(
            "bash", "-c", f"{psap} >0 & until [ -s 0 ]; do sleep 0.1; done;"
            f" {ivs} >1 && wait $!", env=plugin_environment())
        for number, (_, shown) in enumerate(blocks):
            printed = (self.folder / str(number)).read_text()
            for line in shown.splitlines():
                self.assertIn(re.sub(r".*\d s  ", "", line), printed)

    def test_elements_read_independent_recordings(self):
        environment = dict(
            plugin_environment(), XDG_DATA_HOME=str(self.folder / "data"))
        vectors = self.vector("foreign-vectors.zip")
        self.tool("tables", "install", vectors,
                  self.vector("foreign-code.zip"), env=environment)
        with zipfile.ZipFile(vectors) as outer:
            zipfile.ZipFile(outer.open(outer.filelist[0])).extractall(
                self.folder)
        msds = json.loads(self.vector("foreign.json").read_text())["msds"]
        for name, sink, expected in (
            ("ulout1", "ecallpsapsink", msds[0].upper()),
            ("ulout2", "ecallpsapsink", msds[1].upper()),
            ("dlout1", "ecallivssink", "ecall-hlack"),
        ):
            self.assertIn(expected, self.run_program(
                "gst-launch-1.0", "-m", "filesrc",
                f"location=v/test_pcm{name}.pcm", "!", "rawaudioparse",
                "sample-rate=8000", "num-channels=1", "!", sink,
                env=environment).stdout)

    def test_links(self):
        for page in PAGES:
            text = page.read_text()
            for path, anchor in re.findall(
                    r"\]\((?!http)([^)#]*)#?([^)]*)\)", text):
                target = page.parent / path if path else page
                self.assertTrue(target.exists(), path)
                if anchor:
                    self.assertIn(anchor, anchors_of(target), page.name)

    def test_every_property_is_documented(self):
        reference = (ROOT / "docs/elements.md").read_text()
        listing = self.run_program(
            "gst-inspect-1.0", "ecall", env=plugin_environment()).stdout
        inherited = {name for element in ("fakesink", "fakesrc", "bin")
                     for name in self.properties(element)}
        elements = re.findall(r"^  (ecall\w+):", listing, re.M)
        self.assertEqual(len(elements), 9)
        for element in elements:
            for name in self.properties(element) - inherited:
                self.assertIn(f"`{name}`", reference)

    def properties(self, element):
        text = self.run_program(
            "gst-inspect-1.0", element, env=plugin_environment()).stdout
        return set(re.findall(r"^  ([a-z][\w-]*) *: ", text, re.M))


if __name__ == "__main__":
    main()
