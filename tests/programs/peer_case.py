# SPDX-License-Identifier: LGPL-2.1-or-later
"""What the tests against other people's programs share."""

import shutil
from pathlib import Path

from live import HOST, QUIET, LiveCase, free_port

PEERS = Path(__file__).parent / "peers"


class PeerCase(LiveCase):
    def wait_for_port(self, port):
        self.wait_until(lambda: f"0100007F:{port:04X} " in Path(
            "/proc/net/udp").read_text())

    def kamailio(self, configuration, *arguments):
        port = free_port()
        # Kamailio looks for the files that a configuration names beside it.
        copy = shutil.copy(configuration, self.folder / f"kamailio-{port}.cfg")
        self.start(shutil.which("kamailio") or "/usr/sbin/kamailio", "-DD",
                   "-E", "-f", copy, "-w", self.folder, "-Y", self.folder,
                   "-l", f"udp:{HOST}:{port}", "-T", *arguments, **QUIET)
        self.wait_for_port(port)
        return f"{HOST}:{port}"
