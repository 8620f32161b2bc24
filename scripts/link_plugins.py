# SPDX-License-Identifier: LGPL-2.1-or-later
"""Link the plugins that the tests use into a folder of their own.

Any other plugin on the machine could win in decodebin, or leak as it loads.
Those that only some tests want go in FOLDER-extra.
Usage: link_plugins.py SYSTEM-PLUGIN-FOLDER FOLDER
"""

import sys
from pathlib import Path

PLUGINS = """
    adder alaw amrnb amrwbdec app audioconvert audiomixer audioparsers
    audioresample audiobuffersplit audiotestsrc auparse coreelements debug flac
    gio gsm id3demux isomp4 lame level pipewire pulseaudio
    matroska mpg123 mulaw ogg opus playback rawparse rtp rtpmanager
    typefindfunctions udp voamrwbenc volume vorbis wavenc wavparse
""".split()
EXTRA_PLUGINS = ["libav"]


def link(plugins: list[str], system: Path, folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    for old in folder.iterdir():
        old.unlink()
    for plugin in plugins:
        for library in system.glob(f"libgst{plugin}.*"):
            (folder / library.name).symlink_to(library)


def main() -> None:
    system, folder = sys.argv[1:]
    link(PLUGINS, Path(system), Path(folder))
    link(EXTRA_PLUGINS, Path(system), Path(folder + "-extra"))


if __name__ == "__main__":
    main()
