"""The short account of an analysis that commands print."""

from ilc.precision.outcome import Analysis
from ilc.report.designs import design_parts
from ilc.report.levels import LEVEL_HEADER, level_cells, with_decimals
from ilc.report.nested import nested_parts
from ilc.report.study_findings import caveat_findings, chance_finding, plausibility_findings
from ilc.rounding import fixed
from ilc_flows.terminal import say, show_table, warn

_MOST_ROWS, _MOST_WARNINGS = 24, 10


def show_precision(analysis: Analysis) -> None:
    """Print the first levels' figures, then `show_screening`."""
    named = analysis.studies["study"].nunique() > 1
    factors = [name for name in analysis.studies["nested"].iloc[0].split(",")[::-1] if name]
    figures = {"mean": "Mean", "repeatability_sd": "s_r", **{f"{name}_sd": f"s_{name}" for name in factors}}
    figures["reproducibility_sd"] = "s_R"
    rows = [
        [
            row["study"] * named,
            *level_cells(row),
            str(row["labs"]),
            *(fixed(row[name], row["decimals"]) for name in figures),
        ]
        for row in with_decimals(analysis.precision).iloc[:_MOST_ROWS].to_dict("records")
    ]
    show_table(["Study", *LEVEL_HEADER, "Labs", *figures.values()], rows)
    if len(analysis.precision) > len(rows):
        say(f"… and {len(analysis.precision) - len(rows):,} more in precision.csv")
    say()
    for finding in nested_parts(analysis)[0]:
        if finding.weight == "ok":
            say(finding.text)
    show_screening(analysis)


def show_screening(analysis: Analysis) -> None:
    """Print what was removed, and every warning that a user who opens no report must still see."""
    if analysis.studies["simulated"].any():
        say("Simulated data." if analysis.studies["simulated"].all() else "Some studies are simulated.")
    for finding in [*chance_finding(analysis), *caveat_findings(analysis)]:
        (warn if finding.weight == "warn" else say)(finding.text)
    named = analysis.studies["study"].nunique() > 1
    for study, finding in plausibility_findings(analysis, _MOST_WARNINGS):
        warn(f"{study}: {finding.text}" if study and named else finding.text)
    for finding in design_parts(analysis)[0]:
        if finding.weight in ("decide", "warn"):
            warn(f"{finding.text}\n  {finding.paste}".strip())
