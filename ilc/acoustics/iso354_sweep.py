"""The uncertainty that the same room and specimen would give if one input were different."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ilc.acoustics.iso354 import CLIMATE, STATES, TIME_OF, Measurement, Run
from ilc.acoustics.iso354_description import check_inputs
from ilc.acoustics.iso354_times import FEWEST_DECAYS, MOST_DECAYS
from ilc.errors import InputError, suggestion
from ilc.uncertainty import entries
from ilc.uncertainty.inputs import HALF_WIDTH_PER_U, Input
from ilc.uncertainty.monte_carlo import Progress, simulate
from ilc.uncertainty.sampling_plan import Sampling

MOST_POINTS, _USUAL_POINTS = 100, 12
_WIDTHS = ("u", "half_width")


@dataclass(frozen=True, slots=True)
class Sweep:
    """An input's name, and the values it is to take."""

    input: str
    values: Sequence[float]


def parse_sweep(text: str) -> Sweep:
    """Read NAME=FROM:TO, NAME=FROM:TO:STEP or NAME=A,B,C.

    >>> parse_sweep("humidity_percent=5:42:12")
    Sweep(input='humidity_percent', values=[5.0, 17.0, 29.0, 41.0, 42.0])
    """
    name, _, spec = text.partition("=")
    form = "Write it as humidity_percent=5:42, with a step as 5:42:2, or as a list 5.2,20,41.8."
    try:
        numbers = [entries.number(float(part), name) for part in spec.split(":" if ":" in spec else ",")]
    except ValueError:
        raise InputError(f"The sweep '{text[:80]}' cannot be read.", form) from None
    count = len(numbers)
    if ":" in spec:
        first, last, *steps = numbers
        step = steps[0] if steps else (last - first) / (_USUAL_POINTS - 1)
        if len(steps) > 1 or last <= first or step <= 0:
            raise InputError(f"The sweep '{text[:80]}' does not rise from one value to another.", form)
        count = math.ceil((last - first) / step - 1e-9) + 1
        digits = (
            12 if steps else 3 + max(0, math.ceil(math.log10(max(abs(first), abs(last)) / (last - first))))
        )
        between = [float(f"{first + i * step:.{digits}g}") for i in range(1, min(count, MOST_POINTS) - 1)]
        numbers = [first, *between, last]
    if count > MOST_POINTS:
        raise InputError(f"The sweep has {count:,} values.", f"Give at most {MOST_POINTS}.")
    return Sweep(name.strip(), sorted(set(numbers)))


def sweepable(measurement: Measurement) -> list[str]:
    """Return the names that a sweep can take."""
    runs = [] if measurement.same_sensor else [f"{state}.{key}" for state in STATES for key in CLIMATE]
    sizes = [item.name for item in (measurement.volume_m3, *measurement.size)]
    return [
        *CLIMATE,
        *(f"{state}.{key}" for state in STATES for key in CLIMATE),
        *sizes,
        *(["objects"] if measurement.objects else []),
        *(f"{name}.{width}" for name in (*CLIMATE, *runs, *sizes) for width in _WIDTHS),
        *("T1", "T2", "decays", "correlation", measurement.quantity),
    ]


def varied(measurement: Measurement, name: str, value: float) -> Measurement:
    """Return the measurement that would have been made with another value of one input.

    The surfaces keep their absorption coefficients and the decays their relative scatter, so the times follow
    from the new air, volume or size. T1 and T2 take a factor on the measured times.
    """
    if name not in (known := sweepable(measurement)):
        plain = [one for one in known if "." not in one]
        remedy = f"There are: {', '.join(plain)}; and forms such as empty.humidity_percent or volume_m3.u."
        raise InputError(f"'{name}' cannot be swept here.", suggestion(name, known) or remedy)
    if name in TIME_OF.values():
        factor = entries.number(value, f"the factor on {name}", 0.01, 100)
        states = [state for state in STATES if TIME_OF[state] == name]
        return _with_runs(
            measurement, lambda r: replace(r, mean_s=r.mean_s * factor, sd_s=r.sd_s * factor), states
        )
    if name == "decays":
        count = round(entries.number(value, name, FEWEST_DECAYS, MOST_DECAYS))
        return _with_runs(measurement, lambda run: replace(run, decays=np.full_like(run.decays, count)))
    if name == "correlation":
        return replace(measurement, correlation=entries.number(value, name, -1, 1))
    first, second = measurement.areas()
    absorption = (second - first) / measurement.divisor()
    if name == measurement.quantity:
        changed, absorption = measurement, np.full_like(first, entries.number(value, name, 0, 1000))
    elif name == "objects":
        changed = replace(measurement, objects=round(entries.number(value, name, 1, 10_000)))
    else:
        changed = _with_input(measurement, name, value)
        check_inputs(changed)
    first = first * (changed.volume_m3.value / measurement.volume_m3.value) ** (2 / 3)
    with np.errstate(divide="ignore"):
        changed = changed.with_areas(first, first + absorption * changed.divisor())
    if not all((np.isfinite(run.mean_s) & (run.mean_s > 0)).all() for run in changed.runs.values()):
        raise InputError(
            f"With {name} = {value:g} the room would absorb less than nothing.",
            "The measured times are too long for the stated air: check the humidity and temperature.",
        )
    return changed


def run_sweep(
    measurement: Measurement, sweep: Sweep, sampling: Sampling, progress: Progress | None = None
) -> pd.DataFrame:
    """Return U per band and value. Every value gets the same random numbers, so the curves are smooth."""
    variants = [varied(measurement, sweep.input, value) for value in sweep.values]
    frames = []
    for value, variant in zip(sweep.values, variants, strict=True):
        model = variant.model()
        simulation = simulate(model, sampling)
        columns = {
            "input": sweep.input,
            "input_value": round(value) if sweep.input in ("decays", "objects") else value,
            "band_hz": variant.band_hz,
            "t1_s": variant.empty.mean_s,
            "t2_s": variant.specimen.mean_s,
            "value": model.value(),
            "u": simulation.u,
            "low": simulation.low,
            "high": simulation.high,
            "expanded": (simulation.high - simulation.low) / 2,
        }
        frames.append(pd.DataFrame(columns))
        if progress:
            progress(len(frames), len(variants))
    return pd.concat(frames).drop_duplicates(["input_value", "band_hz"], ignore_index=True)


def _with_runs(
    measurement: Measurement, change: Callable[[Run], Run], states: Sequence[str] = STATES
) -> Measurement:
    empty, specimen = (change(run) if state in states else run for state, run in measurement.runs.items())
    return replace(measurement, empty=empty, specimen=specimen)


def _with_input(measurement: Measurement, name: str, value: float) -> Measurement:
    target, _, width = name.rpartition(".") if name.endswith((".u", ".half_width")) else (name, "", "")

    def changed(item: Input) -> Input:
        if target not in (item.name, item.name.rpartition(".")[2]):
            return item
        if not width:
            return replace(item, value=value)
        spread = entries.number(value, name, 0)
        if width == "u":
            return replace(item, u=spread)
        shape = item.distribution if item.distribution in ("triangular", "arcsine") else "rectangular"
        return Input(item.name, item.value, spread / HALF_WIDTH_PER_U[shape], shape)

    def climate(run: Run) -> Run:
        return Run(run.mean_s, run.sd_s, run.decays, *map(changed, run.climate))

    sizes = tuple(map(changed, measurement.size))
    return replace(_with_runs(measurement, climate), volume_m3=changed(measurement.volume_m3), size=sizes)
