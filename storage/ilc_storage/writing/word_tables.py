"""A table in Word as ISO prints one: numbered title above, heavy frame, centred cells, notes inside."""

import re
from collections.abc import Sequence

from docx.document import Document
from docx.enum.table import WD_CELL_VERTICAL_ALIGNMENT, WD_TABLE_ALIGNMENT
from docx.enum.text import WD_ALIGN_PARAGRAPH
from docx.oxml.ns import qn
from docx.oxml.parser import OxmlElement
from docx.oxml.xmlchemy import BaseOxmlElement
from docx.shared import Pt
from docx.table import _Cell

from ilc.report.document import Cell, Table
from ilc_storage.writing.word_text import add_text

TEXT_WIDTH_PT = 482  # A4 within margins of 20 mm
MOST_ROWS = 400
"""A longer table is cut, with a note: it is for the workbook, not for paper."""

_HEAVY, _LIGHT = 12, 4  # eighths of a point
_MARGINS_PT = 13
_KEPT_WHOLE = 30  # rows that fit on a page with room to spare
_WITH_UNIT = re.compile(r"(.+) in (Hz|dB|m²|%|s)$")


def add_table(document: Document, table: Table, *, decimal_comma: bool) -> None:
    """Add the table's grid and note; its title is the caller's."""
    rows = table.rows[:MOST_ROWS]
    texts = [[cell.text if isinstance(cell, Cell) else cell for cell in row] for row in rows]
    # A standard puts the unit on a line of its own, under the quantity.
    header = [_WITH_UNIT.sub(r"\1\n\2", title) for title in table.header]
    size, widths = _layout(header, texts)
    style = "Table small" if size < 10 else "Table text"
    grid = document.add_table(0, len(header))
    grid.alignment, grid.autofit = WD_TABLE_ALIGNMENT.CENTER, False
    for column, width in zip(grid.columns, widths, strict=True):
        column.width = Pt(width)
    frame = dict.fromkeys(("top", "left", "bottom", "right"), _HEAVY)
    layout = grid._tbl.tblPr.find(qn("w:tblLayout"))
    layout.addprevious(_borders("w:tblBorders", {**frame, "insideH": _LIGHT, "insideV": _LIGHT}))
    labels = [i < table.numeric_from and "Hz" not in title for i, title in enumerate(header)]
    # Looking a style up by its name takes longer than all the rest of a cell.
    styles = {name: document.styles[name].style_id for name in (style, f"{style} head", "Table note")}
    for number, line in enumerate([header, *texts]):
        row = grid.add_row()
        row._tr.get_or_add_trPr().extend(
            map(OxmlElement, ["w:cantSplit", "w:tblHeader"][: 1 if number else 2])
        )
        for index, (cell, text) in enumerate(zip(row.cells, line, strict=False)):
            if not number:
                cell._tc.get_or_add_tcPr().append(_borders("w:tcBorders", {"bottom": _HEAVY}))
            cell.vertical_alignment = WD_CELL_VERTICAL_ALIGNMENT.CENTER
            paragraph = cell.paragraphs[0]
            paragraph._p.style = styles[style if number else f"{style} head"]
            is_code = number > 0 and labels[index] and "Hz" not in text and " " not in text
            add_text(paragraph, text, decimal_comma=decimal_comma, is_label=is_code)
            if number and (labels[index] or index in table.prose):
                paragraph.alignment = WD_ALIGN_PARAGRAPH.LEFT
            if not number or (len(rows) <= _KEPT_WHOLE and (number < len(rows) or table.note)):
                paragraph.paragraph_format.keep_with_next = True
            source = rows[number - 1][index] if number else ""
            if isinstance(source, Cell) and source.weight in ("decide", "warn"):
                for run in paragraph.runs:
                    run.bold = True
    cut = f"The first {MOST_ROWS} of {len(table.rows)} rows are shown." if len(rows) < len(table.rows) else ""
    if note := f"{table.note} {cut}".strip():
        row = grid.add_row()
        row._tr.get_or_add_trPr().append(OxmlElement("w:cantSplit"))
        cells = row.cells
        _add_note(cells[0].merge(cells[-1]), note, styles["Table note"], decimal_comma)


def _add_note(cell: _Cell, note: str, style_id: str, decimal_comma: bool) -> None:
    cell._tc.get_or_add_tcPr().append(_borders("w:tcBorders", {"top": _HEAVY}))
    cell.paragraphs[0]._p.style = style_id
    add_text(cell.paragraphs[0], f"NOTE\u2003{note}", decimal_comma=decimal_comma)


def _layout(header: Sequence[str], rows: Sequence[Sequence[str]]) -> tuple[int, list[float]]:
    """Return the font size and the columns' widths in points, so that no word or number is broken."""
    columns = [[row[i] for row in rows if i < len(row)] for i in range(len(header))]
    for size in (10, 8):
        least, full = [], []
        for title, texts in zip(header, columns, strict=True):
            word = max((_ems(word) for text in [title, *texts] for word in text.split()), default=1)
            line = max([*map(_ems, texts), min(9, max(map(_ems, title.split("\n"))))])
            least.append(min(word, 13) * size + _MARGINS_PT)
            full.append(max(least[-1], line * size + _MARGINS_PT))
        if sum(full) <= TEXT_WIDTH_PT:
            # Columns of one width where there is room, as in a standard.
            even = [max(width, min(95, TEXT_WIDTH_PT / len(full))) for width in full]
            return size, _between(full, even)
        if sum(least) <= 0.7 * TEXT_WIDTH_PT:
            break
    if sum(least) > TEXT_WIDTH_PT:
        return size, [width * TEXT_WIDTH_PT / sum(least) for width in least]
    # Short texts, such as intervals, stay on one line before running text gets the rest.
    short = [wide if wide < 110 else narrow for narrow, wide in zip(least, full, strict=True)]
    return size, _between(short, full) if sum(short) <= TEXT_WIDTH_PT else _between(least, short)


def _ems(text: str) -> float:
    """Return about how wide a text is in bold, as a multiple of the font size."""
    narrow, wide = sum(map(text.count, " .,;:()ijlft")), sum(c.isupper() or c in "mw%" for c in text)
    return 0.53 * (len(text) - text.count("_")) - 0.2 * narrow + 0.3 * wide


def _between(narrow: list[float], wide: list[float]) -> list[float]:
    """Return the widths nearest to `wide` that fit the page."""
    share = min(1.0, (TEXT_WIDTH_PT - sum(narrow)) / max(sum(wide) - sum(narrow), 1e-9))
    return [a + share * (b - a) for a, b in zip(narrow, wide, strict=True)]


def _borders(tag: str, sizes: dict[str, int]) -> BaseOxmlElement:
    borders = OxmlElement(tag)
    for side, size in sizes.items():
        look = {"val": "single", "sz": str(size), "space": "0", "color": "000000"}
        borders.append(OxmlElement(f"w:{side}", {qn(f"w:{key}"): value for key, value in look.items()}))
    return borders
