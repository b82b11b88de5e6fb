"""Does a fitted line differ from another table's? One test per band, allowing for the number of bands."""

import numpy as np
import pandas as pd
from scipy.special import fdtrc, fdtri

from ilc.arrays import Floats, ratio
from ilc.tables.fit import Lines
from ilc.tables.intervals import LineErrors, gradient_at

TOLERANCE = 0.03
"""The share of σ by which the procedure itself may be off; outlier removal alone takes 1 to 2 %."""
RISK = 0.05
AGREES, DISAGREES, TOO_FEW = "agrees", "disagrees", "too_few"
_FEWEST_DOF = 2


def difference_test(lines: Lines, errors: LineErrors, other: Lines, levels: Floats) -> Floats:
    """Return the p-value of the difference between two lines, at the `anchors` of the fitted one.

    The logarithms d of the ratios at the low and the high level are tested together, dᵀV⁻¹d/2 against
    F(2, ν), after taking off the common shift within `TOLERANCE` that explains most of them. A fit with one
    coefficient has one ratio. Logarithms, because the standard error of σ is proportional to σ.
    """
    ends = levels[:, [0, 2]]
    fitted = lines.sigma(ends)
    quotient = ratio(fitted, other.sigma(ends), np.inf)
    difference = np.log(np.clip(quotient, 1e-9, 1e9))
    gradient = ratio(gradient_at(ends), fitted[..., None])
    covariance = gradient @ errors.covariance @ gradient.transpose(0, 2, 1)
    low, high, shared = covariance[:, 0, 0], covariance[:, 1, 1], covariance[:, 0, 1] * lines.has_both

    share_of_low = ratio(high - shared, low + high - 2 * shared, 0.5)
    common = share_of_low * difference[:, 0] + (1 - share_of_low) * difference[:, 1]
    d_low, d_high = (difference - np.clip(common, np.log1p(-TOLERANCE), np.log1p(TOLERANCE))[:, None]).T
    # With one coefficient both ends are the same level, and this is t².
    f = ratio(high * d_low**2 - 2 * shared * d_low * d_high + low * d_high**2, 2 * (low * high - shared**2))
    dof = errors.of(gradient)[1].min(axis=-1)
    testable = (errors.lab_dof >= _FEWEST_DOF) & np.isfinite(other.n)
    return np.where(testable, fdtrc(1.0 + lines.has_both, dof, f), np.nan)


def detectable_change(lines: Lines, errors: LineErrors, levels: Floats, tests: int) -> Floats:
    """Return the relative rise of a band's whole line that would be found about every second time."""
    typical = levels[:, [1]]
    error, dof = (figure[:, 0] for figure in errors.of(gradient_at(typical)))
    coefficients = 1.0 + lines.has_both
    critical = np.sqrt(coefficients * fdtri(coefficients, dof, 1 - RISK / max(tests, 1)))
    rise: Floats = np.exp(np.minimum(critical * ratio(error, lines.sigma(typical)[:, 0]), 50))
    return (1 + TOLERANCE) * rise - 1


def holm(p_values: pd.Series) -> pd.Series:
    """Adjust p-values so that any false alarm among them has at most their chance, however they correlate.

    >>> holm(pd.Series([0.01, 0.04, 0.03, np.nan])).round(2).tolist()
    [0.03, 0.06, 0.06, nan]
    """
    ranked = p_values.dropna().sort_values(kind="stable")
    adjusted = (ranked * np.arange(len(ranked), 0, -1)).cummax().clip(upper=1)
    return adjusted.reindex(p_values.index)


def verdicts(agrees: np.ndarray, decidable: np.ndarray) -> np.ndarray:
    """Return `agrees`, `disagrees` or `too_few`."""
    return np.where(decidable, np.where(agrees, AGREES, DISAGREES), TOO_FEW)
