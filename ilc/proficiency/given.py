"""Match the rows of an organiser's table, such as reference values, to the levels of a round."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from ilc.acoustics.quantities import canonical_quantity
from ilc.arrays import Bools, Floats
from ilc.bands import band_label, nominal_band
from ilc.errors import InputError, Place

KEYS = ("quantity", "specimen", "band_hz")


def level_name(quantity: str, specimen: str, band_hz: float) -> str:
    """Return a level as reports name it, such as "wool, 500 Hz"."""
    return ", ".join(filter(None, (quantity, specimen, band_label(band_hz))))


def place_of(table: pd.DataFrame, row: int | None = None, column: str = "") -> Place:
    """Return where a row of a table came from, as far as the table says."""
    file = str(table["file"].iloc[row or 0]) if "file" in table and len(table) else ""
    number = int(table["row"].iloc[row]) if "row" in table and row is not None else None
    return Place(file, row=number, column=column)


def numbers_of(table: pd.DataFrame, column: str, *, signed: bool = False) -> Floats:
    """Return a column as numbers, all NaN if it is absent."""
    if column not in table:
        return np.full(len(table), np.nan)
    values = table[column].to_numpy(float)
    if (wrong := np.isinf(values) | ((values < 0) & (not signed))).any():
        row = int(wrong.argmax())
        cause = f"{values[row]:g} is not a possible {column}."
        raise InputError(cause, "Correct the table.", place_of(table, row, column))
    return values


def matching_rows(table: pd.DataFrame, levels: pd.DataFrame, what: str) -> Iterator[Bools]:
    """Yield, for each level, the most specific rows that apply. An empty or absent key matches all."""
    given = {key: _keys(table, key) for key in KEYS}
    if "study" in table and (table["study"] == levels["study"].iloc[0]).any():
        # One file may serve several rounds. A precision study's own name is no key.
        given["study"] = _keys(table, "study")
    wanted = {key: _keys(levels, key) for key in given}
    if not any(wanted["quantity"]) and len(set(given["quantity"])) == 1:
        del given["quantity"]
    named = sum((keys != "").astype(int) for keys in given.values())
    found = False
    for index in range(len(levels)):
        fits = np.all([(keys == "") | (keys == wanted[key][index]) for key, keys in given.items()], axis=0)
        found |= bool(fits.any())
        yield fits & (named == np.max(named, where=fits, initial=0))
    if not found:
        example = level_name(*levels[list(KEYS)].iloc[0]) or "one without quantity, specimen and band"
        cause = f"No row of the {what} fits a level of the round, such as '{example}'."
        remedy = "Spell quantity, specimen and band_hz as in the results, or leave one empty to mean all."
        raise InputError(cause, remedy, place_of(table))


def per_level(table: pd.DataFrame, levels: pd.DataFrame, what: str, *columns: Floats) -> Floats:
    """Return each of the table's `columns` per level, with NaN for a level that has no row."""
    figures, chosen = np.array(columns), np.full((len(columns), len(levels)), np.nan)
    for index, fits in enumerate(matching_rows(table, levels, what)):
        rows = np.flatnonzero(fits)
        for row in rows[1:]:
            if not np.array_equal(figures[:, row], figures[:, rows[0]], equal_nan=True):
                name = level_name(*levels[list(KEYS)].iloc[index]) or "the round"
                cause = f"Two rows of the {what} give different figures for {name}."
                raise InputError(cause, "Keep one of them.", place_of(table, int(row)))
        if rows.size:
            chosen[:, index] = figures[:, rows[0]]
    return chosen


def _keys(table: pd.DataFrame, key: str) -> np.ndarray:
    if key not in table:
        return np.full(len(table), "", object)
    if key == "band_hz":
        bands = table[key].to_numpy(float)
        nominal = nominal_band(bands)
        return np.array([band_label(band) for band in np.where(np.isnan(nominal), bands, nominal)], object)
    text = table[key].astype("str").fillna("").str.strip()
    return (text.map(canonical_quantity) if key == "quantity" else text).to_numpy(object)
