from functools import cache

import pytest

from validation.page import PAGE, SUBJECTS, comparisons_of, render

computed = cache(comparisons_of)


@pytest.mark.parametrize("subject", SUBJECTS)
def test_published_figures_are_reproduced(shared, subject):
    comparisons = computed(subject, shared)
    assert comparisons
    assert [c for c in comparisons if not c.agrees] == []


@pytest.mark.slow
def test_the_manual_lists_todays_examples_and_counts(shared):
    def counts(page):
        return [line.split(" | ")[:3] for line in page.splitlines()]

    assert counts(PAGE.read_text("utf-8")) == counts(render({s: computed(s, shared) for s in SUBJECTS}))
