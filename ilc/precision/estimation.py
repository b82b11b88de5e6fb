"""Where the method and the design choose what is screened and how precision is estimated."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from ilc.arrays import Bools, Floats, Ints
from ilc.defaults import Method
from ilc.errors import InputError
from ilc.precision.anova import one_way, repeatability_interval, reproducibility_interval
from ilc.precision.cells import Cells
from ilc.precision.observations import Observations, blocks


@dataclass(frozen=True, slots=True)
class Estimates:
    """Columns of `precision.csv`, one entry per level, and the notes that explain them."""

    columns: dict[str, Floats | Ints]
    notes: dict[str, Bools]  # a sentence, and the levels at which it holds
    extra: dict[str, pd.DataFrame] = field(default_factory=dict)  # further tables, each with a `study` column


def cells_to_screen(observed: Observations, nested: tuple[str, ...]) -> Cells:
    """Return the statistics, one per cell, that the outlier tests and Mandel's h and k look at."""
    return observed.cells


def estimate(observed: Observations, counted: Bools, *, method: Method, nested: tuple[str, ...]) -> Estimates:
    """Estimate precision from the counted cells and, for the `_all` columns, from all cells."""
    if method != "anova" or nested:
        raise InputError("Only the basic design with the method anova is available.")
    return by_anova(observed, counted)


def by_anova(observed: Observations, counted: Bools) -> Estimates:
    """Estimate by the one-way analysis of variance of ISO 5725-2."""
    columns: dict[str, Floats | Ints] = {}
    levels = len(observed.reference)
    negative = np.zeros(levels, bool)
    for block in blocks(observed.grouped):
        cells = block.padded(observed.cells)
        anova, before = one_way(cells, counted[block.cell]), one_way(cells)
        (r_low, r_high), (low, high) = repeatability_interval(anova), reproducibility_interval(anova)
        figures: dict[str, Floats | Ints] = {
            "labs": anova.labs,
            "results": anova.results,
            "mean": anova.mean + observed.reference[block.level],
            "repeatability_sd": np.sqrt(anova.repeatability_variance),
            "between_lab_sd": np.sqrt(anova.between_variance),
            "reproducibility_sd": np.sqrt(anova.reproducibility_variance),
            "repeatability_sd_low": r_low,
            "repeatability_sd_high": r_high,
            "reproducibility_sd_low": low,
            "reproducibility_sd_high": high,
            "repeatability_sd_all": np.sqrt(before.repeatability_variance),
            "reproducibility_sd_all": np.sqrt(before.reproducibility_variance),
        }
        for name, values in figures.items():
            columns.setdefault(name, np.zeros(levels, values.dtype))[block.level] = values
        negative[block.level] = anova.ms_between < anova.ms_within
    return Estimates(columns, {"The between-lab variance was negative and is set to zero.": negative})
