"""Run the named groups of benchmarks, or all, and print a Markdown table."""

import os
import platform
import sys
import tempfile
from pathlib import Path

from benchmarks import absorption, analysis, pipeline, shapes, start_up
from benchmarks.measuring import HEADER

GROUPS = {
    "analysis": analysis.rows,
    "absorption": absorption.rows,
    "start-up": start_up.rows,
    "pipeline": pipeline.rows,
    "scale": pipeline.scale_rows,
    "shapes": shapes.rows,
}


def main(names: list[str]) -> int:
    if unknown := set(names) - set(GROUPS):
        sys.exit(f"There is no group {', '.join(unknown)}. Choose from {', '.join(GROUPS)}.")
    print(f"{os.cpu_count()} cores, {platform.machine()}, Python {platform.python_version()}\n")
    print(f"| {' | '.join(HEADER)} |\n{'|---' * len(HEADER)}|", flush=True)
    differ = False
    for name in names or GROUPS:
        with tempfile.TemporaryDirectory(prefix="ilc-benchmark-") as scratch:
            for row in GROUPS[name](Path(scratch)):
                print(f"| {' | '.join(row.cells())} |", flush=True)
                differ |= row.agree is not None and not row.agree
    return int(differ)


if __name__ == "__main__":
    raise SystemExit(main(sys.argv[1:]))
