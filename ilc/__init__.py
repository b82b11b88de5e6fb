"""Statistics, acoustics and reports for interlaboratory studies.

The names in `__all__` are the Python interface. Everything else may change in any release.
"""

from typing import TYPE_CHECKING

from ilc.lazy import lazy_attribute
from ilc.version import __version__

__all__ = [
    "Analysis",
    "InputError",
    "Revision",
    "Round",
    "Scoring",
    "StudyOptions",
    "TableOptions",
    "__version__",
    "analyze",
    "analyze_study",
    "evaluate_absorption",
    "evaluate_budget",
    "plan",
    "prediction_uncertainty",
    "published_table",
    "regenerate",
    "score_round",
    "simulate",
    "state_uncertainty",
]

if TYPE_CHECKING:
    from ilc.acoustics.application import state_uncertainty
    from ilc.acoustics.iso354_analysis import evaluate_absorption
    from ilc.acoustics.propagation import prediction_uncertainty
    from ilc.acoustics.published import published_table
    from ilc.errors import InputError
    from ilc.options import StudyOptions, TableOptions
    from ilc.planning.plan import plan
    from ilc.precision.analysis import analyze
    from ilc.precision.outcome import Analysis
    from ilc.proficiency.options import Scoring
    from ilc.proficiency.scores import Round, score_round
    from ilc.simulation import simulate
    from ilc.study import analyze_study
    from ilc.tables.revision import Revision, regenerate
    from ilc.uncertainty.budget_analysis import evaluate_budget
else:
    __getattr__ = lazy_attribute(
        __name__,
        {
            "Analysis": "precision.outcome",
            "InputError": "errors",
            "Revision": "tables.revision",
            "Round": "proficiency.scores",
            "Scoring": "proficiency.options",
            "StudyOptions": "options",
            "TableOptions": "options",
            "analyze": "precision.analysis",
            "analyze_study": "study",
            "evaluate_absorption": "acoustics.iso354_analysis",
            "evaluate_budget": "uncertainty.budget_analysis",
            "plan": "planning.plan",
            "prediction_uncertainty": "acoustics.propagation",
            "published_table": "acoustics.published",
            "regenerate": "tables.revision",
            "score_round": "proficiency.scores",
            "simulate": "simulation",
            "state_uncertainty": "acoustics.application",
        },
    )


def __dir__() -> list[str]:
    return __all__
