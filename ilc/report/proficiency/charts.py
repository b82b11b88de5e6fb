"""The charts of a round's report."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from ilc.proficiency.pairs import Pair
from ilc.proficiency.signals import ACTION, SIGNALS, WARNING, signal_of
from ilc.report.charts import BLUE, GREY, INK, WIDTH, Spec, chart, chooser, number, tooltip
from ilc.report.proficiency.pictures import COLOURS, REACH, density_curve
from ilc.report.proficiency.wording import score_text

_MOST_LABELS = 60
_COLOUR: Spec = {
    "field": "signal",
    "type": "nominal",
    "title": None,
    "scale": {"domain": list(COLOURS), "range": list(COLOURS.values())},
}
_SHAPE: Spec = {**_COLOUR, "scale": {"domain": list(COLOURS), "range": ["circle", "diamond", "triangle-up"]}}
_LIMITS = ((WARNING, [4, 3]), (ACTION, [1, 0]))


def level_chart(levels: Sequence[tuple[str, pd.DataFrame]], axis_title: str) -> Spec:
    """Return ordered results with their density, and score bars, for the scored cells of each named level."""
    data = pd.concat([part for name, cells in levels for part in _level_rows(name, cells)], ignore_index=True)
    many = max(len(cells) for _, cells in levels) > _MOST_LABELS
    axis = {"labels": not many, "ticks": not many, "labelLimit": 110}
    x = {"field": "lab", "type": "nominal", "sort": None, "title": "Labs in order of result", "axis": axis}
    y = number("shown", axis_title, zero=False)
    tips = tooltip({"lab": "Lab", "value": "Result", "U": "U", "printed": "Score", "signal": "Signal"})
    labs: Spec = {"transform": [{"filter": "datum.kind === 'lab'"}]}
    limits = {
        "transform": [{"filter": "datum.kind === 'limit'"}],
        "mark": {
            "type": "rule",
            "color": GREY,
            "strokeDash": {"expr": "datum.score === 2 ? [4, 3] : [1, 0]"},
        },
        "encoding": {"y": y},
    }
    whiskers = {**labs, "mark": {"type": "rule", "color": INK}}
    whiskers["encoding"] = {"x": x, "y": {**y, "field": "low"}, "y2": {"field": "high"}}
    points = {**labs, "mark": {"type": "point", "filled": True, "opacity": 1, "size": 14 if many else 55}}
    points["encoding"] = {"x": x, "y": y, "color": _COLOUR, "shape": _SHAPE, "tooltip": tips}
    density = {
        "transform": [{"filter": "datum.kind === 'density'"}],
        "mark": {"type": "area", "orient": "horizontal", "color": BLUE, "opacity": 0.35},
        "encoding": {
            "y": {**y, "axis": None},
            "x": number("score", "Density", axis={"labels": False, "ticks": False, "grid": False}),
        },
    }
    bars = {**labs, "mark": "bar"}
    bars["encoding"] = {
        "x": x,
        "y": number("score", "Score", scale={"padding": 8}),
        "color": _COLOUR,
        "tooltip": tips,
    }
    size = {"width": WIDTH - 90}
    top = {
        "hconcat": [
            {**size, "height": 240, "layer": [limits, *[whiskers] * ("U" in data), points]},
            {**density, "width": 80, "height": 240},
        ],
        "resolve": {"scale": {"y": "shared"}},
        "spacing": 6,
    }
    bottom = {**size, "height": 130, "layer": [bars, *_limit_rules("y")]}
    choice = chooser("level", "Level", [name for name, _ in levels]) if len(levels) > 1 else {}
    spec = chart(data, vconcat=[top, bottom], **choice)
    # Each kind of row has few of the columns.
    spec["data"]["values"] = [
        {k: v for k, v in row.items() if v is not None} for row in spec["data"]["values"]
    ]
    return spec


def _level_rows(name: str, cells: pd.DataFrame) -> list[pd.DataFrame]:
    cells = cells.sort_values("value", kind="stable")
    assigned, sigma = cells["assigned"].iloc[0], cells["sigma_pt"].iloc[0]
    low, high = assigned - REACH * sigma, assigned + REACH * sigma
    shown = cells["value"].clip(low, high)
    labs = cells[["lab", "value", "signal"]].assign(
        kind="lab",
        shown=shown,
        score=cells["score"].clip(-REACH, REACH),
        printed=cells["score"].map(score_text),
    )
    if cells["uncertainty"].notna().any():
        # A lab without a whisker would drop out of that layer, and so to the end of the axis.
        reach = cells["uncertainty"].fillna(0.0)
        ends = ((cells["value"] + side * reach).clip(low, high) for side in (-1, 1))
        labs = labs.assign(U=cells["uncertainty"], low=next(ends), high=next(ends))
    used = math.hypot(sigma, cells["u_assigned"].iloc[0] * (cells["signal_from"].iloc[0] == "z_prime"))
    sizes = np.array([-ACTION, -WARNING, 0, WARNING, ACTION])
    limits = pd.DataFrame({"kind": "limit", "shown": assigned + sizes * used, "score": np.abs(sizes)})
    at, density = density_curve(cells["value"].to_numpy(), assigned, sigma)
    near = (at >= min(shown.min(), limits["shown"].min()) - sigma) & (
        at <= max(shown.max(), limits["shown"].max()) + sigma
    )
    curve = pd.DataFrame({"kind": "density", "shown": at, "score": (density * sigma).round(4)})[near]
    return [part.assign(level=name) for part in (labs, limits, curve)]


def _limit_rules(*channels: str) -> list[Spec]:
    return [
        {
            "data": {"values": [{}]},
            "mark": {"type": "rule", "color": GREY, "strokeDash": dash},
            "encoding": {channel: {"datum": side * limit, "type": "quantitative"}},
        }
        for channel in channels
        for limit, dash in _LIMITS
        for side in (-1, 1)
    ]


def heat_map(cells: pd.DataFrame, columns: Sequence[str], title: str) -> Spec:
    """Return labs' scores by level. `columns` names each cell's level. Signals are marked for grey print."""
    flagged = cells["signal"].isin(SIGNALS)
    data = cells[["lab", "signal"]].assign(
        level=list(columns),
        score=cells["score"].clip(-4, 4).round(2),
        printed=cells["score"].map(score_text),
        mark=np.select([cells["score"].isna(), flagged], ["·", np.where(cells["score"] > 0, "+", "−")], ""),
    )
    data["mark"] = data["mark"].where(cells["signal"] != "action", data["mark"] * 2)
    step = min(48, max(14, WIDTH // data["level"].nunique()))
    colours = {
        "domain": [-4, -1, 1, 4],
        "range": ["#3d97c9", "#eef3f6", "#f7f1ec", "#e57a2e"],
        "interpolate": "rgb",
    }
    order = {name: list(dict.fromkeys(data[name])) for name in ("lab", "level")}
    encoding = {
        "x": {"field": "level", "type": "ordinal", "title": title, "scale": {"domain": order["level"]}},
        "y": {"field": "lab", "type": "nominal", "title": None, "scale": {"domain": order["lab"]}},
        "tooltip": tooltip({"lab": "Lab", "level": "Level", "printed": "Score", "signal": "Signal"}),
    }
    fill = {"field": "score", "type": "quantitative", "title": "Score", "scale": colours}
    layers = [
        {"mark": {"type": "rect", "stroke": "white"}, "encoding": {"color": fill}},
        {
            "mark": {"type": "text", "color": INK, "fontWeight": "bold"},
            "encoding": {"text": {"field": "mark"}},
        },
    ]
    return chart(data, width={"step": step}, height={"step": 16}, encoding=encoding, layer=layers)


def youden_chart(pairs: Sequence[tuple[str, Pair]]) -> Spec:
    """Return each lab's score on one specimen against that on the other, for each named pair."""
    rows = pd.concat([pair.labs.assign(pair=name) for name, pair in pairs], ignore_index=True)
    first, second = rows["score_first"], rows["score_second"]
    data = rows[["pair", "lab"]].assign(
        x=first.clip(-REACH, REACH).round(2),
        y=second.clip(-REACH, REACH).round(2),
        first=first.map(score_text),
        second=second.map(score_text),
        signal=signal_of(np.abs([first, second]).max(axis=0)),
    )
    alike = len({(pair.first, pair.second) for _, pair in pairs}) == 1
    names = (
        (pairs[0][1].first, pairs[0][1].second) if alike else ("the first specimen", "the second specimen")
    )
    scale: Any = {"domain": [-REACH - 0.5, REACH + 0.5], "nice": False}
    place = {c: number(c, f"Score on {name}", scale=scale) for c, name in zip("xy", names, strict=True)}
    tips = tooltip({"lab": "Lab", "first": "First score", "second": "Second score"})
    diagonal = {"data": {"values": [{"x": v, "y": v} for v in scale["domain"]]}, "encoding": place}
    layers = [
        {**diagonal, "mark": {"type": "line", "color": GREY, "strokeWidth": 1, "strokeDash": [1, 3]}},
        *_limit_rules("x", "y"),
        {
            "mark": {"type": "point", "filled": True, "size": 55, "opacity": 0.85},
            "encoding": {**place, "color": _COLOUR, "shape": _SHAPE, "tooltip": tips},
        },
        {
            "transform": [{"filter": "datum.signal === 'action'"}],
            "mark": {"type": "text", "dx": 8, "align": "left", "color": INK, "limit": 120},
            "encoding": {**place, "text": {"field": "lab"}},
        },
    ]
    choice = chooser("pair", "Pair", [name for name, _ in pairs]) if len(pairs) > 1 else {}
    return chart(data, width=360, height=360, layer=layers, **choice)
