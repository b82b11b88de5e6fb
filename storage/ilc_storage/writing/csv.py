"""CSV at full precision, in which no text can become a spreadsheet formula."""

from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

_ROWS_AT_ONCE = 200_000
# An apostrophe before such text is doubled too, so that the reader can always take one off.
_FORMULA_START = r"^('*[=+\-@\t\r])"


def write_csv(frame: pd.DataFrame, path: Path) -> None:
    """Write a frame as UTF-8 CSV. Numbers get the shortest digits that read back exactly."""
    with path.open("wb") as file:
        file.write(csv_header(frame))
        for start in range(0, len(frame), _ROWS_AT_ONCE):
            file.write(csv_rows(frame.iloc[start : start + _ROWS_AT_ONCE]))


def csv_header(frame: pd.DataFrame) -> bytes:
    """Return the line of column names."""
    names = _as_text(pa.array([str(name) for name in frame.columns], pa.string()))
    return (",".join(names.to_pylist()) + "\n").encode()


def csv_rows(frame: pd.DataFrame) -> bytes:
    """Return the rows without a header. The rows of several frames may be joined."""
    if frame.empty:
        return b""
    fields = [pc.fill_null(_as_fields(frame[name]), "") for name in frame.columns]
    lines = pc.binary_join_element_wise(*fields, ",")
    whole = pc.binary_join(pa.ListArray.from_arrays([0, len(lines)], lines), "\n")
    return bytes(whole[0].as_buffer()) + b"\n"


def _as_fields(column: pd.Series) -> pa.Array:
    if column.dtype == object and pd.api.types.infer_dtype(column).startswith("mixed"):
        # Numbers and text in one column, as in `value` with censored results.
        is_text = np.array([isinstance(item, str) for item in column])
        text, numbers = column.where(is_text).astype("str"), column.mask(is_text).astype(float)
        return pc.coalesce(_as_fields(text), _as_fields(numbers))
    array = pa.array(column, from_pandas=True)
    if isinstance(array, pa.ChunkedArray):
        array = array.combine_chunks()
    if column.dtype.kind in "fiub":
        return pc.cast(array, pa.string())
    coded = pc.dictionary_encode(array)
    return _as_text(pc.cast(coded.dictionary, pa.string())).take(coded.indices)


def _as_text(text: pa.Array) -> pa.Array:
    guarded = pc.replace_substring_regex(text, _FORMULA_START, r"'\1")
    quoted = pc.binary_join_element_wise('"', pc.replace_substring(guarded, '"', '""'), '"', "")
    # Semicolons and tabs too: they separate cells where a spreadsheet is set up for them.
    return pc.if_else(pc.match_substring_regex(guarded, '[",;\t\r\n]'), quoted, guarded)
