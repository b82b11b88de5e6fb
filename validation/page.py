"""The manual's validation page."""

import pkgutil
from importlib import import_module
from pathlib import Path

import validation
from validation.comparison import Comparison

_NOT_SUBJECTS = {"__main__", "comparison", "page", "reference_sets"}
SUBJECTS = [m.name for m in pkgutil.iter_modules(validation.__path__) if m.name not in _NOT_SUBJECTS]
_TITLES = {"iso354": "ISO 354", "monte_carlo": "Monte Carlo"}
PAGE = Path(__file__).parents[1] / "docs" / "validation.md"
_INTRODUCTION = """\
# Validation

Published examples beside ilc's figures. `make validation` writes this page from the reference data in
`../shared`, which are other people's and are not part of the project. The tests fail if a figure disagrees.

A figure agrees if it is within the tolerance of its source, as a rule half a unit of the last printed digit.
*Published* figures were printed in a standard or a paper. *Peer* figures come from other software, mostly the
R packages metRology, outliers and VCA, or from an independent recomputation. Each row shows one figure: a
published one if there is any, and of those the one that uses most of its tolerance.

The standards' examples and tables were taken from transcriptions, not from the standards themselves: ISO 5725
from KAPSAM (İ. Ün, TÜBİTAK UME), ISO 13528 from pt13528 (M. Sert), ASTM E691 from NIST Dataplot, and the
acoustic standards from phonometry. Figures that the transcribed data do not give in an independent computation
either are left out: see [Known differences](#known-differences).
"""
_DIFFERENCES = """\
## Known differences

| Source | Printed | ilc | Cause |
|---|---|---|---|
| ISO 5725-2 C.1, sulfur, 16 figures | | differs in the last digit | The standard rounds the cell statistics first. |
| ISO 5725-2 C.2, pitch, s_R of specimen 4 | 1.915 | 1.9175 | Not known. |
| ISO 5725-2 C.3, creosote, slope of fit II and fit IV, 6 figures | | differs in the last digits | Not known. |
| ASTM E691 glucose in Flores et al. 2018, 2 figures | s_R below s_r | s_R = s_r | ilc sets a negative between-lab variance to zero. |
| Cochran's table at p = 4, n = 4 and p = 20, n = 2 | | computed | Copying errors in the transcription. |
| ISO 13528 E.1, x* with halved limits | 23.95 | 23.96 | Not known. |
| ISO 717-2 C.2, C_I,r | −3 | −2 | A misprint. |
"""


def comparisons_of(subject: str, shared: Path) -> list[Comparison]:
    return list(import_module(f"validation.{subject}").comparisons(shared))


def render(by_subject: dict[str, list[Comparison]]) -> str:
    """Return the page, with a table per subject and a row per example."""
    lines = [_INTRODUCTION]
    for subject, comparisons in by_subject.items():
        about = " ".join((import_module(f"validation.{subject}").__doc__ or "").split("\n\n")[0].split())
        lines += [f"## {_TITLES.get(subject, subject.capitalize())}\n", f"{about}\n"]
        lines += [
            "| Example | Published agree | Peer agree | Figure | Source | ilc |",
            "|---|--:|--:|---|--:|--:|",
        ]
        for example in dict.fromkeys(c.example for c in comparisons):
            lines.append(_row([c for c in comparisons if c.example == example]))
        lines.append("")
    return "\n".join([*lines, _DIFFERENCES])


def _row(comparisons: list[Comparison]) -> str:
    kinds = [[c for c in comparisons if c.published == published] for published in (True, False)]
    counts = [f"{sum(c.agrees for c in kind)} of {len(kind)}" if kind else "" for kind in kinds]
    # Rounded, so that float noise does not choose the row.
    shown = max(
        kinds[0] or kinds[1], key=lambda c: round(abs(c.computed - c.expected) / (c.tolerance or 1), 2)
    )
    cells = [
        shown.example,
        *counts,
        shown.figure,
        f"{shown.expected:.7g}",
        f"{shown.computed:.7g}",
    ]
    return "| " + " | ".join(cell.replace("|", "\\|").replace("*", "\\*") for cell in cells) + " |"
