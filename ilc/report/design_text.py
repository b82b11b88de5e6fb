"""Names and numbers as the sections on designs print them."""

from collections.abc import Sequence
from dataclasses import replace

import pandas as pd

from ilc.acoustics.quantities import quantity_facts
from ilc.bands import band_label
from ilc.precision.outcome import Analysis
from ilc.report.document import Block, Section, Table, Text
from ilc.rounding import NOT_ESTIMATED, decimals_for, fixed

MOST_ROWS = 300
MOST_FINDINGS = 6
_OPEN_ROWS = 24


def described(analysis: Analysis, name: str) -> pd.DataFrame:
    """Return a frame of the analysis with `unit`, `subject` (study and quantity) and `where` (the level)."""
    frame = analysis.frames().get(name)
    if frame is None or frame.empty:
        return pd.DataFrame()
    studies = analysis.studies[["study", "quantity", "unit", "nested"]]
    several = studies["study"].nunique() > 1
    subjects = [
        ", ".join(filter(None, [study * several, quantity_facts(quantity).symbol if quantity else ""]))
        for study, quantity in zip(studies["study"], studies["quantity"], strict=True)
    ]
    frame = frame.merge(studies.assign(subject=subjects, unit=studies["unit"].replace("1", "")))
    specimens = frame["specimen"] if "specimen" in frame else [""] * len(frame)
    bands = map(band_label, frame["band_hz"]) if "band_hz" in frame else [""] * len(frame)
    return frame.assign(
        where=[", ".join(filter(None, names)) for names in zip(specimens, bands, strict=True)]
    )


def by_subject(frame: pd.DataFrame) -> list[tuple[str, str, pd.DataFrame]]:
    """Return the subject, unit and rows of each study and quantity."""
    groups = frame.groupby(["study", "quantity"], sort=False)
    return [(rows["subject"].iloc[0], rows["unit"].iloc[0], rows) for _, rows in groups]


def prefixed(subject: str, text: str) -> str:
    """Return a caption or sentence under its subject."""
    return f"{subject}: {text}" if subject else text


def with_interval(value: float, low: float, high: float, scale: float | None = None) -> str:
    """Return "0.70 (0.52 to 1.08)", with two digits of `scale` or else of the value."""
    if pd.isna(value):
        return NOT_ESTIMATED
    decimals = decimals_for((value or high) if scale is None else scale)
    limits = "" if pd.isna(low) else f" ({fixed(low, decimals)} to {fixed(high, decimals)})"
    return fixed(value, decimals) + limits


def long_table(table: Table, rows: int, file: str) -> Block:
    """Fold a table that would fill the screen, and say so if it shows only the first of its `rows`."""
    if rows > len(table.rows):
        table = replace(
            table, note=f"{table.note} The first {len(table.rows)} of {rows:,} rows; {file} has all."
        )
    return table if rows <= _OPEN_ROWS else Section(table.caption, [replace(table, caption="")], folded=True)


def first_of(items: Sequence[Block], file: str) -> list[Block]:
    """Keep a page of many studies short."""
    if len(items) <= 4 * MOST_FINDINGS:
        return list(items)
    return [*items[: 4 * MOST_FINDINGS], Text(f"The rest is in {file}.")]
