"""Pick from an analysis the levels and cells that speak of each condition (ISO 12999-1, situations A to C)."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from ilc.columns import LEVEL
from ilc.defaults import Condition
from ilc.tables.evidence import Evidence, gather

STUDY = ["study", "quantity"]


def with_lab_codes(cells: pd.DataFrame, links: pd.DataFrame | None) -> pd.DataFrame:
    """Add `lab_code`, a number per lab of a study, and `identity`, which linked labs share."""
    grouped = cells.groupby(["study", "lab"], observed=True)
    labs = grouped.size().index.to_frame(index=False).astype("str")
    identity = np.arange(len(labs))
    if links is not None and len(links):
        known = links[["study", "lab", "identity"]].astype("str").drop_duplicates(["study", "lab"])
        name = labs.merge(known, "left", ["study", "lab"])["identity"].replace("", None)
        linked = name.notna().to_numpy()
        identity[linked] = len(labs) + pd.factorize(name[linked])[0]
        identity = pd.factorize(identity)[0]
    code = grouped.ngroup().to_numpy()
    return cells.assign(lab_code=code, identity=identity[code])


def evidence_by_condition(
    studies: pd.DataFrame, precision: pd.DataFrame, cells: pd.DataFrame
) -> Iterator[Evidence]:
    """Yield the evidence on σ_R, σ_situ and σ_r, as far as the studies of one pool give any.

    The spread between the labs is σ_R in a study of situation A and σ_situ in one of situation B. The spread
    within them is σ_r in every study, and all that a study of situation C gives.
    """
    levels = precision.merge(studies[[*STUDY, "situation", "outliers", "method", "nested"]], on=STUDY)
    levels = levels.assign(
        removes_outliers=levels["outliers"] == "remove", robust=levels["method"] == "robust"
    )
    between = _figures(levels, "reproducibility_sd")
    chosen: dict[Condition, pd.DataFrame] = {
        "reproducibility": between[levels["situation"] == "A"],
        "in_situ": between[levels["situation"] == "B"],
        "repeatability": _figures(levels, "repeatability_sd"),
    }
    for condition, rows in chosen.items():
        if (usable := rows["sd"].notna()).any():
            yield gather(condition, rows[usable], cells)


def _figures(levels: pd.DataFrame, column: str) -> pd.DataFrame:
    kept = levels[[*LEVEL, "labs", "mean", "removes_outliers", "robust"]]
    return kept.assign(sd=levels[column], sd_all=levels[f"{column}_all"], dof=np.nan)
