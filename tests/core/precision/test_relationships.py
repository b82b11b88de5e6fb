import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from ilc.precision.relationships import relationships

LEVELS = np.array([1.0, 2, 5, 10, 20, 50])


def precision(mean, sd, band_hz=np.nan):
    columns = {"mean": mean, "repeatability_sd": np.nan, "reproducibility_sd": sd}
    return pd.DataFrame(columns).assign(study="", quantity="", band_hz=band_hz)


@pytest.mark.parametrize(
    ("form", "sd", "coefficients"),
    [
        ("constant", 0.3 + 0 * LEVELS, (0.3, 0)),
        ("proportional", 0.02 * LEVELS, (0, 0.02)),
        ("linear", 0.1 + 0.02 * LEVELS, (0.1, 0.02)),
        ("variance_linear", np.hypot(0.1, 0.02 * LEVELS), (0.01, 0.0004)),
        ("log_log", 0.1 * LEVELS**0.6, (-1, 0.6)),
    ],
)
def test_an_exact_relationship_is_found_and_suggested(form, sd, coefficients):
    suggested = relationships(precision(LEVELS, sd)).query("suggested")
    assert suggested["form"].item() == form
    assert suggested[["intercept", "slope"]].iloc[0].tolist() == pytest.approx(coefficients)


@given(st.lists(st.floats(0.5, 2), min_size=6, max_size=6))
def test_a_group_among_others_equals_numpys_weighted_fit(noise):
    sd = (0.5 + 0.02 * LEVELS) * noise
    both = pd.concat([precision(LEVELS[:4], sd[:1:-1], 125.0), precision(LEVELS, sd, 250.0)])
    first = np.polyval(np.polyfit(LEVELS, sd, 1, w=1 / sd), LEVELS)
    fit = relationships(both).query("band_hz == 250 and form == 'linear'").iloc[0]
    assert [fit["slope"], fit["intercept"]] == pytest.approx(np.polyfit(LEVELS, sd, 1, w=1 / first), abs=1e-9)


def test_noise_alone_seldom_earns_a_second_coefficient():
    sd = np.sqrt(np.random.default_rng(3).chisquare(9, (1000, 6)) / 9)
    fits = relationships(precision(np.tile(LEVELS, 1000), sd.ravel(), np.repeat(np.arange(1000.0), 6)))
    assert (fits.query("suggested")["form"] == "constant").mean() > 0.85


@pytest.mark.parametrize(
    ("mean", "sd", "unfitted"),
    [
        ([1, 2, 3], [0, 0.1, 0.2], {"linear", "variance_linear", "log_log"}),
        ([-1, 2, 3], [0.1, 0.1, 0.2], {"proportional", "log_log"}),
        ([0.1, 0.1, 0.1], [0.1, 0.3, 0.2], {"linear", "variance_linear", "log_log"}),
    ],
)
def test_what_cannot_be_fitted_is_empty_with_a_reason(mean, sd, unfitted):
    fits = relationships(precision(mean, sd))
    empty = fits[fits["slope"].isna()]
    assert set(empty["form"]) == unfitted
    assert (empty["note"] != "").all()
    assert not empty["suggested"].any()


def test_two_levels_give_no_relationship():
    assert relationships(precision([1, 2], [0.1, 0.2])).empty
