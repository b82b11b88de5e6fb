"""What results show in a notebook: the main tables and sentences of their reports."""

from collections.abc import Iterable

import pandas as pd

from ilc.acoustics.application import StatedUncertainty
from ilc.acoustics.iso354_analysis import AbsorptionResult
from ilc.report.document import Cell, Finding, Table
from ilc.tables.outcome import Revision
from ilc.uncertainty.budget_analysis import BudgetResult

Shown = list[str | pd.DataFrame]


def revision_summary(revision: Revision) -> Shown:
    """Return the verdicts, and the first table as fitted."""
    from ilc.report.revision_findings import revision_findings
    from ilc.report.revision_tables import fit_table
    from ilc.report.revision_words import subjects

    found = subjects(revision)
    findings = revision_findings(revision, found)
    if not found:
        return _summary("No table could be fitted.", False, findings, [])
    main = [finding for finding in findings if finding.weight != "note" or finding.leading]
    shown = _summary("", found[0].pool.simulated, main, [fit_table(found[0], found[0].tables[0])])
    return [*shown, f"In .tables(): {', '.join(revision.tables())}."]


def statement_summary(stated: StatedUncertainty) -> Shown:
    """Return the statements, and u and U of every item."""
    from ilc.report.statement import shown_rows
    from ilc.report.statement_findings import statement_findings

    table = Table("", ["item", "band_hz", "value", "u", "U"], shown_rows(stated.frame))
    return _summary("", False, statement_findings(stated), [table])


def budget_summary(result: BudgetResult) -> Shown:
    """Return the result, the sources and the tiers."""
    from ilc.report.budget import budget_findings, result_table, source_table

    tables = [source_table(result), result_table(result)]
    return _summary(result.model.title, result.model.simulated, budget_findings(result), tables)


def absorption_summary(result: AbsorptionResult) -> Shown:
    """Return the findings, and the result per band."""
    from ilc.report.absorption import absorption_findings, band_table
    from ilc.report.absorption_variants import sweep_parts

    findings = [*absorption_findings(result), *sweep_parts(result)[0]]
    return _summary(result.measurement.title, result.measurement.simulated, findings, [band_table(result)])


def _summary(title: str, simulated: bool, findings: Iterable[Finding], tables: Iterable[Table]) -> Shown:
    parts: Shown = [title, "Simulated data." * simulated]
    parts += ["Check: " * (finding.weight == "warn") + finding.text for finding in findings]
    for table in tables:
        rows = [[cell.text if isinstance(cell, Cell) else cell for cell in row] for row in table.rows]
        parts += [table.caption, pd.DataFrame(rows, columns=list(table.header)), table.note]
    return [part for part in parts if len(part)]
