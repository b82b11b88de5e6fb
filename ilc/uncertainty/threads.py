"""Run chunks of array work on all cores, and hand back the results in order."""

import os
from collections import deque
from collections.abc import Callable, Generator, Iterable
from concurrent.futures import Future, ThreadPoolExecutor
from typing import TypeVar

import numpy as np

Task = TypeVar("Task")
Result = TypeVar("Result")


def cores() -> int:
    """Return the number of cores that this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def in_order(
    work: Callable[[Task], Result], tasks: Iterable[Task], threads: int | None
) -> Generator[Result, None, None]:
    """Yield `work(task)` for each task. Few tasks run ahead, so a caller that stops early loses little."""
    # Freeing one large block makes glibc keep smaller ones for reuse. It would otherwise return every
    # temporary array to the system and fault it in again, which costs more than the arithmetic.
    np.empty(30_000_000, np.uint8)
    threads = threads or cores()
    if threads == 1:
        yield from map(work, tasks)
        return
    pending: deque[Future[Result]] = deque()
    with ThreadPoolExecutor(threads) as pool:
        try:
            for task in tasks:
                pending.append(pool.submit(work, task))
                if len(pending) > 2 * threads:
                    yield pending.popleft().result()
            while pending:
                yield pending.popleft().result()
        finally:
            pool.shutdown(cancel_futures=True)
