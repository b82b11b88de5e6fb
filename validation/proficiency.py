"""The worked examples of ISO 13528:2022, Annex E, and its tables of factors."""

from collections.abc import Iterator, Mapping
from pathlib import Path

import pandas as pd

from ilc.proficiency.items import homogeneity_factors
from ilc.proficiency.options import Scoring
from ilc.proficiency.pairs import specimen_pairs
from ilc.proficiency.scores import Round, score_round
from ilc.robust.algorithms import algorithm_a, algorithm_s, algorithm_s_factors
from validation.comparison import Comparison
from validation.reference_sets import table

Figures = Mapping[tuple[str, ...], float]
"""By scenario, specimen, lab and statistic."""


def comparisons(shared: Path) -> Iterator[Comparison]:
    for name, example, compute in (
        ("e1_censored", "E.1, censored results", _censored),
        ("e2_arsenic_homogeneity", "E.2, homogeneity and stability", _arsenic),
        ("e3_atrazine", "E.3, robust estimators for atrazine", _atrazine),
        ("e4_mercury", "E.4 and E.7, scores for mercury", _mercury),
        ("e6_coliforms", "E.6, kernel mode of coliforms", _coliforms),
        ("e12_allergens", "E.12, paired scores for allergens", _allergens),
        ("e13_means_and_sds", "E.13, Algorithms A and S", _means_and_sds),
    ):
        name = f"iso13528_{name}"
        figures, expected = compute(shared, name), table(shared, name, "expected")
        for row in expected[expected["use"] != "not_reproduced"].itertuples():
            figure = f"{row.statistic}, {row.scenario}, specimen {row.specimen} {row.lab}".strip()
            computed = float(figures[row.scenario, row.specimen, row.lab, row.statistic])
            yield Comparison(
                f"ISO 13528 {example}", figure, row.value, computed, row.tolerance, row.use == "accept"
            )
    yield from _factors(shared)


def _named(scenario: str, specimen: str = "1", lab: str = "", **figures: float) -> Figures:
    return {(scenario, specimen, lab, statistic): value for statistic, value in figures.items()}


def _level(results: pd.DataFrame, decisions: pd.DataFrame | None = None, **options) -> pd.Series:
    return score_round(results, Scoring(**options), decisions=decisions).levels.iloc[0]


def _parameters(shared: Path, name: str) -> pd.Series:
    return table(shared, name, "parameters").set_index("parameter")["value"]


def _censored(shared: Path, name: str) -> Figures:
    results = table(shared, name, "results")
    # The standard's figures do not all come from one stop rule.
    limit = _level(results, censored="limit", stop="third-figure")
    half, omitted = _level(results, censored="half-limit"), _level(results, stop="third-figure")
    return {
        **_named("all", x_star_limit_as_value=limit.assigned, s_star_limit_as_value=limit.sigma_pt),
        **_named("all", s_star_half_limit=half.sigma_pt),
        **_named("panel", x_star=omitted.assigned, s_star=omitted.sigma_pt),
    }


def _arsenic(shared: Path, name: str) -> Figures:
    items = table(shared, name, "results")
    before = items[items["phase"] == "homogeneity"]
    share = f"{100 * _parameters(shared, name)['sigma_pt_relative']:g}%"
    scored = score_round(before, Scoring(assigned=before["value"].mean(), sigma_pt=share, items=items))
    check = scored.items.iloc[0]
    names = ["mean", "s_x", "s_w", "s_s", "stability_mean", "stability_difference"]
    return _named("all", **check[names], criterion=check["limit"], sigma_pt=scored.levels["sigma_pt"].item())


def _atrazine(shared: Path, name: str) -> Figures:
    results = table(shared, name, "results")
    a, hampel = _level(results, stop="third-figure"), _level(results, assigned="q-hampel")
    median = _level(results, assigned="median", sigma_pt="niqr")
    panel = _level(results, table(shared, name, "exclusions"))
    updates = algorithm_a(results[["value"]], stop="third-figure").updates.item()
    figures = {
        **_named("all", x_star=a.assigned, s_star=a.sigma_pt, u_x_pt=a.u_assigned, iterations=updates),
        **_named("all", median=median.assigned, nIQR=median.sigma_pt, u_x_pt_median=median.u_assigned),
        **_named("all", hampel_mean=hampel.assigned, q_sd=hampel.sigma_pt, u_x_pt_q_hampel=hampel.u_assigned),
        **_named(
            "all", MADe=_level(results, sigma_pt="made").sigma_pt, Qn=_level(results, sigma_pt="qn").sigma_pt
        ),
    }
    for scenario, level in (("all", a), ("panel", panel)):
        figures |= _named(scenario, mean=level["mean"], sd=level.sd, u_mean=level.u_mean)
    return figures


def _scores(scenario: str, scored: Round) -> Figures:
    figures = {}
    for row in scored.scores.itertuples():
        scores = {"z": row.z, "z_prime": row.z_prime, "zeta": row.zeta, "En": row.en}
        figures |= _named(scenario, row.specimen, row.lab, **scores, D_percent=row.d_percent, PA=row.p_a)
    return figures


def _mercury(shared: Path, name: str) -> Figures:
    results, given = table(shared, name, "results"), _parameters(shared, name)
    u = given["U_x_pt"] / given["k_x_pt"]
    scored = score_round(results, Scoring(assigned=given["x_pt"], u_assigned=u, sigma_pt=given["sigma_pt"]))
    a = _level(results, stop="third-figure")
    return {
        **_scores("panel", scored),
        **_named("panel", x_star=a.assigned, s_star=a.sigma_pt, u_x_star=a.u_assigned),
    }


def _coliforms(shared: Path, name: str) -> Figures:
    level = _level(table(shared, name, "results"), sigma_pt=_parameters(shared, name)["sigma_pt"])
    return _named("all", kernel_mode=level.kernel_mode)


def _allergens(shared: Path, name: str) -> Figures:
    results = table(shared, name, "results")
    # This example scores against the plain mean and standard deviation.
    plain = score_round(results).levels[["specimen", "mean", "sd"]]
    given = plain.rename(columns={"mean": "value", "sd": "sigma_pt"})
    scored = score_round(results, Scoring(assigned=given, sigma_pt=given))
    figures = {
        **_scores("all", scored),
        **_named("all", "", correlation=next(specimen_pairs(scored)).correlation),
    }
    for level in plain.itertuples():
        figures |= _named("all", level.specimen, mean=level.mean, sd=level.sd)
    return figures


def _means_and_sds(shared: Path, name: str) -> Figures:
    results = table(shared, name, "results")
    pooled = algorithm_s(results[["sd"]].astype(float), results[["n"]].astype(float) - 1)
    return _named("all", x_star=_level(results).assigned, w_star=pooled.item())


def _factors(shared: Path) -> Iterator[Comparison]:
    for file, example, key, names, compute in (
        ("algorithm_s", "Table C.1, factors of Algorithm S", "nu", ("eta", "xi"), algorithm_s_factors),
        ("homogeneity", "Table B.1, homogeneity factors", "g", ("F1", "F2"), homogeneity_factors),
    ):
        for _, row in table(shared, "critical_values", file).query("use == 'accept'").iterrows():
            computed = float(compute(int(row[key]))[names.index(row["factor"])])
            figure = f"{row['factor']}, {key} = {row[key]}"
            yield Comparison(f"ISO 13528 {example}", figure, row["value"], computed, row["tolerance"])
