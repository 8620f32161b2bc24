#!/usr/bin/python3
# SPDX-License-Identifier: LGPL-2.1-or-later
"""Add up the test cases in meson's JSON logs, which count only programs."""

import json
import re
import sys
from collections import Counter
from pathlib import Path


def count(output: str, succeeded: bool) -> Counter[str]:
    check = re.search(r"Checks: (\d+), Failures: (\d+), Errors: (\d+)", output)
    unittest = re.search(r"^Ran (\d+) test", output, re.M)
    total = failed = 0
    if check:
        total, failed = int(check[1]), int(check[2]) + int(check[3])
    elif unittest:
        total = int(unittest[1])
        failed = len(set(re.findall(r"^(?:FAIL|ERROR): (\w+)", output, re.M)))
    # unittest counts the tests that it skips. gst-check is never given them.
    counted = re.findall(r"^test.* skipped .*", output, re.M)
    skips = counted + re.findall(r"^SKIP: .*", output, re.M)
    for reason in skips:
        print(reason)
    if not succeeded:
        failed = max(failed, 1)
    passed = max(total - failed - len(counted), 0)
    return Counter(passed=passed, failed=failed, skipped=len(skips))


def main() -> int:
    totals: Counter[str] = Counter()
    for log in sys.argv[1:]:
        for line in Path(log).read_text().splitlines():
            test = json.loads(line)
            output = test["stdout"] + "\n" + test.get("stderr", "")
            totals.update(count(output, test["result"] == "OK"))
    skipped = f", {totals['skipped']} skipped" if totals["skipped"] else ""
    print(f"{totals['passed']} passed, {totals['failed']} failed{skipped}")
    return 1 if totals["failed"] or not totals["passed"] else 0


if __name__ == "__main__":
    sys.exit(main())
