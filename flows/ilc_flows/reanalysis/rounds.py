"""Publish scored rounds: the organiser's pages into the run, the participants' reports beside it."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

from ilc.errors import InputError
from ilc.proficiency.scores import Round
from ilc.report.document import Parts
from ilc_flows.reanalysis.outcome import Failure
from ilc_flows.reanalysis.studies import Progress


@dataclass(frozen=True, slots=True)
class Issue:
    """What became of the rounds' reports."""

    parts: Parts = field(default_factory=lambda: ([], []))
    messages: Sequence[str] = ()
    failures: Sequence[Failure] = ()


def publish_rounds(rounds: Sequence[Round], folder: Path, register: Path, progress: Progress) -> Issue:
    """Write each round's page into `folder` and bring its reports in `register` up to date.

    Issuing changes nothing the second time, so a run that is killed afterwards is simply made again.
    """
    from ilc.report.proficiency.round import rounds_parts
    from ilc_storage.rounds.issuing import issue_rounds
    from ilc_storage.rounds.scoring import write_rounds

    parts = rounds_parts(rounds, write_rounds(folder, rounds))
    messages, failures = [], []
    for scored in rounds:
        try:
            issued = issue_rounds([scored], register, progress=progress)
        except InputError as fault:
            # The remedy, such as restoring the key, changes none of a run's inputs.
            failures.append(Failure(scored.facts.study, "issued", str(fault), may_pass=True))
        else:
            messages += [one.message for one in issued if one.is_new]
    return Issue(parts, messages, failures)
