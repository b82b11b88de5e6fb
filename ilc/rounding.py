"""Rounding as standards do it: halves away from zero, on the decimal value."""

import math

import numpy as np
from numpy.typing import ArrayLike

from ilc.arrays import Floats

NOT_ESTIMATED = "–"


def round_half_up(value: ArrayLike, step: ArrayLike = 1.0) -> Floats:
    """Round to a multiple of `step`. 0.285 is a half although its double lies just below.

    >>> round_half_up([0.285, -0.125, 0.924], 0.01).tolist()
    [0.29, -0.13, 0.92]
    """
    values, per_unit = np.asarray(value, float), 1 / np.asarray(step, float)
    steps = np.floor(np.abs(values) * per_unit + (0.5 + 1e-9))
    rounded: Floats = np.copysign(steps, values) / np.round(per_unit, 12) + 0.0
    return rounded


def decimals_for(uncertainty: float, digits: int = 2) -> int:
    """Return the decimals that show an uncertainty with `digits` significant digits (JCGM 100, 7.2.6)."""
    if not math.isfinite(uncertainty) or uncertainty <= 0:
        return digits + 1
    return max(0, digits - 1 - math.floor(math.log10(uncertainty)))


def fixed(value: float, decimals: int) -> str:
    """Print a number with so many decimals, or a dash if it could not be estimated."""
    if not math.isfinite(value):
        return NOT_ESTIMATED
    # Plain arithmetic: reports call this for every cell of every table.
    steps = math.floor(abs(value) * 10**decimals + (0.5 + 1e-9))
    return f"{math.copysign(steps, value) / 10**decimals + 0.0:.{decimals}f}"


def significant(value: float, digits: int = 3) -> str:
    """Print a number with so many significant digits, never with an exponent."""
    # Rounded first, so that 0.00999 gives 0.010 and not 0.0100.
    return "0" if value == 0 else fixed(value, decimals_for(float(f"{abs(value):.{digits}g}"), digits))
