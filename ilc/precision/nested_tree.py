"""Results grouped within groups, for all levels at once.

A *tier* is one source of variance: the lab, then each factor within it, then the replicates. Arrays with a
value for each tier are shaped (levels, tiers), outermost tier first.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ilc.arrays import Bools, Floats, Ints, ratio


@dataclass(frozen=True, slots=True)
class Groups:
    """The groups of one tier, such as all days of all labs at all levels."""

    parent: Ints  # index into the tier outside; for labs, the level
    level: Ints
    count: Floats  # results in the group
    mean: Floats
    squares: Floats  # Σ count·(mean − this mean)² over the group's members
    members: Floats  # groups of the next tier, or results


@dataclass(frozen=True, slots=True)
class Tree:
    """`groups[0]` are the levels themselves, `groups[1]` the labs, and so on inwards."""

    groups: tuple[Groups, ...]
    origin: Floats  # subtracted from each level's means, so that no digits are lost

    @property
    def levels(self) -> int:
        return len(self.origin)

    def per_level(self, groups: Groups, values: Floats) -> Floats:
        """Sum a value of each group over its level."""
        return total(groups.level, values, self.levels)

    def only(self, levels: Bools) -> Tree:
        """Return the tree of some levels."""
        new_level = new_parent = np.cumsum(levels) - 1
        kept = []
        for groups in self.groups:
            keep = levels[groups.level]
            figures = (groups.count, groups.mean, groups.squares, groups.members)
            places = new_parent[groups.parent[keep]], new_level[groups.level[keep]]
            kept.append(Groups(*places, *(figure[keep] for figure in figures)))
            new_parent = np.cumsum(keep) - 1
        return Tree(tuple(kept), self.origin[levels])


def total(index: Ints, values: Floats, size: int) -> Floats:
    """Sum values by index."""
    return np.bincount(index, values, size).astype(float, copy=False)


def tree_of_results(value: Floats, level: Ints, codes: Sequence[Ints], levels: int) -> Tree:
    """Group results by lab, then by each factor. A code means something only within the group outside."""
    parents, index = [], level
    for code in codes:
        width = int(code.max(initial=0)) + 1
        keys, index = np.unique(index * width + code, return_inverse=True)
        parents.append(keys // width)
    origin = _first(level, value, levels)
    return _grow([*parents, index], np.ones(len(value)), value - origin[level], origin, [])


def tree_of_cells(count: Ints, mean: Floats, variance: Floats) -> Tree:
    """Return the tree of a basic design from arrays shaped (labs, levels); a count of 0 is no cell."""
    level, lab = np.nonzero(count.T)
    n, means = count[lab, level].astype(float), mean[lab, level]
    origin = _first(level, means, count.shape[1])
    squares = np.where(n > 1, (n - 1) * variance[lab, level], 0.0)
    labs = Groups(level, level, n, means - origin[level], squares, n)
    return _grow([level], n, labs.mean, origin, [labs])


def _first(index: Ints, values: Floats, size: int) -> Floats:
    first = np.zeros(size)
    first[index[::-1]] = values[::-1]
    return first


def _grow(parents: list[Ints], count: Floats, mean: Floats, origin: Floats, inner: list[Groups]) -> Tree:
    own = np.arange(len(origin))
    outside, level_of = [own, *parents[:-1]], [own]
    for parent in parents[:-1]:
        level_of.append(level_of[-1][parent])
    # Means that are equal in decimal may differ by the float error of the values they came from.
    noise = 4 * np.finfo(float).eps * (np.abs(origin) + _largest(level_of[-1][parents[-1]], mean, len(own)))
    for index, parent, level in reversed(list(zip(parents, outside, level_of, strict=True))):
        size = len(level)
        first = _first(index, mean, size)
        offset = mean - first[index]
        offset[np.abs(offset) <= noise[level][index]] = 0.0
        results = total(index, count, size)
        shift = ratio(total(index, count * offset, size), results)
        squares = total(index, count * (offset - shift[index]) ** 2, size)
        count, mean = results, first + shift
        inner.insert(0, Groups(parent, level, count, mean, squares, total(index, np.ones(len(index)), size)))
    return Tree(tuple(inner), origin)


def _largest(index: Ints, values: Floats, size: int) -> Floats:
    largest = np.zeros(size)
    np.maximum.at(largest, index, np.abs(values))
    return largest
