# SPDX-License-Identifier: LGPL-2.1-or-later
"""What the tests of captures share."""

import shutil

from captures import CAR, PSAP, chunks, framed, pcap, stream
from common import RecordedCase


class CaptureCase(RecordedCase):
    def alaw(self, raw="up.raw", **options):
        if raw == "down.raw":
            options = {"source": PSAP, "target": CAR, "ssrc": 2, **options}
        return stream(chunks(self.convert(raw, "alawenc"), 160), 8, **options)

    def capture(self, *packet_lists, name="a.pcap"):
        return self.write(name, pcap(framed(sum(packet_lists, []))))

    def expect_like(self, clean, *arguments, **options):
        """The same MSD after the same time, which any slip would change."""
        msd = self.expect_vin(*arguments, **options)
        self.assertAlmostEqual(
            msd["transfer-time"], clean["transfer-time"], delta=4e6)

    def tshark(self, name, *fields, where="frame"):
        if not shutil.which("tshark"):
            self.skipTest("tshark is not installed")
        rows = self.run_program(
            "tshark", "-nr", name, "-d", "udp.port==40002,rtp", "-Y", where,
            "-d", "mpls.label==32,pwethcw", "-T", "fields",
            "-e", "_ws.malformed",
            *(word for field in fields for word in ("-e", field)),
            env={"HOME": str(self.folder), "PATH": "/usr/bin:/usr/local/bin"},
        ).stdout.splitlines()
        rows = [row.split("\t") for row in rows]
        self.assertEqual([row for row in rows if row[0]], [])
        return [row[1:] for row in rows]
