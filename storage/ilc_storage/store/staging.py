"""Read arriving files into the store's staging folder. This runs on workers, which need no inbox."""

import hashlib
import re
import tempfile
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path, PurePosixPath
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from ilc.acoustics.quantities import canonical_quantity
from ilc.errors import InputError
from ilc.intake import Held
from ilc_storage.settings import HowToRead
from ilc_storage.store.layout import Share
from ilc_storage.store.location import Location
from ilc_storage.store.rows import as_stored, has_result

if TYPE_CHECKING:
    from ilc_storage.store.layout import Entry

_MOST_NOTES = 20


@dataclass(frozen=True, slots=True)
class Candidate:
    """A file that asks to be taken in. Until it is, `number` stands in for an entry's."""

    number: int
    file: str
    digest: str
    size: int
    source: str  # the copy of it in the store
    how: HowToRead
    earlier: "Entry | None" = None  # the version that counts under this name

    @property
    def is_read_again(self) -> bool:
        return self.earlier is not None and self.earlier.digest == self.digest


@dataclass(frozen=True, slots=True)
class Batch:
    """Files that one worker reads, and the staging file for their rows."""

    location: Location
    name: str
    candidates: Sequence[Candidate]
    quantities: Mapping[str, str]  # each study's default


@dataclass(frozen=True, slots=True)
class Staged:
    """A candidate that could be read."""

    candidate: Candidate
    part: str
    studies: Mapping[str, Share]
    notes: tuple[str, ...]
    warnings: tuple[str, ...]


def stage(batch: Batch) -> list[Staged | Held]:
    """Read a batch, write the rows of its readable files, and say what became of each file."""
    held: list[Staged | Held] = []
    tables, read = [], {}
    with tempfile.TemporaryDirectory(prefix="ilc-") as folder:
        for candidate in batch.candidates:
            try:
                table, notes = _read(candidate, batch, Path(folder))
            except InputError as error:
                where = str(replace(error.place, file=""))
                cause = f"{where[0].upper()}{where[1:]}: {error.cause}" if where else error.cause
                held.append(Held(candidate.file, cause, error.remedy))
                continue
            table = table.append_column("entry", pa.repeat(candidate.number, len(table)))
            tables.append(table.append_column("file", pa.repeat(candidate.file, len(table))))
            read[candidate.number] = candidate, notes
    if not tables:
        return held
    rows = pa.concat_tables(tables).combine_chunks()
    shares: dict[int, dict[str, Share]] = {number: {} for number in read}
    with batch.location.writing(batch.name) as file, pq.ParquetWriter(file, rows.schema) as writer:
        for study, part in _by_study(rows):
            writer.write_table(part)  # A row group per study, so that a worker can read just its own.
            for number, share in _shares(part):
                shares[number][study] = share
    return held + [Staged(candidate, batch.name, shares[n], *notes) for n, (candidate, notes) in read.items()]


def _read(
    candidate: Candidate, batch: Batch, folder: Path
) -> tuple[pa.Table, tuple[tuple[str, ...], tuple[str, ...]]]:
    from ilc_storage.reading import read_file

    how, copy = candidate.how, folder / re.sub(r'[\\:*?"<>|]', "_", PurePosixPath(candidate.file).name)[-60:]
    if batch.location.fetch(candidate.source, copy) != candidate.digest:
        raise InputError(
            f"The store's {candidate.source} is missing or damaged.", "Restore it from a backup."
        )
    try:
        read = partial(read_file, copy, how.options, name=candidate.file, study=how.study)
        reading = read(quantity=how.quantity)
        defaults = {study: _quantity(study, how, batch) for study in reading.results["study"].unique()}
        if how.quantity and set(defaults.values()) != {how.quantity}:
            reading = read(quantity="")
    except (InputError, OSError):
        raise
    except Exception as error:
        # Even a fault of ilc's own in one file must not stop the others.
        cause = f"ilc failed on this file ({type(error).__name__}: {error!s:.200})."
        raise InputError(cause, "Save it as CSV or xlsx, and please report the failure.") from error
    finally:
        copy.unlink()
    results = _with_defaults(reading.results, defaults)
    if not has_result(results).any():
        raise InputError("It holds no results: every value is empty.", "Ask for the file that was filled in.")
    table = as_stored(results, further_replicates=how.further_replicates and reading.numbered)
    return table, (tuple(reading.notes[:_MOST_NOTES]), tuple(reading.warnings[:_MOST_NOTES]))


def _quantity(study: str, how: HowToRead, batch: Batch) -> str:
    """Return the default for a row of this study: its file's own, else its study's, else its folder's."""
    is_files_own = how.quantity != batch.quantities.get(how.study, "")
    return how.quantity if is_files_own else batch.quantities.get(study, how.quantity)


def _with_defaults(results: pd.DataFrame, quantities: Mapping[str, str]) -> pd.DataFrame:
    if "" in quantities:
        remedy = "Move it into a folder inbox/<study>/, or give it a study column."
        raise InputError("It does not say which study it belongs to.", remedy)
    if not any(quantities.values()) or not (results["quantity"] == "").any():
        return results
    default = results["study"].astype("str").map({s: canonical_quantity(q) for s, q in quantities.items()})
    quantity = results["quantity"].astype("str")
    return results.assign(quantity=quantity.mask(quantity == "", default.fillna("")))


def _by_study(rows: pa.Table) -> Iterator[tuple[str, pa.Table]]:
    coded = rows["study"].combine_chunks().dictionary_encode()
    codes = coded.indices.to_numpy()
    groups = np.split(np.argsort(codes, kind="stable"), np.cumsum(np.bincount(codes))[:-1])
    for study, positions in zip(coded.dictionary.to_pylist(), groups, strict=True):
        yield study, rows.take(positions)


def _shares(rows: pa.Table) -> Iterator[tuple[int, Share]]:
    hashes = pd.util.hash_pandas_object(rows.drop_columns("entry").to_pandas(), index=False).to_numpy()
    numbers, starts = np.unique(rows["entry"].to_numpy(), return_index=True)
    for number, own in zip(numbers.tolist(), np.split(hashes, starts[1:]), strict=True):
        yield number, Share(len(own), hashlib.sha256(own.tobytes()).hexdigest()[:32])
