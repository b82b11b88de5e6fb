"""Precision against level: the creosote example of ISO 5725-2."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from ilc.precision.analysis import analyze
from ilc.precision.relationships import fitted_sd, relationships
from validation.comparison import Comparison
from validation.reference_sets import table

_SET = "iso5725-2_creosote"
_FORMS = {"I": "proportional", "II": "linear", "III": "variance_linear", "IV": "log_log"}


def comparisons(shared: Path) -> Iterator[Comparison]:
    results, decisions = table(shared, _SET, "results"), table(shared, _SET, "exclusions")
    precision = analyze(results, "keep", decisions=decisions).precision
    fits = relationships(precision).query("condition == 'repeatability'").set_index("form")
    expected = table(shared, _SET, "expected")
    for row in expected[expected["statistic"].str.startswith("fit_s_r_")].itertuples():
        number, coefficient = row.statistic.split("_")[3:]
        fit = fits.loc[_FORMS[number]]
        if coefficient == "fitted":
            level = precision.set_index("specimen").loc[row.specimen, "mean"]
            computed = fitted_sd(_FORMS[number], fit["intercept"], fit["slope"], level)
        else:
            computed = fit["intercept" if coefficient in "ac" else "slope"]
            computed = np.sqrt(computed) if number == "III" else computed
        figure = f"{number}, {coefficient} {row.specimen}".strip()
        if row.use == "accept":
            example = "ISO 5725-2 8.5, creosote: precision against level"
            yield Comparison(example, figure, row.value, float(computed), row.tolerance)
        else:
            # The standard's last digits follow from rounded intermediate figures.
            recomputed = row.note.split()[1].rstrip(";")
            example = "ISO 5725-2 8.5, creosote: figures off in print, against an independent recomputation"
            tolerance = 0.5 * 10.0 ** -len(recomputed.split(".")[1])
            yield Comparison(example, figure, float(recomputed), float(computed), tolerance, published=False)
