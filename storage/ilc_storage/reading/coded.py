"""A column of text as its distinct labels and a code per row, so that each label is looked at once."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
import pyarrow as pa
from numpy.typing import NDArray

CATEGORICAL_ABOVE = 200_000
"""Rows from which text columns are categorical, which takes a tenth of the memory."""


@dataclass(frozen=True, slots=True)
class Coded:
    labels: list[str]
    codes: NDArray[np.integer]

    @classmethod
    def of(cls, texts: Iterable[str]) -> "Coded":
        seen: dict[str, int] = {}
        codes = np.array([seen.setdefault(text, len(seen)) for text in texts], np.int32)
        return cls(list(seen), codes)

    @classmethod
    def constant(cls, text: str, rows: int) -> "Coded":
        return cls([text], np.zeros(rows, np.int8))

    def mapped(self, change: Callable[[str], str]) -> "Coded":
        """Change each label; those that become equal are joined."""
        changed = Coded.of(map(change, self.labels))
        is_one_to_one = len(changed.labels) == len(self.labels)
        return Coded(changed.labels, self.codes if is_one_to_one else changed.codes[self.codes])

    def equals(self, text: str) -> NDArray[np.bool_]:
        found: NDArray[np.bool_] = self.codes == (self.labels.index(text) if text in self.labels else -1)
        return found

    def to_array(self) -> pd.api.extensions.ExtensionArray:
        if len(self.codes) > CATEGORICAL_ABOVE:
            return pd.Categorical.from_codes(self.codes, pd.Index(self.labels, dtype="str"), validate=False)
        texts = pa.array(self.labels, pa.large_string()).take(self.codes)
        array: pd.api.extensions.ExtensionArray = pd.array(texts, dtype=_TEXT)
        return array


_TEXT = pd.StringDtype("pyarrow", na_value=np.nan)


def group_keys(columns: Sequence[NDArray[np.integer]]) -> NDArray[np.int64]:
    """Return one number per row that is equal where all the columns' codes are."""
    key, size = np.zeros(len(columns[0]), np.int64), 1
    for codes in columns:
        count = int(codes.max(initial=0)) + 1
        if size * count >= 2**62:
            key = pd.factorize(key)[0].astype(np.int64)
            size = len(key)
        if count > 1:
            key *= count
            key += codes
            size *= count
    return key


def running_count(key: NDArray[np.int64]) -> NDArray[np.int64]:
    """Return 0 for the first row of each key, 1 for its second, and so on."""
    order = np.argsort(key, kind="stable")
    positions = np.arange(len(key))
    starts = np.where(np.diff(key[order], prepend=-1) != 0, positions, 0)
    count = np.empty(len(key), np.int64)
    count[order] = positions - np.maximum.accumulate(starts)
    return count
