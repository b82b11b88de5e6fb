"""Each quick estimator beside the standard's own slow recipe."""

import itertools
import statistics
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from ilc.robust.algorithms import algorithm_a, algorithm_s, algorithm_s_factors
from ilc.robust.location import hampel_mean, kernel_density
from ilc.robust.order import made, median, niqr
from ilc.robust.pairwise import q_method, qn

tenths = st.one_of(st.integers(0, 12), st.integers(-900, 900))
samples = st.lists(tenths, min_size=3, max_size=14).map(lambda whole: np.array(whole) / 10)


def contaminated(labs, levels):
    rng = np.random.default_rng(labs)
    values = rng.normal(size=(labs, levels)) + 30 * (rng.random((labs, levels)) < 0.25)
    values[:, ::2] = values[:, ::2].round()
    values[3:][rng.random((labs - 3, levels)) < 0.1] = np.nan
    return values


@pytest.mark.parametrize("labs", [3, 5, 8, 40])
def test_algorithm_a_is_a_fixed_point_of_the_update(labs):
    values = contaminated(labs, 500)
    found = algorithm_a(values)
    clipped = np.clip(values, found.mean - 1.5 * found.sd, found.mean + 1.5 * found.sd)
    assert found.converged.all()
    assert np.nanmean(clipped, axis=0) == pytest.approx(found.mean, abs=1e-10)
    assert 1.134 * np.nanstd(clipped, axis=0, ddof=1) == pytest.approx(found.sd, abs=1e-10)


def test_algorithm_a_collapses_only_where_the_updates_do():
    values = np.random.default_rng(2).normal(0, 0.45, size=(8, 300)).round()
    mean, sd = np.median(values, axis=0), values.std(axis=0, ddof=1)
    for _ in range(2000):
        clipped = np.clip(values, mean - 1.5 * sd, mean + 1.5 * sd)
        mean, sd = clipped.mean(axis=0), 1.134 * clipped.std(axis=0, ddof=1)
    found = algorithm_a(values).sd
    assert 0 < (found == 0).sum() < 300
    assert found == pytest.approx(sd, abs=1e-6)


@given(samples, st.sampled_from([-1000.0, 0.001]))
def test_algorithm_a_follows_a_change_of_unit_and_origin(values, factor):
    plain, moved = algorithm_a(values[:, None]), algorithm_a((values[:, None] + 273) * factor)
    assert moved.mean / factor - 273 == pytest.approx(plain.mean, abs=1e-8)
    assert moved.sd / abs(factor) == pytest.approx(plain.sd, abs=1e-8)


def test_levels_with_no_or_one_result_have_no_spread():
    found = algorithm_a([[np.nan, 4.0], [np.nan, np.nan]])
    np.testing.assert_array_equal([found.mean, found.sd], [[np.nan, 4.0], [np.nan, np.nan]])
    assert np.isnan(algorithm_s([[np.nan], [np.nan]], 1)).all()


def test_algorithm_s_is_a_fixed_point_with_unequal_cells():
    spreads = np.abs(contaminated(13, 300)[:, 1::2])
    dof = np.random.default_rng(1).integers(1, 5, spreads.shape) * ~np.isnan(spreads)
    pooled = algorithm_s(spreads, dof)
    eta, xi = algorithm_s_factors(np.maximum(dof, 1))
    updated = np.nansum(dof * (xi * np.minimum(spreads, eta * pooled)) ** 2, axis=0) / dof.sum(axis=0)
    assert (pooled > 0).all()
    assert np.sqrt(updated) == pytest.approx(pooled, rel=1e-10)


def test_order_statistics_agree_with_scipy_despite_gaps():
    values = contaminated(9, 40)
    assert median(values) == pytest.approx(np.nanmedian(values, axis=0))
    assert made(values) == pytest.approx(1.483 * stats.median_abs_deviation(values, nan_policy="omit"))
    assert niqr(values) == pytest.approx(0.7413 * stats.iqr(values, axis=0, nan_policy="omit"))


@given(st.lists(st.lists(tenths, min_size=1, max_size=3), min_size=2, max_size=7))
def test_q_method_equals_the_listing_of_all_differences(labs):
    weights = {}
    for one, other in itertools.combinations(labs, 2):
        for a, b in itertools.product(one, other):
            weights[abs(a - b)] = weights.get(abs(a - b), 0) + Fraction(1, len(one) * len(other))
    jumps = sorted({0, *weights})
    h = [float(s / sum(weights.values())) for s in itertools.accumulate(weights.get(x, 0) for x in jumps)]
    g = [0.0, *((a + b) / 2 for a, b in itertools.pairwise(h))]
    inverse = np.interp(0.25 + 0.75 * h[0], g, jumps) / 10
    expected = inverse / (2**0.5 * stats.norm.ppf(0.625 + 0.375 * h[0]))
    owners = [lab for lab, results in enumerate(labs) for _ in results]
    assert q_method(np.concatenate(labs) / 10 + 52, owners) == pytest.approx(expected, abs=1e-10)


@given(st.lists(tenths, min_size=9, max_size=9))
def test_qn_is_the_tenth_smallest_difference_of_nine_labs(whole):
    differences = sorted(abs(a - b) / 10 for a, b in itertools.combinations(whole, 2))
    assert qn(np.array(whole) / 10) == pytest.approx(2.2191 * 0.8734 * differences[9], abs=1e-10)


@given(samples, st.sampled_from([0.2, 1.0, 7.0]))
def test_hampel_mean_is_the_root_nearest_the_median(values, sd):
    def total(x):
        q = (values - x) / sd
        return (np.sign(q) * np.interp(np.abs(q), [0, 1.5, 3, 4.5], [0, 1.5, 1.5, 0])).sum()

    found, middle = hampel_mean(values, sd), statistics.median(values)
    if found != middle:
        assert total(found) == pytest.approx(0, abs=1e-8)
        nearer = [total(middle + share * (found - middle)) for share in np.linspace(-0.99, 0.99, 21)]
        assert len(set(np.sign(nearer))) == 1


def test_five_thousand_labs_give_the_true_mean_and_spread():
    values = np.random.default_rng(5).normal(100, 2, 5000)
    spread = q_method(values, np.arange(5000))
    assert [spread, qn(values)] == pytest.approx([2, 2], abs=0.08)
    assert hampel_mean(values, spread) == pytest.approx(100, abs=0.1)


def test_kernel_density_agrees_with_scipy():
    values, at = np.array([1.0, 2.0, 2.5, 7.0]), np.linspace(0, 8, 9)
    peer = stats.gaussian_kde(values, 0.6 / values.std(ddof=1))
    assert kernel_density(values, 0.6, at) == pytest.approx(peer(at))
