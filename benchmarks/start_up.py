"""How long the command line takes to do next to nothing."""

from collections.abc import Iterator
from pathlib import Path

from benchmarks.measuring import Row, commands, ilc

SMALL = Path(__file__).resolve().parents[1] / "tests" / "cases" / "layout_tidy.csv"


def rows(scratch: Path) -> Iterator[Row]:
    analyze = ilc("analyze", SMALL, "--out", scratch, "--no-report")
    pandas, small, overview = commands(["-c", "import pandas"], analyze, ilc("--help"), repeats=7)
    yield Row("`ilc analyze --no-report`, 72 results", "`import pandas`", small, pandas, slower=2.5)
    yield Row("`ilc --help`", "`import pandas`", overview, pandas, slower=0.6)
