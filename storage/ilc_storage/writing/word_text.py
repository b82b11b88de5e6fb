"""Text as a standard sets it: italic symbols, real subscripts, true minus signs, decimal commas."""

import re

from docx.text.paragraph import Paragraph

from ilc.report.document import SYMBOL
from ilc_storage.writing.figures import xml_safe

# A number that is not part of a code, a file name, a version or a clause such as 7.3.3 or B.2.
_NUMBER = re.compile(
    r"(?<![\w.])(?<![A-Za-z]-)(\d{1,3}(?:,\d{3})+(?:\.\d+)?|\d+\.\d+)(?=e[-+]?\d|(?!\w|\.\w))"
)
# What stands before a number that is a name, not a quantity.
_NAMING = re.compile(
    r"(?:\b(?:clauses?|sections?|tables?|annex|version|ilc|labs?|specimens?|study|studies|replicate)"
    r"|\b(?:ISO|EN|JCGM) [\d:-]+,?) \(?$|['\"‘“]$",
    re.IGNORECASE,
)
_HYPHEN_AS_MINUS = re.compile(r"(?<![^\s(\[;=])-(?=\d)")
_UNBREAKABLE = re.compile(r"(?<=[\d)]) (?=(?:dB|Hz|kHz|m²|%)(?!\w))|(?<=\bk) (?==)|(?<=\bk =) ")
_LONE_SYMBOL = re.compile(r"(?<![\w′'’./-])([σαmnkuUR])(?![\w²/])")


def with_decimal_commas(text: str) -> str:
    """Return text with a comma in each decimal number; clauses, codes and file names keep their points."""

    def changed(number: re.Match[str]) -> str:
        is_name = "," not in number[0] and _NAMING.search(text[max(0, number.start() - 40) : number.start()])
        return number[0] if is_name else number[0].replace(",", "\u00a0").replace(".", ",")

    return _NUMBER.sub(changed, text)


def add_text(paragraph: Paragraph, text: str, *, decimal_comma: bool, is_label: bool = False) -> None:
    """Add text to a paragraph. The numbers in a label, such as a lab's code, stay as they were written."""
    text = xml_safe(text)
    if not is_label:
        text = with_decimal_commas(text) if decimal_comma else text
        text = _UNBREAKABLE.sub("\u00a0", _HYPHEN_AS_MINUS.sub("−", text))
    position = 0
    for symbol in SYMBOL.finditer(text):
        _add_plain(paragraph, text[position : symbol.start()], is_label)
        paragraph.add_run(symbol[1]).italic = True
        paragraph.add_run(symbol[2]).font.subscript = True
        position = symbol.end()
    _add_plain(paragraph, text[position:], is_label)


def _add_plain(paragraph: Paragraph, text: str, is_label: bool) -> None:
    for index, part in enumerate([text] if is_label else _LONE_SYMBOL.split(text)):
        if part:
            # After a number, "m" is the metre.
            is_unit = part == "m" and re.search(r"(\d|\bin)\s$", paragraph.text)
            paragraph.add_run(part).italic = (index % 2 == 1 and not is_unit) or None
