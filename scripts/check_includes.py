#!/usr/bin/python3
# SPDX-License-Identifier: LGPL-2.1-or-later
"""Check that includes point one way, as docs/architecture.md describes.

The argument is the root of the source tree, by default the current folder.
"""

import graphlib
import os
import re
import sys
from collections.abc import Iterator
from pathlib import Path

# A file may include from its own folder and from those below it in this list.
# A subfolder that is not listed counts as a part of its parent.
ORDER = [
    "tools", "tools/commands", "tools/commands/common", "tools/checks",
    "tools/report", "tools/read", "tools/ua", "tools/sim", "tools/calibrate",
    "tools/rtp", "tools/sip", "tools/core",
    "gst/ecall/bins", "gst/ecall", "gst/ecall/files",
    "lib/protocol", "lib/signal", "lib/coding", "lib/profile", "lib/kernels",
    "lib/msd", "lib/channel", "lib", "lib/include",
]
# The modem must not include the private headers of these.
APART = ["lib/msd", "lib/channel"]

# The tool uses libecall's public headers. The files that start with these
# names work on the inside of a profile, or share the channel models' random
# numbers, for which there is no public interface.
MAY_USE_PRIVATE_HEADERS = (
    "tools/calibrate/", "tools/commands/tables", "tools/core/derived-profile.",
    "tools/commands/campaign.")

SEARCH_PATH = ["tools", "gst/ecall", "lib", "lib/include"]


def folder_of(file: Path) -> str | None:
    """Return the entry of ORDER that a file belongs to, if there is one."""
    for parent in file.parents:
        is_top = len(parent.parts) == 1
        # A new folder of the tool or the library needs a place of its own.
        if str(parent) in ORDER and (parent == file.parent or not is_top):
            return str(parent)
    return None


def includes_of(file: Path) -> Iterator[Path]:
    """Yield the headers of this project that a file includes."""
    text = file.read_text(encoding="utf-8")
    for name in re.findall(r'^\s*#\s*include\s*["<](.+?)[">]', text, re.M):
        for folder in [str(file.parent), *SEARCH_PATH]:
            header = Path(os.path.normpath(Path(folder, name)))
            if header.is_file():
                yield header
                break


def fault_of(file: Path, header: Path) -> str | None:
    """Return why a file must not include a header, if there is a reason."""
    source, target = folder_of(file), folder_of(header)
    if source is None or target is None or source == target:
        return None
    if ORDER.index(target) < ORDER.index(source):
        return f"{target}/ is above {source}/"
    if source.startswith("lib") and target in APART:
        return f"{target}/ keeps its headers from the modem"
    if (source.startswith("tools") and target.startswith("lib")
            and target != "lib/include"
            and not str(file).startswith(MAY_USE_PRIVATE_HEADERS)):
        return "the header is private to libecall"
    return None


def find_faults(includes: dict[Path, list[Path]]) -> Iterator[str]:
    for file, headers in includes.items():
        if folder_of(file) is None:
            yield f"{file}: its folder is not in ORDER in check_includes.py"
        for header in headers:
            if fault := fault_of(file, header):
                yield f"{file}: must not include {header}, because {fault}"
    try:
        graphlib.TopologicalSorter(includes).prepare()
    except graphlib.CycleError as error:
        cycle = " -> ".join(map(str, reversed(error.args[1])))
        yield f"headers include each other: {cycle}"


def main() -> int:
    os.chdir(sys.argv[1] if len(sys.argv) > 1 else ".")
    includes = {file: list(includes_of(file))
                for top in ("tools", "gst", "lib")
                for file in sorted(Path(top).rglob("*.[ch]"))}
    faults = list(find_faults(includes)) if includes else ["no sources found"]
    for fault in faults:
        print(fault, file=sys.stderr)
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main())
