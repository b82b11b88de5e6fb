"""Warnings about results that look like slips of the pen. They name the lab and never change a value."""

from ilc.plausibility.checks import plausibility_warnings

__all__ = ["plausibility_warnings"]
