"""Notice that a workspace's inputs have changed and then gone quiet.

Files are polled, because a network share sends no events and inboxes often live on one.
"""

import os
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import TypeAlias

from ilc_storage.reading import is_clutter

Snapshot: TypeAlias = frozenset[tuple[str, int, int, int]]


def snapshot(paths: Iterable[Path]) -> Snapshot:
    """Return name, size and times of the given files and of those in the given folders."""
    found = set()
    for path in paths:
        inside = (Path(folder, name) for folder, _, names in os.walk(path) for name in names)
        for file in inside if path.is_dir() else [path]:
            if not is_clutter(file):
                with suppress(OSError):
                    status = file.stat()
                    found.add((str(file), status.st_size, status.st_mtime_ns, status.st_ctime_ns))
    return frozenset(found)


@dataclass(slots=True)
class Watch:
    """Turns a series of snapshots into one signal for each burst of changes."""

    handled: Snapshot
    _latest: Snapshot | None = field(default=None, init=False)
    _since: float = field(default=0.0, init=False)

    def is_due(self, current: Snapshot, *, now: float, quiet_seconds: float) -> bool:
        """Whether the files differ from those last handled, and have stayed as they are for a while."""
        if current != self._latest:
            self._latest, self._since = current, now
            return False
        return current != self.handled and now - self._since >= quiet_seconds
