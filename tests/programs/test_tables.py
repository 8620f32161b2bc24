# SPDX-License-Identifier: LGPL-2.1-or-later
"""Loading code tables, and the command tables check."""

import os

from common import Case, made_up_tables, main


class Tables(Case):
    def setUp(self):
        super().setUp()
        self.tool("call", "-c", "alaw", "-t", self.write_tables("rom.c"),
                  "-r", "call.wav")

    def stages(self, tables, status):
        lines = self.json_lines(
            "tables", "check", tables, "call.wav", status=status)
        return [line["result"] for line in lines[1:]], lines[-1]["detail"]

    def test_option_and_environment(self):
        environment = dict(os.environ, GST_ECALL_TABLES="rom.c")
        [msd] = self.received_msds("decode", "call.wav", env=environment)
        self.assertEqual(msd["tables"], "rom.c")
        result = self.tool(
            "decode", "-t", "lab", "call.wav", env=environment, status=1)
        self.assertIn("code tables differ", result.stdout)

    def test_independent_recording(self):
        [msd] = self.received_msds(
            "decode", "-t", self.vector("other-tables.txt"),
            self.vector("uplink-other-tables.wav"))
        self.assertEqual(bytes.fromhex(msd["msd"]), bytes(range(140)))

    def test_check_pins_down_the_stage(self):
        self.assertEqual(self.stages("rom.c", 0)[0], ["ok"] * 6)

        tails = {1148: 1151, 1151: 1148, 1149: 1152, 1152: 1149, 2302: 3453,
                 3453: 2302, 1150: 2304, 2304: 1150, 2303: 3455, 3455: 2303}
        for changes, first_results, suspect in (
            ({"scramblingSeq": [0] * 1148},
             ["ok", "differs", "ok", "ok", "ok"], "scramblingSeq"),
            ({"interleaverSeq": list(range(1148))},
             ["ok", "ok", "ok", "differs"], "interleaverSeq"),
            ({"redVerIndex": [tails.get(bit, bit) for bit in
                              made_up_tables()["redVerIndex"]]},
             ["ok", "ok", "ok", "ok", "differs"], "tail bits"),
        ):
            with self.subTest(suspect):
                results, advice = self.stages(
                    self.write_tables("other.c", **changes), 1)
                self.assertEqual(results[:len(first_results)], first_results)
                self.assertIn(suspect, advice)
        self.assertIn("redVerIndex", self.stages("lab", 1)[1])

    def test_faults_and_warnings(self):
        self.write_tables("bad.c", interleaverSeq=[5] * 1148)
        self.assertIn("bad.c: interleaverSeq[1] repeats",
                      self.refusal("tables", "check", "bad.c"))
        self.assertIn("4 MB", self.refusal("call", "--tables=/dev/zero"))
        self.write_tables("odd.c", m4smp_ulPulse=[1] * 16)
        self.assertIn("m4smp_ulPulse differs",
                      self.tool("tables", "check", "odd.c").stdout)


if __name__ == "__main__":
    main()
