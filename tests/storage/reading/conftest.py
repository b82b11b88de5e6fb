import csv
import io
import itertools

import pytest

from ilc_storage.reading import ReadOptions, read_file


def _save_xlsx(path, sheets):
    import xlsxwriter

    with xlsxwriter.Workbook(path, {"strings_to_formulas": False, "strings_to_urls": False}) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for index, row in enumerate(rows):
                sheet.write_row(index, 0, row)


def _save_xls(path, sheets):
    import xlwt

    book = xlwt.Workbook()
    for name, rows in sheets.items():
        sheet = book.add_sheet(name)
        for index, row in enumerate(rows):
            for column, cell in enumerate(row):
                sheet.write(index, column, cell)
    book.save(path)


def _save_ods(path, sheets):
    from odf import opendocument, table, text

    book = opendocument.OpenDocumentSpreadsheet()
    for name, rows in sheets.items():
        sheet = table.Table(name=name)
        for row in rows:
            line = table.TableRow()
            for item in row:
                cell = table.TableCell(valuetype="string")
                if not isinstance(item, str):
                    cell = table.TableCell(valuetype="float", value=repr(item))
                cell.addElement(text.P(text=str(item)))
                line.addElement(cell)
            sheet.addElement(line)
        book.spreadsheet.addElement(sheet)
    book.save(path)


@pytest.fixture(scope="session")
def save(tmp_path_factory):
    """Write text, bytes, or {sheet: rows} as xlsx, xls or ods. Rows may be given as lines of CSV."""
    folder, numbers = tmp_path_factory.mktemp("files"), itertools.count()

    def save_(content, suffix=None):
        is_book = isinstance(content, dict)
        path = folder / f"file{next(numbers)}.{suffix or ('xlsx' if is_book else 'csv')}"
        if is_book:
            sheets = {
                name: list(csv.reader(io.StringIO(rows))) if isinstance(rows, str) else rows
                for name, rows in content.items()
            }
            {".xlsx": _save_xlsx, ".xls": _save_xls, ".ods": _save_ods}[path.suffix](str(path), sheets)
        else:
            path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return save_


@pytest.fixture(scope="session")
def read(save):
    return lambda content, **options: read_file(save(content), ReadOptions(**options))


@pytest.fixture(scope="session")
def spelt():
    """Spell out results as sorted texts: "lab quantity specimen band replicate=value"."""

    def spelt_(results):
        return sorted(
            " ".join(
                filter(
                    None, [r.lab, r.quantity, r.specimen, f"{r.band_hz:g}".replace("nan", ""), r.replicate]
                )
            )
            + f"={r.censored or format(r.value, '.15g')}"
            for r in results.itertuples()
            if r.censored or r.value == r.value
        )

    return spelt_
