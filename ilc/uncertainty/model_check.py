"""Bottom-up against top-down: a model's uncertainty beside the scatter that the labs really show."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ilc.acoustics.iso354 import Measurement
from ilc.acoustics.quantities import canonical_quantity, is_usual_unit
from ilc.arrays import Floats, ratio
from ilc.defaults import SEED
from ilc.precision.outcome import Analysis
from ilc.tables.pools import POOL, Pool, pool_studies
from ilc.uncertainty.budget import Budget
from ilc.uncertainty.inputs import Input, Model, Values
from ilc.uncertainty.monte_carlo import simulate
from ilc.uncertainty.sampling_plan import TRIALS, Sampling

FEWEST_TRIALS = 200_000  # u is then good to about 0.2 %
_FEWEST_DOF = 3
_COLUMNS = [
    *(
        "quantity",
        "band_hz",
        "modelled_u",
        "modelled_repeatability",
        "repeatability_sd",
        "reproducibility_sd",
    ),
    *("unexplained_sd", "unexplained_share", "low", "high", "verdict", "studies", "specimens", "dof", *POOL),
]


@dataclass(frozen=True, slots=True, eq=False)
class ModelCheck:
    """The comparison for one quantity: a row per pool of studies and band."""

    quantity: str
    model: Budget | Measurement
    bands: pd.DataFrame
    notes: list[str]  # what could not be compared, and why
    trials: int

    @property
    def crosscheck(self) -> pd.DataFrame:
        """The rows for crosscheck.csv: `expected` is the modelled u, `observed` the pooled s_R."""
        rows = self.bands.rename(columns={"modelled_u": "expected", "reproducibility_sd": "observed"})
        rows = rows.assign(table="fitted", check="model", condition="reproducibility", trials=self.trials)
        first = ["quantity", "table", "band_hz", "check", "expected", "observed", "low", "high", "verdict"]
        return rows[[*first, "condition", "trials", *POOL]]


def check_model(
    model: Budget | Measurement,
    analysis: Analysis,
    quantity: str,
    *,
    seed: int = SEED,
    trials: int | None = None,
) -> ModelCheck:
    """Compare a model with the studies of a quantity, band by band.

    Both u² and s² are averaged over the band's specimens with weights p − 1. If the model explained all,
    s_R would lie in u·√(χ²_ν/ν) with 95 % probability. A study's specimens share its labs, so each study
    counts with the degrees of freedom of one specimen. What is left is √(s_R² − u²).
    """
    quantity = canonical_quantity(quantity)
    sampling = Sampling(trials=min(max(trials or 0, FEWEST_TRIALS), TRIALS), seed=seed)
    pools = {pool: rows for pool, rows in pool_studies(analysis.studies).items() if pool.quantity == quantity}
    frames, notes = [], [] if pools else ["No study has this quantity."]
    for pool, studies in pools.items():
        if reason := _mismatch(model, pool):
            notes.append(f"{_some(studies)} left out: {reason}.")
            continue
        # The widest conditions present, in the order of ISO 12999-1.
        is_widest = studies["situation"] == studies["situation"].min()
        if not is_widest.all():
            notes.append(
                f"{_some(studies[~is_widest])} left out: not situation {studies['situation'].min()}."
            )
        levels = analysis.precision.merge(studies.loc[is_widest, ["study", "quantity"]])
        levels = levels[levels["reproducibility_sd"].notna()].sort_values(
            ["study", "specimen"], kind="stable"
        )
        if isinstance(model, Measurement):
            is_modelled = levels["band_hz"].isin(model.band_hz)
            if not is_modelled.all():
                lacking = ", ".join(f"{band:g}" for band in np.unique(levels.loc[~is_modelled, "band_hz"]))
                notes.append(f"The model has no decay times at {lacking} Hz.")
            levels = levels[is_modelled]
        if len(levels):
            by_band = _by_band(levels, *_modelled_variances(model, quantity, levels, sampling))
            frames.append(by_band.assign(quantity=quantity, **pool.columns())[_COLUMNS])  # type: ignore[arg-type]
    if not frames and not notes:
        notes.append("No level has a reproducibility standard deviation.")
    bands = pd.concat(frames, ignore_index=True) if frames else pd.DataFrame(columns=_COLUMNS)
    return ModelCheck(quantity, model, bands, notes, sampling.trials or TRIALS)


def _some(studies: pd.DataFrame) -> str:
    names = studies["study"].tolist()
    return (
        f"Study '{names[0]}' is" if len(names) == 1 else f"Study '{names[0]}' and {len(names) - 1} more are"
    )


def _mismatch(model: Budget | Measurement, pool: Pool) -> str:
    if isinstance(model, Budget):
        # dB(A) is a decibel too.
        ours, theirs = (unit.partition("(")[0].strip() for unit in (model.unit, pool.unit))
        is_usual = pool.facts.family and all(is_usual_unit(pool.quantity, unit) for unit in (ours, theirs))
        if is_usual or ours == theirs or (not pool.facts.family and not (ours and theirs)):
            return ""
        return f"the budget is in {model.unit or 'no unit'} and the results are in {pool.unit or 'no unit'}"
    if pool.quantity not in (model.quantity, "A_T"):
        return f"the ISO 354 model gives {model.quantity} and A_T only"
    if pool.scale != model.scale:
        return f"the model is at scale 1:{model.scale:g} and the results are at 1:{pool.scale:g}"
    if not is_usual_unit(pool.quantity, pool.unit):
        return f"the results are in {pool.unit}"
    return "" if pool.bandwidth == "third" else "the model gives one-third-octave bands only"


def _modelled_variances(
    model: Budget | Measurement, quantity: str, levels: pd.DataFrame, sampling: Sampling
) -> tuple[Floats, Floats]:
    """Return per level the whole u², and the part that repeating the measurement would show."""
    if isinstance(model, Budget):
        whole, first = (simulate(model.model(model.tiers[i]), sampling).u[0] ** 2 for i in (-1, 0))
        return np.full(len(levels), whole), np.full(len(levels), first if len(model.tiers) > 1 else np.nan)
    per_unit = 1.0 if quantity == "A_T" else float(model.divisor())
    areas, row = levels["mean"].to_numpy() * per_unit, np.searchsorted(model.band_hz, levels["band_hz"])
    empty_m2, _ = model.areas()
    # Each draw is linear in the specimen's absorption, so three simulations fix u² for any specimen.
    nodes = np.linspace(0, max(areas.max(), np.abs(empty_m2).max()), 3)
    models = [_giving(quantity, model.with_areas(empty_m2, empty_m2 + area)) for area in nodes]

    def at_levels(change: Callable[[Model], Model]) -> Floats:
        variances = [simulate(change(one), sampling).u ** 2 for one in models]
        constant, linear, square = np.polynomial.polynomial.polyfit(nodes, variances, 2)[:, row]
        return np.asarray(np.maximum(constant + areas * (linear + areas * square), 0))

    return at_levels(lambda one: one), at_levels(_times_alone)


def _giving(quantity: str, measurement: Measurement) -> Model:
    model = measurement.model()

    def area(values: Values) -> Floats:
        return model.function(values) * measurement.divisor(values)

    return replace(model, function=area) if quantity == "A_T" else model


def _times_alone(model: Model) -> Model:
    inputs = [item if item.name in ("T1", "T2") else Input(item.name, item.value) for item in model.inputs]
    return replace(model, inputs=inputs)


def _by_band(levels: pd.DataFrame, whole: Floats, repeated: Floats) -> pd.DataFrame:
    from scipy.special import chdtri

    between_dof = levels["labs"] - 1.0
    within_dof = (levels["results"] - levels["labs"]).where(levels["repeatability_sd"].notna(), 0.0)
    terms = levels[["band_hz", "study"]].assign(
        between_dof=between_dof,
        within_dof=within_dof,
        modelled=between_dof * whole,
        repeated=between_dof * repeated,
        between=between_dof * levels["reproducibility_sd"] ** 2,
        within=within_dof * levels["repeatability_sd"] ** 2,
        specimens=1,
    )
    groups = terms.groupby(["band_hz", "study"], dropna=False, observed=True)
    by_study = groups.sum(min_count=1).assign(studies=1)
    by_study["scatter"] = by_study["modelled"] ** 2 / groups["between_dof"].max()
    sums = by_study.groupby("band_hz", dropna=False).sum(min_count=1)
    u, repeat_u, s_big = (
        np.sqrt(ratio(sums[n], sums["between_dof"])) for n in ("modelled", "repeated", "between")
    )
    dof = ratio(sums["modelled"] ** 2, sums["scatter"])
    low, high = (u * np.sqrt(chdtri(dof, tail) / dof) for tail in (0.975, 0.025))
    unexplained = np.maximum(s_big**2 - u**2, 0)
    verdict = np.where((low <= s_big) & (s_big <= high), "agrees", "disagrees")
    return pd.DataFrame(
        {
            "band_hz": sums.index.to_numpy(float),
            "modelled_u": u,
            "modelled_repeatability": repeat_u,
            "repeatability_sd": np.sqrt(ratio(sums["within"], sums["within_dof"])),
            "reproducibility_sd": s_big,
            "unexplained_sd": np.sqrt(unexplained),
            "unexplained_share": ratio(unexplained, s_big**2, 0.0),
            "low": low,
            "high": high,
            "verdict": np.where(dof >= _FEWEST_DOF - 1e-9, verdict, "too_few"),
            "studies": sums["studies"].to_numpy(),
            "specimens": sums["specimens"].to_numpy(),
            "dof": dof,
        }
    )
