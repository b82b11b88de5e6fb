"""All tables of a result as one Excel workbook, with text as text and numbers as numbers."""

import math
from collections.abc import Mapping
from datetime import UTC, datetime
from pathlib import Path

import pandas as pd
import xlsxwriter

MOST_ROWS = 50_000
"""A longer table stays in its CSV file: it is slow to write, and nobody reads it in Excel."""


def write_workbook(tables: Mapping[str, pd.DataFrame], path: Path, *, simulated: bool = False) -> None:
    """Write a sheet per table, after a sheet that lists them."""
    with path.open("wb") as file, xlsxwriter.Workbook(file, {"constant_memory": True}) as book:
        # A fixed date, so that the same figures give the same bytes.
        book.set_properties({"created": datetime(2000, 1, 1, tzinfo=UTC)})
        left_out = f"more than {MOST_ROWS:,} rows: see its CSV file"
        contents = pd.DataFrame(
            [
                (name, len(table), left_out if len(table) > MOST_ROWS else "")
                for name, table in tables.items()
            ],
            columns=["table", "rows", "note"],
        )
        if simulated:
            contents.insert(2, "data", "simulated")
        _add_sheet(book, "contents", contents)
        for name, table in tables.items():
            if len(table) <= MOST_ROWS:
                _add_sheet(book, name, table)


def _add_sheet(book: xlsxwriter.Workbook, name: str, table: pd.DataFrame) -> None:
    sheet = book.add_worksheet(name[:31])
    heading = book.add_format({"bold": True, "bottom": 1, "bg_color": "#EEF2F5"})
    text = book.add_format({"num_format": "@"})
    for index, title in enumerate(map(str, table.columns)):
        widest = max((len(v) for v in table[title].iloc[:200] if isinstance(v, str)), default=9)
        sheet.set_column(index, index, min(60, max(widest, len(title)) + 3))
        sheet.write_string(0, index, title, heading)
    sheet.freeze_panes(1, 0)
    sheet.autofilter(0, 0, len(table), max(table.shape[1] - 1, 0))
    for row, values in enumerate(zip(*(table[c].tolist() for c in table.columns), strict=True), start=1):
        for index, value in enumerate(values):
            if isinstance(value, bool):
                sheet.write_boolean(row, index, value)
            elif isinstance(value, int | float):
                if math.isfinite(value):
                    sheet.write_number(row, index, value)
            elif not pd.isna(value) and value != "":
                sheet.write_string(row, index, str(value), text)
