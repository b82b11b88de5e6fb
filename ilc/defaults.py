"""Defaults and choices that the command line shows. This module imports nothing heavy."""

from typing import Literal, TypeAlias

SEED = 5725

Outliers: TypeAlias = Literal["remove", "keep"]
Method: TypeAlias = Literal["anova", "reml", "robust"]
Form: TypeAlias = Literal["line", "constant", "proportional"]
Bandwidth: TypeAlias = Literal["octave", "third"]
Situation: TypeAlias = Literal["A", "B", "C"]
Condition: TypeAlias = Literal["reproducibility", "in_situ", "repeatability"]
PlanFigure: TypeAlias = Literal["repeatability_sd", "reproducibility_sd", "mean", "m", "n", "table"]
