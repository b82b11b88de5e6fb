"""Time and peak memory of a piece of work, always in a process of its own."""

import multiprocessing
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import psutil

Prepare = Callable[..., Callable[[], Any]]
"""Does the imports and makes the data, neither of which is timed, and returns the work."""


@dataclass(frozen=True, slots=True)
class Measured:
    seconds: float
    peak_mb: float  # of the largest process, its data and imports included
    figures: Any = None

    def scaled(self, factor: float) -> "Measured":
        return replace(self, seconds=self.seconds * factor)


@dataclass(frozen=True, slots=True)
class Row:
    """One line of the table. The reach is `faster` times faster, or at most `slower` times the time."""

    work: str
    peer: str
    ours: Measured
    theirs: Measured
    agree: bool | None = None  # None: the two do different work
    faster: float | None = None
    slower: float | None = None
    most_mb: float = float("inf")

    @property
    def reached(self) -> bool:
        share = self.ours.seconds / self.theirs.seconds
        return (
            share <= (1 / self.faster if self.faster else self.slower or 1)
            and self.ours.peak_mb <= self.most_mb
        )

    def cells(self) -> list[str]:
        share = self.ours.seconds / self.theirs.seconds
        ratio = f"{1 / share:,.1f}× faster" if self.faster else f"{share:.2f}× the time"
        reach = f"{self.faster:g}× faster" if self.faster else f"at most {self.slower:g}×"
        both = [f"{one.seconds:.3g} s, {one.peak_mb:,.0f} MB" for one in (self.ours, self.theirs)]
        agreement = {None: "", True: "agree", False: "DIFFER"}[self.agree]
        return [self.work, self.peer, *both, ratio, reach + " (short)" * (not self.reached), agreement]


HEADER = ["Work", "Against", "ilc", "The other", "Ratio", "Reach", "Results"]


def measure(prepare: Prepare, *arguments: Any, repeats: int = 5) -> Measured:
    """Return the best of several times, and what the work returned."""
    return apart(_best_of, prepare, arguments, repeats)


def apart(timed: Callable[..., tuple[float, Any]], *arguments: Any) -> Measured:
    """Run a function that times itself."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool, _peak_of_children() as peak:
        seconds, figures = pool.submit(timed, *arguments).result()
    return Measured(seconds, max(peak) / 1e6, figures)


def commands(*lines: Sequence[object], repeats: int = 1) -> list[Measured]:
    """Run `python` with each line's arguments in turn, and return each one's best time."""
    runs: list[list[Measured]] = [[] for _ in lines]
    for _ in range(repeats):
        for line, own in zip(lines, runs, strict=True):
            with _peak_of_children() as peak:
                start = time.perf_counter()
                done = subprocess.run([sys.executable, *map(str, line)], capture_output=True, text=True)
                seconds = time.perf_counter() - start
            if done.returncode:
                raise RuntimeError(f"{line} failed:\n{done.stderr}")
            own.append(Measured(seconds, max(peak) / 1e6))
    return [min(own, key=lambda run: run.seconds) for own in runs]


def ilc(*arguments: object) -> list[object]:
    return ["-m", "ilc_flows", *arguments]


def _best_of(prepare: Prepare, arguments: tuple[Any, ...], repeats: int) -> tuple[float, Any]:
    work, times = prepare(*arguments), []
    for _ in range(repeats):
        start = time.perf_counter()
        figures = work()
        times.append(time.perf_counter() - start)
    return min(times), figures


@contextmanager
def _peak_of_children() -> Iterator[list[int]]:
    peaks, stop = [0], threading.Event()

    def watch() -> None:
        pause = 0.01
        while not stop.wait(pause):
            pause = min(pause * 1.2, 0.25)
            for process in psutil.Process().children(recursive=True):
                with suppress(psutil.Error, OSError, IndexError):
                    peaks.append(_high_water_mark(process))

    watcher = threading.Thread(target=watch)
    watcher.start()
    try:
        yield peaks
    finally:
        stop.set()
        watcher.join()


def _high_water_mark(process: psutil.Process) -> int:
    if sys.platform != "linux":
        return process.memory_info().rss
    # The kernel's own record, which misses no peak between two looks.
    return int(Path(f"/proc/{process.pid}/status").read_text().split("VmHWM:")[1].split()[0]) * 1024
