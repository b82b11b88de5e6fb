import pkgutil
from importlib import import_module

import pytest

import validation

NOT_SUBJECTS = {"__main__", "comparison", "page", "reference_sets"}
SUBJECTS = [m.name for m in pkgutil.iter_modules(validation.__path__) if m.name not in NOT_SUBJECTS]


@pytest.mark.parametrize("subject", SUBJECTS)
def test_published_figures_are_reproduced(shared, subject):
    comparisons = list(import_module(f"validation.{subject}").comparisons(shared))
    assert comparisons
    assert [c for c in comparisons if not c.agrees] == []
