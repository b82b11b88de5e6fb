"""Nested designs, REML, robust precision and the planning formulas, through `analyze` where it applies."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from ilc.planning.formulas import repeatability_margin, reproducibility_margin
from ilc.precision.analysis import analyze
from validation.comparison import Comparison
from validation.reference_sets import table

_COLUMNS = {
    "mean": "mean",
    "r": "repeatability_sd",
    "day": "day_sd",
    "L": "between_lab_sd",
    "I": "intermediate_day_sd",
    "R": "reproducibility_sd",
}
_NESTED = {
    "iso5725-3_vanadium_staggered": "ISO 5725-3 J.2, vanadium (staggered)",
    "clsi_ep05_ca19-9_nested": "CLSI EP05, CA19-9 (fully nested), against R",
    "vca_simulated_nested": "VCA's simulated nested sets (balanced and not), against SAS",
}
_REML = {
    "iso5725-2_sulfur_coal": "ISO 5725-2 C.1, sulfur in coal, REML",
    "iso5725-2_pitch": "ISO 5725-2 C.2, pitch, REML",
    "iso5725-2_creosote": "ISO 5725-2 C.3, creosote, REML",
}


def comparisons(shared: Path) -> Iterator[Comparison]:
    for name, title in _NESTED.items():
        precision = analyze(table(shared, name, "results"), "keep", nested="day").precision
        yield from _compared(title, _expected(shared, name, r"(mean|(s|var)_.*)"), precision)
    for name, title in _REML.items():
        has_rulings = (shared / "reference" / name / "exclusions.csv").exists()
        decisions = table(shared, name, "exclusions") if has_rulings else None
        precision = analyze(
            table(shared, name, "results"), "keep", decisions=decisions, method="reml"
        ).precision
        yield from _compared(title, _expected(shared, name, "reml_.*"), precision)
    yield from _carbon(shared)
    yield from _robust(shared)
    for row in table(shared, "critical_values", "precision_uncertainty").to_dict("records"):
        p, n = int(row["p"]), int(row["n"])
        found = (
            reproducibility_margin(p, n, float(row["gamma"])) if row["gamma"] else repeatability_margin(p, n)
        )
        figure = f"{row['factor']}, p = {p}, n = {n}"
        yield Comparison(
            "ISO 5725-2 Table A.1, planning", figure, row["value"], float(found), row["tolerance"]
        )


def _expected(shared: Path, name: str, statistics: str) -> pd.DataFrame:
    expected = table(shared, name, "expected")
    return expected[expected["statistic"].str.fullmatch(statistics) & (expected["use"] != "not_reproduced")]


def _compared(title: str, expected: pd.DataFrame, precision: pd.DataFrame) -> Iterator[Comparison]:
    levels = precision.set_index("specimen").to_dict("index")
    for row in expected.to_dict("records"):
        found = levels[row["specimen"]][_COLUMNS[row["statistic"].split("_")[-1]]]
        found = found**2 if row["statistic"].startswith("var_") else found
        figure = f"{row['statistic']}, specimen {row['specimen']}"
        yield Comparison(title, figure, row["value"], found, row["tolerance"], row["use"] == "accept")


def _carbon(shared: Path) -> Iterator[Comparison]:
    """The two outlying pairs are not named here: Cochran's test has to find them."""
    name, title = "iso5725-3_carbon_pairs", "ISO 5725-3 J.1, carbon (pairs in one lab)"
    pooled = analyze(table(shared, name, "results"), nested="day").extra["within_lab"].iloc[-1]
    (row,) = _expected(shared, name, "s_I").to_dict("records")
    yield Comparison(title, "s_I", row["value"], pooled["cumulative_sd"], row["tolerance"])
    removed = pooled["removed"].split("; ")
    for published, found in zip(table(shared, name, "exclusions")["specimen"], removed, strict=True):
        yield Comparison(title, "outlying specimen", float(published), float(found), 0.0)


def _robust(shared: Path) -> Iterator[Comparison]:
    """E.13 gives each lab's mean and standard deviation of four results; any four with these will do."""
    name, title = "iso13528_e13_means_and_sds", "ISO 13528 E.13 as a robust precision study"
    labs = table(shared, name, "results")
    pattern = np.array([-1, -1, 1, 1]) * np.sqrt(3) / 2
    values = labs["value"].to_numpy()[:, None] + labs["sd"].to_numpy(float)[:, None] * pattern
    results = pd.DataFrame({"lab": labs["lab"].repeat(4).to_numpy(), "value": values.ravel()})
    level = analyze(results, method="robust").precision.iloc[0]
    for row in _expected(shared, name, "[xw]_star").to_dict("records"):
        found = level["mean" if row["statistic"] == "x_star" else "repeatability_sd"]
        yield Comparison(title, row["statistic"], row["value"], found, row["tolerance"])

    name, title = "iso13528_e3_atrazine", "ISO 13528 E.3 as a robust precision study"
    level = analyze(table(shared, name, "results"), method="robust").precision.iloc[0]
    for row in _expected(shared, name, "[xs]_star").query("use == 'accept'").to_dict("records"):
        found = level["mean" if row["statistic"] == "x_star" else "reproducibility_sd"]
        yield Comparison(title, row["statistic"], row["value"], found, row["tolerance"])
