# SPDX-License-Identifier: LGPL-2.1-or-later
"""The check of include directions, on small source trees."""

import subprocess
import sys
import tempfile
from pathlib import Path

from common import ROOT, Case, main


def check(files):
    """Runs it on @files, which gives the one header that each includes."""
    with tempfile.TemporaryDirectory() as root:
        for name, header in files.items():
            path = Path(root, name)
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_text(f'#include "{header}"\n' if header else "")
        return subprocess.run(
            [sys.executable, ROOT / "scripts/check_includes.py", root],
            capture_output=True, text=True, check=False)


class Includes(Case):
    def test_downward_includes_pass(self):
        result = check({
            "tools/read/capture/a.c": "core/b.h",
            "tools/core/b.h": "ecall/c.h",
            "tools/calibrate/a.c": "signal/d.h",
            "lib/signal/d.h": "ecall/c.h",
            "lib/include/ecall/c.h": None})
        self.assertEqual((result.returncode, result.stderr), (0, ""))

    def test_each_fault_is_named(self):
        for cause, files in (
                ("tools/ua/ is above tools/core/",
                 {"tools/core/a.c": "ua/b.h", "tools/ua/b.h": None}),
                ("lib/signal/ is above lib/coding/",
                 {"lib/coding/a.c": "../signal/b.h", "lib/signal/b.h": None}),
                ("keeps its headers from the modem",
                 {"lib/signal/a.c": "msd/b.h", "lib/msd/b.h": None}),
                ("private to libecall",
                 {"tools/ua/a.c": "signal/b.h", "lib/signal/b.h": None}),
                ("include each other", {"lib/a.h": "b.h", "lib/b.h": "a.h"}),
                ("not in ORDER", {"tools/new/a.c": None}),
                ("no sources", {})):
            with self.subTest(cause):
                result = check(files)
                self.assertEqual(result.returncode, 1)
                self.assertIn(cause, result.stderr)


if __name__ == "__main__":
    main()
