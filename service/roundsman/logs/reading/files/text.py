"""Turn the bytes of a CSV or TSV file into rows of cells."""

import csv
import io
import re
from collections.abc import Iterator
from contextlib import suppress
from typing import TypeAlias

import charset_normalizer

from roundsman.logs.report import Report, refusal
from roundsman.models.problems import RoundsmanError

Row: TypeAlias = tuple[int, list[str]]
"""A row's number in the file, from 1, and its cells."""

SEPARATORS = ",;\t|"

_UNICODE = ["utf_8", "utf_16", "utf_16_le", "utf_16_be", "utf_32"]
_CODE_PAGES = ["cp1252", "cp1251", "gb2312", "euc_kr"]
"""A log is mostly digits, and has too few letters to tell two code pages of one alphabet apart. So one each
is detected for Western, Cyrillic, Chinese and Korean text, and any other must be stated."""
_SAMPLE_CHARACTERS = 2**16
_DATE_OR_TIME = re.compile(r"\d[-/.:]\d\d")


def decode(content: bytes, encoding: str | None, report: Report) -> str:
    """Decode a text file, and refuse one that is no table whatever its name."""
    if encoding:
        text = content.decode(encoding, "replace")
    else:
        matches = charset_normalizer.from_bytes(content, cp_isolation=_UNICODE + _CODE_PAGES, threshold=1)
        # Text in a code page is hardly ever valid UTF-8 too, so that wins however odd its words are.
        match = min(matches, key=lambda one: one.encoding != "utf_8", default=None)
        cure = "set `encoding` to its code page, such as cp1250, cp1254, shift_jis or gb18030."
        if match is None:
            detail = "The file is neither a workbook nor text in Unicode or a common code page."
            raise refusal("file", f"{detail} Send CSV, XLSX, XLS, ODS or JSON. If it is text, {cure}")
        text = str(match)
        if match.encoding in _CODE_PAGES and not text.isascii():
            detail = f"The file is not Unicode, and was read as {match.encoding}. If names look wrong, {cure}"
            report.warn("encoding_guessed", detail, "encoding")
    start = text[:_SAMPLE_CHARACTERS]
    if start.startswith("%PDF") or len(re.findall("[\x01-\x08\x0e-\x1a]", start)) > len(start) / 50:
        raise refusal("file", "The file is neither text nor a workbook. Send CSV, XLSX, XLS, ODS or JSON.")
    if re.match(r"\ufeff?\s*<[?!]?(xml|html|doctype|table)", start, re.IGNORECASE):
        raise refusal("file", "The file is HTML or XML, whatever its name. Save the log as CSV or XLSX.")
    return text.lstrip("\ufeff").replace("\0", "")


def split_rows(text: str, separator: str) -> Iterator[Row]:
    """Split a text into rows, each numbered by the line on which it starts."""
    reader = csv.reader(io.StringIO(text, newline=None), delimiter=separator, skipinitialspace=True)
    line = 1
    try:
        for cells in reader:
            if reader.line_num > line and any(_holds_rows(cell, separator, len(cells)) for cell in cells):
                raise csv.Error
            yield line, cells
            line = reader.line_num + 1
    except csv.Error:
        detail = (
            f"Line {line:,} opens a quotation mark that swallows the rows after it, or has a cell of over "
            f"{csv.field_size_limit():,} characters. Mend that line."
        )
        raise refusal("file", detail) from None


def until_fault(rows: Iterator[Row]) -> Iterator[Row]:
    """Stop at a fault, which may come from trying the wrong separator or only the start of a file."""
    with suppress(RoundsmanError):
        yield from rows


def count_lines(content: bytes) -> int:
    """Count the lines of a file, whichever line ends it has."""
    return max(content.count(b"\n"), content.count(b"\r"))


def _holds_rows(cell: str, separator: str, width: int) -> bool:
    """Tell a cell that has swallowed rows of the log from a remark of several lines."""
    return any(
        line.count(separator) >= max(width - 1, 1) and _DATE_OR_TIME.search(line)
        for line in cell.split("\n")[1:]
    )
