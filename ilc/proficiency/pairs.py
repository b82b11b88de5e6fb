"""Each lab's scores on two specimens, for the Youden plot (ISO 13528:2022, 10.5)."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import pandas as pd

from ilc.proficiency.scores import Round


@dataclass(frozen=True, slots=True, eq=False)
class Pair:
    """Two specimens of one quantity in one band."""

    quantity: str
    first: str
    second: str
    band_hz: float
    labs: pd.DataFrame  # lab, and score, value and assigned of each, ending in _first and _second

    @property
    def correlation(self) -> float:
        """Pearson's coefficient, which is high where labs differ by a bias more than by scatter."""
        scores = self.labs[["score_first", "score_second"]]
        return float(scores.corr().to_numpy()[0, 1])

    @property
    def rank_correlation(self) -> float:
        """Spearman's coefficient. One lab's slip of a unit takes Pearson's to 1, but hardly moves this."""
        ranks = self.labs[["score_first", "score_second"]].rank()
        return float(ranks.corr().to_numpy()[0, 1])


def specimen_pairs(scored: Round) -> Iterator[Pair]:
    """Yield each specimen with the next, in every band where three or more labs have both scores."""
    cells = scored.cells.dropna(subset="score")
    columns = ["lab", "score", "value", "assigned"]
    for _, level in cells.groupby(["quantity", "band_hz"], dropna=False, sort=False):
        for (a, first), (b, second) in pairwise(level.groupby("specimen", sort=False)):
            labs = first[columns].merge(second[columns], on="lab", suffixes=("_first", "_second"))
            if len(labs) > 2:
                yield Pair(level["quantity"].iloc[0], str(a), str(b), float(level["band_hz"].iloc[0]), labs)
