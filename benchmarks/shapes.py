"""Extreme shapes, each against a tenth of itself: time must grow no faster than the job."""

from collections.abc import Callable, Iterator
from pathlib import Path

from benchmarks.archives import BANDS, deliver, study, workspace
from benchmarks.measuring import Row, commands, ilc


def rows(scratch: Path) -> Iterator[Row]:
    def row(work: str, tenth: str, line: Callable[[Path, int], list[object]]) -> Row:
        folder = scratch / line.__name__
        folder.mkdir()
        small, large = commands(*(line(folder / str(size), size) for size in (1, 10)))
        return Row(work, tenth, large, small, slower=11, most_mb=2000)

    yield row("`ilc analyze`, one level with 5,000 labs", "500 labs", _analyze_many_labs)
    yield row("`ilc score`, one level with 5,000 labs, Q/Hampel, no reports", "500 labs", _score_many_labs)
    yield row("`ilc run`, a study of 1,008,000 results among 200 of 32", "A tenth of both", _one_huge_study)
    yield row("`ilc run`, 5,000 workbooks", "500 workbooks", _many_workbooks)


def _many_labs(folder: Path, size: int) -> Path:
    study(0, labs=500 * size, specimens=1, bands=BANDS[:1]).to_csv(folder.with_suffix(".csv"), index=False)
    return folder.with_suffix(".csv")


def _analyze_many_labs(folder: Path, size: int) -> list[object]:
    return ilc("analyze", _many_labs(folder, size), "--out", folder)


def _score_many_labs(folder: Path, size: int) -> list[object]:
    return ilc("score", _many_labs(folder, size), "--out", folder, "--assigned", "q-hampel", "--no-report")


def _one_huge_study(folder: Path, size: int) -> list[object]:
    deliver(workspace(folder), study(0, labs=120, specimens=10 * size))
    for number in range(1, 20 * size + 1):
        deliver(folder, study(number, labs=8, specimens=1, bands=BANDS[10:11]))
    return ilc("run", folder)


def _many_workbooks(folder: Path, size: int) -> list[object]:
    workspace(folder)
    for number in range(25 * size):
        for lab, results in study(number, labs=20, specimens=1).groupby("lab"):
            deliver(folder, results, f"{lab}.xlsx")
    return ilc("run", folder)
