"""Read the one measurement that a table is to be applied to: a spectrum, its repeats, or a single number."""

from dataclasses import dataclass, replace
from pathlib import Path

import pandas as pd

from ilc.acoustics.quantities import canonical_quantity
from ilc.codes import listing
from ilc.errors import InputError, Place
from ilc_storage.reading import ReadOptions, read_file


@dataclass(frozen=True, slots=True, eq=False)
class Measured:
    """The rows of one quantity, and what the reader skipped or doubted."""

    rows: pd.DataFrame
    quantity: str  # "" if neither the file nor the user names one
    remarks: tuple[str, ...]
    simulated: bool


def read_measurement(path: Path, quantity: str = "", options: ReadOptions | None = None) -> Measured:
    """Read a file in any layout. Of several quantities, `quantity` or else the only spectrum is taken."""
    options = options or ReadOptions()
    reading = read_file(path, replace(options, lab=options.lab or "lab"), quantity=quantity)
    rows, remarks = reading.results, [*reading.warnings, *reading.notes]
    named = list(rows["quantity"].unique())
    spectra = list(rows.loc[rows["band_hz"].notna(), "quantity"].unique())
    wanted = [canonical_quantity(quantity)] if quantity else spectra or named
    if len(wanted) > 1 or wanted[0] not in named:
        cause = f"This file holds {listing(name or 'values of no named quantity' for name in named)}."
        raise InputError(cause, "Name one that it holds with --quantity.", Place(str(path)))
    if others := [name for name in named if name != wanted[0]]:
        remarks.append(f"Only {wanted[0] or 'the spectrum'} is used, not {listing(filter(None, others))}.")
    rows = rows[rows["quantity"] == wanted[0]]
    for row in rows[rows["censored"] != ""].iloc[:1].to_dict("records"):
        place = Place(row["file"], row["sheet"], int(row["row"]), row["column"])
        raise InputError(f"'{row['censored']}' is only a limit.", "Give a number, or leave it out.", place)
    # Empty rows and columns of a template are no repeats.
    is_given = rows["value"].notna()
    rows = rows[is_given | ~(rows["band_hz"].isin(rows["band_hz"][is_given]) | rows["band_hz"].duplicated())]
    # A band that merely stands twice is more likely a slip than a repeat.
    rows = rows.drop(columns="replicate") if reading.numbered else rows
    simulated = "simulated" in rows and bool((rows["simulated"].str.lower() == "yes").any())
    return Measured(rows, str(wanted[0]), tuple(f"{path}: {remark}" for remark in remarks), simulated)
